/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What presence and dialog state do over time, on a fake clock. */
#include "tests/sip/expect.h"

#define BASIC_FILTER(condition)                                                    \
	"<filter-set xmlns='urn:ietf:params:xml:ns:simple-filter'><ns-bindings>"   \
	"<ns-binding prefix='p' urn='urn:ietf:params:xml:ns:pidf'/></ns-bindings>" \
	"<filter id='1'><trigger>" condition "</trigger></filter></filter-set>"

/* `event` is the header's value, and may go on with further lines. */
static void request(const char *method, const char *event, const char *type, const char *body)
{
	unsigned int serial = ++rig.serial;
	struct text text = { 0 };

	text_printf(&text,
		    "%s sip:" RIG_LINE "@example.net SIP/2.0\r\nVia: SIP/2.0/UDP 127.0.0.2;branch=z9hG4bKp%u\r\n"
		    "From: <sip:alice@example.net>;tag=1\r\nTo: <sip:" RIG_LINE "@example.net>\r\nCall-ID: p%u\r\n"
		    "CSeq: 1 %s\r\nContact: <sip:alice@127.0.0.2>\r\nP-Asserted-Identity: <sip:alice@%s>\r\n"
		    "Event: %s\r\nExpires: %d\r\nContent-Type: %s\r\nContent-Length: %zu\r\n\r\n%s",
		    method, serial, serial, method, rig.settings->realm, event, method[0] == 'P' ? 60 : 86400, type,
		    strlen(body), body);
	rig_input(text.data);
	text_free(&text);
}

static const char *watch(const char *event, const char *filter)
{
	request("SUBSCRIBE", event, "application/simple-filter+xml", filter);
	expect("SIP/2.0 200");
	return accept_notify("active");
}

static void start(void)
{
	rig.config.sip.max_expires = 86400;
	rig_start();
}

static const char *publish(const char *basic, const char *status)
{
	char body[256];

	snprintf(body, sizeof(body),
		 "<presence xmlns='urn:ietf:params:xml:ns:pidf' entity='x'><tuple id='t'><status><basic>%s</basic>"
		 "</status></tuple></presence>",
		 basic);
	rig_advance(SIP_MSEC);
	request("PUBLISH", "presence", "application/pidf+xml", body);
	return expect(status);
}

static void happen(enum event_type type, uint64_t call, const char *calling, bool withheld)
{
	struct event event = { .type = type,
			       .call = call,
			       .line = { RIG_LINE },
			       .calling_restricted = withheld,
			       .calling_name = "Bob & Co" };

	OSMO_STRLCPY_ARRAY(event.calling.text, calling);
	notifier_event(rig.notifier, &event);
	rig_run();
}

static const char *after(int seconds)
{
	rig_advance(seconds * SIP_SECOND - SIP_MSEC);
	assert_silence();
	rig_advance(SIP_MSEC);
	return accept_notify("active");
}

TEST(changes_are_coalesced_and_the_last_state_arrives)
{
	start();
	watch("presence", "");
	happen(EVENT_TA, 1, "", false);
	assert_contains(after(5), "<rpid:on-the-phone/>");
	happen(EVENT_TD, 1, "", false);
	happen(EVENT_TA, 2, "", false);
	happen(EVENT_TD, 2, "", false);
	assert_null(strstr(after(5), "on-the-phone"));
}

TEST(refused_state_is_offered_once_more)
{
	start();
	watch("dialog", "");
	happen(EVENT_TA, 1, "", false);
	rig_advance(SIP_SECOND);
	rig_answer(expect_notify("active"), 503, "Retry-After: 7\r\n", NULL);
	assert_contains(after(7), "confirmed");
	happen(EVENT_TD, 1, "", false);
	for (int i = 0; i < 2; i++) {
		rig_advance(SIP_SECOND);
		rig_answer(expect_notify("active"), 500, NULL, NULL);
	}
	rig_advance(10 * SIP_SECOND);
	assert_silence();
}

