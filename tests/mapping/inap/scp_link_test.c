/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The link from an SCP: its format, against datagrams written out by hand, and both ends over a wire that loses. */
#include <talloc.h>

#include "mapping/scp/client.h"
#include "mapping/scp/server.h"
#include "tests/mapping/event_log.h"

#define ONLINE "2025550143"
#define HOLD_MS 20000

/* The examples of docs/scp-link.md. */
#define BIND "6223 480400000001 6c1b a119 020101 020200c8 3010 80070011894c020315 c10101 c20203e8"
#define REQUEST \
	"622d 480400000003 6c25 a123 020101 020171 301b 810703170353551033 830703100252551034 8d028291 c103416461"
#define PENDING "650c480400000003490400000003;"
#define ROUTE "64224904000000036c1aa118020101800101020172300da00ba109040702100252551099;"
#define ABANDON "651b 480400000003 490400000003 6c0d a10b 020102 020175 3003 800100"

struct datagram {
	bool to_server;
	size_t len;
	uint8_t data[SCP_DATAGRAM_MAX];
};

static struct {
	void *ctx;
	struct scp_server *server;
	struct scp_client *client; /* NULL where the test plays the SCP in hex */
	int64_t now;
	struct datagram queue[16];
	size_t queued;
	int lose[2]; /* the next so many to the client, and to the server */
	struct event event;
} net;

static void enqueue(bool to_server, struct asn1_bytes bytes)
{
	struct datagram *datagram = &net.queue[net.queued];

	assert_in_range(bytes.len, 1, SCP_DATAGRAM_MAX);
	assert_true(net.queued < ARRAY_SIZE(net.queue));
	if (net.lose[to_server]) {
		net.lose[to_server]--;
		return;
	}
	*datagram = (struct datagram){ .to_server = to_server, .len = bytes.len };
	memcpy(datagram->data, bytes.data, bytes.len);
	net.queued++;
}

static void server_send(__attribute__((unused)) void *priv, struct asn1_bytes datagram)
{
	if (net.client)
		enqueue(false, datagram);
	else
		note("%s;", osmo_hexdump_nospc(datagram.data, datagram.len));
}

static void client_send(__attribute__((unused)) void *priv, struct asn1_bytes datagram)
{
	enqueue(true, datagram);
}

static bool on_request(__attribute__((unused)) void *priv, struct event *event, struct verdict *verdict)
{
	if (strcmp(event->line.text, ONLINE) != 0)
		return false;
	note("pop-up;");
	net.event = *event;
	verdict->hold_ms = HOLD_MS;
	return true;
}

static void on_hold_lost(__attribute__((unused)) void *priv, uint64_t hold)
{
	assert_int_equal(hold, net.event.hold);
	note("hold lost;");
}

static void on_link(__attribute__((unused)) void *priv, const char *fault)
{
	note("%s;", fault ? fault : "bound");
}

static void on_outcome(__attribute__((unused)) void *priv, __attribute__((unused)) uint32_t request,
		       enum scp_outcome outcome, const struct disposition *disposition)
{
	static const char *const names[] = {
		NULL, "not available", "abandoned", "refused", "timed out", "link closed"
	};

	if (outcome != SCP_OUTCOME_ANSWERED)
		note("%s;", names[outcome]);
	else if (disposition->action == DISPOSITION_RELEASE)
		note("release %u;", disposition->cause);
	else
		note("%s%s;", disposition_action_name(disposition->action), disposition->number.text);
}

static void deliver(void)
{
	for (size_t i = 0; i < net.queued; i++) {
		struct asn1_bytes bytes = { net.queue[i].data, net.queue[i].len };

		if (net.queue[i].to_server)
			scp_server_receive(net.server, bytes, net.now);
		else
			scp_client_receive(net.client, bytes, net.now);
	}
	net.queued = 0;
}

static void wait_ms(int ms)
{
	for (int64_t end = net.now + ms * MSEC; net.now < end;) {
		net.now += 50 * MSEC;
		scp_server_tick(net.server, net.now);
		if (net.client)
			scp_client_tick(net.client, net.now);
		deliver();
	}
}

static void start_server(void)
{
	const struct scp_server_hooks hooks = { .send = server_send, .request = on_request, .hold_lost = on_hold_lost };

	net.server = scp_server_create(net.ctx, &(struct scp_server_config){ .server_id = 7, .link_id = 1 }, &hooks);
}