TEST(what_changes_nothing_sends_nothing)
{
	start();
	watch("presence", "");
	happen(EVENT_TAA, 1, "3035550100", false);
	happen(EVENT_OA, 2, "3035550100", false); /* forwarded by our line */
	rig_advance(10 * SIP_SECOND);
	assert_silence();
}

TEST(a_lamp_goes_out_though_the_end_is_never_seen)
{
	start();
	watch("dialog", "");
	happen(EVENT_TAA, 1, "3035550100", false);
	assert_contains(after(1), "<identity display-name=\"Bob &amp; Co\">sip:3035550100@");
	assert_contains(after(119), "<state event=\"timeout\">terminated");
	happen(EVENT_TA, 2, "", false);
	assert_contains(after(1), "<state>confirmed");
	assert_contains(after(4 * 3600 - 1), "<state event=\"timeout\">terminated");
	assert_int_equal(rig_counter("presence", "calls_timed_out"), 2);
}

TEST(a_lamp_goes_out_with_its_dialogue)
{
	start();
	happen(EVENT_TA, 1, "", false);
	assert_contains(watch("dialog", ""), "<state>confirmed");
	notifier_call_end(rig.notifier, &(struct call_end){ 1, { RIG_LINE } });
	assert_contains(after(1), "<state>terminated");
}

TEST(a_withheld_caller_is_anonymous)
{
	const char *notify;

	start();
	happen(EVENT_TAA, 1, "3035550100", true);
	notify = watch("dialog", "");
	assert_contains(notify, "sip:anonymous@anonymous.invalid");
	assert_null(strstr(notify, "3035550100"));
	assert_null(strstr(notify, "Bob"));
}

TEST(a_watcher_has_the_needed_points_armed)
{
	const event_set needed = EVENT_BIT(EVENT_OA) | EVENT_BIT(EVENT_TA) | EVENT_BIT(EVENT_OD) | EVENT_BIT(EVENT_TD);
	struct event_wants wants;

	start();
	watch("presence", "");
	notifier_wants(rig.notifier, &(struct number){ RIG_LINE }, &wants);
	assert_int_equal(wants.notify & needed, needed);
	assert_false(event_in(EVENT_TNA, wants.notify));
	assert_int_equal(wants.request, 0);
}

TEST(a_publication_expires)
{
	start();
	publish("open", "SIP/2.0 200");
	assert_contains(watch("presence", ""), "<basic>open");
	assert_null(strstr(after(60), "<basic>"));
}

TEST(a_publication_that_cannot_be_stored_has_no_effect)
{
	rig.has_store = true;
	start();
	watch("presence", "");
	rig.disk_full = true;
	publish("open", "SIP/2.0 503");
	rig_advance(10 * SIP_SECOND);
	assert_silence();
}

TEST(a_trigger_fires_each_time_and_only_then)
{
	start();
	watch("presence", BASIC_FILTER("<changed from='closed' to='OPEN'>//p:basic</changed>"));
	for (int round = 0; round < 2; round++) {
		publish("closed", "SIP/2.0 200");
		rig_advance(6 * SIP_SECOND);
		assert_silence();
		publish("open", "SIP/2.0 200");
		assert_contains(accept_notify("active"), "<basic>open");
	}
}

TEST(triggers_see_elements_come_and_go)
{
	start();
	watch("presence", BASIC_FILTER("<removed>//p:basic</removed></trigger><trigger><added>//p:note</added>"));
	publish("open", "SIP/2.0 200");
	rig_advance(10 * SIP_SECOND);
	assert_silence();
	happen(EVENT_TA, 1, "", false);
	assert_contains(accept_notify("active"), "On the phone");
	assert_null(strstr(after(50), "<basic>"));
}

TEST(a_registration_does_not_show_through_a_lamp)
{
	start();
	happen(EVENT_TA, 1, "", false);
	watch("dialog", "");
	happen(EVENT_TD, 1, "", false);
	assert_contains(after(1), "terminated");
	happen(EVENT_REG, 0, "", false);
	publish("open", "SIP/2.0 200");
	rig_advance(10 * SIP_SECOND);
	assert_silence();
}

TEST(a_caller_that_is_named_late_is_shown)
{
	start();
	happen(EVENT_TAA, 1, "", false);
	assert_null(strstr(watch("dialog", ""), "<remote>"));
	happen(EVENT_TA, 1, "3035550100", false);
	assert_contains(after(1), "sip:3035550100@");
	assert_contains(after(4 * 3600 - 1), "terminated");
}

TEST(a_poll_is_no_news_to_the_owner)
{
	start();
	watch("presence.winfo", "");
	rig_input("SUBSCRIBE sip:" RIG_LINE "@example.net SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.2;branch=z9hG4bKpoll\r\n"
		  "From: <sip:alice@example.net>;tag=1\r\nTo: <sip:" RIG_LINE "@example.net>\r\nCall-ID: poll\r\n"
		  "CSeq: 1 SUBSCRIBE\r\nContact: <sip:alice@192.0.2.2>\r\nEvent: presence\r\nExpires: 0\r\n"
		  "P-Asserted-Identity: <sip:alice@example.net>\r\n\r\n");
	expect("SIP/2.0 200");
	assert_contains(accept_notify("terminated"), "<tuple");
	rig_advance(10 * SIP_SECOND);
	assert_silence();
}

TEST(publications_that_wait_for_the_store_count)
{
	const char *body = "<presence xmlns='urn:ietf:params:xml:ns:pidf'/>";
	char with_etag[64];

	rig.has_store = true;
	start();
	snprintf(with_etag, sizeof(with_etag), "presence\r\nSIP-If-Match: %s",
		 rig_header(publish("open", "SIP/2.0 200"), "SIP-ETag"));
	rig.disk_stuck = true;
	for (int i = 0; i < 14; i++)
		request("PUBLISH", "presence", "application/pidf+xml", body);
	request("PUBLISH", with_etag, "application/pidf+xml", body);
	assert_silence();
	request("PUBLISH", with_etag, "application/pidf+xml", body);
	expect("SIP/2.0 412");
	publish("open", "SIP/2.0 503");
	rig.disk_stuck = false;
	rig_run();
	for (int i = 0; i < 15; i++)
		expect("SIP/2.0 200");
}

TEST(a_date_in_expires_is_not_taken_for_a_removal)
{
	start();
	rig_input("PUBLISH sip:" RIG_LINE "@example.net SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.2;branch=z9hG4bKd\r\n"
		  "From: <sip:alice@example.net>;tag=1\r\nTo: <sip:" RIG_LINE "@example.net>\r\nCall-ID: d\r\n"
		  "CSeq: 1 PUBLISH\r\nP-Asserted-Identity: <sip:alice@example.net>\r\nEvent: presence\r\n"
		  "Expires: Thu, 01 Dec 2044 16:00:00 GMT\r\nContent-Type: application/pidf+xml\r\n\r\n"
		  "<presence xmlns='urn:ietf:params:xml:ns:pidf'/>");
	assert_contains(expect("SIP/2.0 400"), "seconds");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(changes_are_coalesced_and_the_last_state_arrives),
		RIG_TEST(refused_state_is_offered_once_more),
		RIG_TEST(what_changes_nothing_sends_nothing),
		RIG_TEST(a_lamp_goes_out_though_the_end_is_never_seen),
		RIG_TEST(a_lamp_goes_out_with_its_dialogue),
		RIG_TEST(a_withheld_caller_is_anonymous),
		RIG_TEST(a_watcher_has_the_needed_points_armed),
		RIG_TEST(a_publication_expires),
		RIG_TEST(a_publication_that_cannot_be_stored_has_no_effect),
		RIG_TEST(a_trigger_fires_each_time_and_only_then),
		RIG_TEST(triggers_see_elements_come_and_go),
		RIG_TEST(a_registration_does_not_show_through_a_lamp),
		RIG_TEST(a_caller_that_is_named_late_is_shown),
		RIG_TEST(a_poll_is_no_news_to_the_owner),
		RIG_TEST(publications_that_wait_for_the_store_count),
		RIG_TEST(a_date_in_expires_is_not_taken_for_a_removal),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