static void start_client(uint32_t server_id)
{
	const struct scp_client_hooks hooks = { .send = client_send, .link = on_link, .outcome = on_outcome };

	net.client = scp_client_create(net.ctx, &(struct scp_client_config){ 1000, server_id, 1 }, &hooks);
	wait_ms(50);
}

static int set_up(__attribute__((unused)) void **state)
{
	memset(&net, 0, sizeof(net));
	happened[0] = '\0';
	net.ctx = talloc_new(NULL);
	start_server();
	return 0;
}

static int tear_down(__attribute__((unused)) void **state)
{
	return talloc_free(net.ctx);
}

static uint32_t call(const char *line)
{
	struct scp_call call = { .calling = { "3035550133" }, .cause = Q850_USER_BUSY };
	uint32_t request;

	OSMO_STRLCPY_ARRAY(call.called.text, line);
	request = scp_client_request(net.client, &call, net.now);
	deliver();
	return request;
}

static void dispose(struct disposition disposition)
{
	assert_true(scp_server_dispose(net.server, net.event.hold, &disposition));
	deliver();
}

static void receive_hex(const char *hex)
{
	uint8_t data[SCP_DATAGRAM_MAX];
	int len = osmo_hexparse(hex, data, sizeof(data));

	assert_true(len >= 0);
	scp_server_receive(net.server, (struct asn1_bytes){ data, len }, net.now);
}

TEST(the_format_is_as_documented)
{
	receive_hex(BIND);
	assert_happened("64184904000000016c10a20e0201013009020200c83003c10107;");
	receive_hex("6213 480400000002 6c0b a109 020101 020137 0401aa");
	assert_happened("64154904000000026c0da20b02010130060201370401aa;");
	receive_hex(REQUEST);
	assert_happened("pop-up;" PENDING);
	assert_string_equal(net.event.calling.text, "3035550133");
	assert_string_equal(net.event.calling_name, "Ada");
	assert_true(net.event.calling_restricted);
	assert_int_equal(net.event.type, EVENT_TB);
	assert_int_equal(net.event.cause, CAUSE_BUSY);
	dispose((struct disposition){ DISPOSITION_ROUTE, .number = { "2025550199" } });
	assert_happened(ROUTE);
	receive_hex(ABANDON);
	assert_happened("64144904000000036c0ca20a02010230050201750500;");
	scp_server_close(net.server);
	assert_happened("61106c0ea10c020101020200c93003c10100;");
}

TEST(a_resent_request_gets_the_same_answer_and_no_second_pop_up)
{
	receive_hex(BIND);
	happened[0] = '\0';
	receive_hex(REQUEST);
	receive_hex(REQUEST);
	assert_happened("pop-up;" PENDING PENDING);
	dispose((struct disposition){ DISPOSITION_ROUTE, .number = { "2025550199" } });
	receive_hex(REQUEST);
	assert_happened(ROUTE ROUTE);
	receive_hex(BIND); /* the SCP has restarted, and counts its transactions anew */
	happened[0] = '\0';
	receive_hex(REQUEST);
	assert_happened("pop-up;" PENDING);
}

TEST(an_abandon_that_overtakes_its_request_prevents_the_pop_up)
{
	receive_hex(BIND);
	receive_hex(ABANDON);
	happened[0] = '\0';
	receive_hex(REQUEST);
	assert_happened("6406490400000003;");
}

TEST(bad_datagrams_are_refused_or_dropped)
{
	receive_hex(REQUEST); /* before any bind */
	assert_happened("64154904000000036c0da30b02010102011630030a0101;");
	receive_hex(
		"6223 480400000001 6c1b a119 020101 020200c8 3010 80070011894c020315 c10102 c20203e8"); /* version 2 */
	assert_happened("64154904000000016c0da30b02010102011630030a0100;");
	assert_false(scp_server_is_bound(net.server));
	receive_hex("6210 480400000004 6c08 a106 020101 020163");
	assert_happened("64104904000000046c08a406020101810101;");
	receive_hex("6212 480400000004 6c0a a108 020101 020171 3000");
	assert_happened("64104904000000046c08a406020101810102;");
	receive_hex("");
	receive_hex("62ff00");
	receive_hex("6410 490400000004 6c08 a406020101810101");
	receive_hex("6108 6c06 a104 020101 02");
	assert_happened("");
}

TEST(each_answer_reaches_the_scp)
{
	start_client(7);
	assert_happened("bound;");
	call("5550100");
	assert_happened("not available;");
	call(ONLINE);
	dispose((struct disposition){ 0 });
	assert_happened("pop-up;continue;");
	call(ONLINE);
	dispose((struct disposition){ DISPOSITION_RELEASE, .cause = Q850_USER_BUSY });
	assert_happened("pop-up;release 17;");
	call(ONLINE);
	dispose((struct disposition){ DISPOSITION_ROUTE, .number = { "+15550199" } });
	assert_happened("pop-up;route+15550199;");
	assert_false(scp_server_dispose(net.server, net.event.hold, &(struct disposition){ 0 }));
	call(ONLINE);
	assert_false(scp_server_dispose(net.server, (uint32_t)net.event.hold, &(struct disposition){ 0 }));
	wait_ms(HOLD_MS);
	assert_happened("pop-up;hold lost;continue;");
}

TEST(lost_datagrams_are_made_good)
{
	uint32_t request;

	net.lose[true] = 1;
	net.lose[false] = 1;
	start_client(0);
	wait_ms(1000);
	assert_happened("bound;");
	net.lose[true] = 2;
	call(ONLINE);
	wait_ms(5000);
	net.lose[false] = 2;
	dispose((struct disposition){ DISPOSITION_RELEASE, .cause = 0 });
	wait_ms(1000);
	assert_happened("pop-up;release 21;");

	request = call(ONLINE);
	net.lose[true] = 1;
	net.lose[false] = 1;
	assert_true(scp_client_abandon(net.client, request, net.now));
	wait_ms(1000);
	assert_happened("pop-up;hold lost;abandoned;");
	assert_false(scp_client_abandon(net.client, request, net.now));

	net.lose[true] = 1 + SCP_RESENDS;
	call(ONLINE);
	wait_ms(3000);
	assert_happened("timed out;");
}

TEST(activity_tests_keep_the_link_and_silence_closes_it)
{
	struct scp_client *client;

	start_client(7);
	wait_ms(60000);
	call(ONLINE);
	assert_happened("bound;pop-up;");
	client = net.client;
	net.client = NULL;
	wait_ms(3950);
	assert_true(scp_server_is_bound(net.server));
	net.client = client;
	net.lose[true] = 1;
	wait_ms(50);
	assert_false(scp_server_is_bound(net.server));
	assert_false(scp_server_dispose(net.server, net.event.hold, &(struct disposition){ 0 }));
	wait_ms(1000);
	assert_true(scp_server_is_bound(net.server));
}

TEST(either_end_may_unbind)
{
	start_client(8);
	assert_happened("the server has another id;");
	assert_false(scp_server_is_bound(net.server));

	start_client(7);
	call(ONLINE);
	scp_server_close(net.server);
	deliver();
	assert_happened("bound;pop-up;hold lost;continue;the server has unbound;");
	assert_int_equal(call(ONLINE), 0);
	wait_ms(500);

	start_server(); /* restarted */
	wait_ms(1500);
	assert_happened("bound;the server no longer has our bind;bound;");

	call(ONLINE);
	scp_client_close(net.client);
	wait_ms(5000);
	assert_happened("pop-up;link closed;we have unbound;hold lost;");
	assert_false(scp_server_is_bound(net.server));
}

TEST(memory_is_bounded_and_comes_back)
{
	size_t idle_blocks;

	start_client(7);
	idle_blocks = talloc_total_blocks(net.server);
	for (int i = 0; i < SCP_WAITING_LIMIT; i++) {
		call(ONLINE);
		happened[0] = '\0';
	}
	call(ONLINE);
	assert_happened("refused;");
	for (int i = 0; i < SCP_WAITING_LIMIT; i++) {
		assert_true(scp_server_dispose(net.server, net.event.hold - i, &(struct disposition){ 0 }));
		deliver();
		assert_happened("continue;");
	}
	wait_ms(SCP_ANSWER_LIFETIME / MSEC);
	assert_int_equal(talloc_total_blocks(net.server), idle_blocks);
}

#define LINK(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		LINK(the_format_is_as_documented),
		LINK(a_resent_request_gets_the_same_answer_and_no_second_pop_up),
		LINK(an_abandon_that_overtakes_its_request_prevents_the_pop_up),
		LINK(bad_datagrams_are_refused_or_dropped),
		LINK(each_answer_reaches_the_scp),
		LINK(lost_datagrams_are_made_good),
		LINK(activity_tests_keep_the_link_and_silence_closes_it),
		LINK(either_end_may_unbind),
		LINK(memory_is_bounded_and_comes_back),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
