/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Our client transactions and dialogs, against RFC 3261's timers and state machines. */
#include <osmocom/core/talloc.h>

#include "sip/service.h"
#include "sip/stack/dialog.h"
#include "tests/sip/expect.h"

#define CONTACT "Contact: <sip:bob@192.0.2.9:5080>\r\n"

static void note_answer(void *priv, int status, const sip_t *response)
{
	(void)priv;
	text_printf(&rig.calls, "%s%d at %d;", response ? "" : "own ", status,
		    (int)((monotonic_now() - rig.started) / SIP_MSEC));
}

static void note_request(void *priv, struct sip_request *request)
{
	(void)priv;
	text_join(&rig.calls, request->sip->sip_request->rq_method_name, ";");
	sip_request_reply(request, &(struct sip_reply){ .status = 200 });
}

static struct sip_dialog *send_to(const char *method, const char *target, const char *route)
{
	const struct sip_dialog_config config = { .local = "<sip:gw@example.net>",
						  .remote = "<sip:bob@example.net>",
						  .target = target,
						  .route = route,
						  .user = "",
						  .request = note_request,
						  .answered = note_answer };
	struct sip_dialog *dialog;

	if (!rig.notifier)
		rig_start();
	dialog = sip_dialog_create(NULL, notifier_stack(rig.notifier), &config);
	sip_dialog_send(dialog, method, NULL, NULL);
	rig_run();
	return dialog;
}

static struct sip_dialog *send_request(const char *method)
{
	return send_to(method, "sip:bob@192.0.2.2:5070", NULL);
}

static void assert_sent_at(const char *expected)
{
	struct text times = { 0 };

	for (size_t i = 0; i < rig.sent_count; i++) {
		text_printf(&times, "%s%d", i ? " " : "", (int)(rig.sent[i].at / SIP_MSEC));
		assert_string_equal(rig.sent[i].text.data, rig.sent[0].text.data);
	}
	assert_string_equal(times.data, expected);
	text_free(&times);
}

static void assert_last_went_to(const char *address)
{
	char text[SIP_ADDRESS_SIZE];

	assert_string_equal(sip_address_format(text, &rig.sent[rig.sent_count - 1].flow.remote), address);
}

TEST(timer_e_doubles_up_to_t2_and_timer_f_ends_it)
{
	struct sip_dialog *dialog = send_request("NOTIFY");

	rig_advance(40 * SIP_SECOND);
	assert_sent_at("0 500 1500 3500 7500 11500 15500 19500 23500 27500 31500");
	assert_calls("own 408 at 32000;");
	talloc_free(dialog);
}

TEST(a_provisional_response_slows_timer_e_to_t2)
{
	struct sip_dialog *dialog = send_request("NOTIFY");

	rig_answer(expect("NOTIFY"), 100, NULL, NULL);
	rig_advance(40 * SIP_SECOND);
	assert_sent_at("0 500 4500 8500 12500 16500 20500 24500 28500");
	assert_calls("own 408 at 32000;");
	talloc_free(dialog);
}

TEST(a_final_response_is_reported_once)
{
	struct sip_dialog *dialog = send_request("NOTIFY");
	const char *request = expect("NOTIFY");

	rig_advance(600 * SIP_MSEC);
	rig_answer(request, 200, NULL, NULL);
	rig_answer(request, 200, NULL, NULL);
	rig_advance(40 * SIP_SECOND);
	assert_sent_at("0 500");
	assert_calls("200 at 600;");
	talloc_free(dialog);
}

TEST(nothing_is_retransmitted_over_tcp)
{
	struct sip_dialog *dialog;

	rig.config.sip.listen[0].transport = SIP_TCP;
	dialog = send_request("NOTIFY");
	rig_advance(40 * SIP_SECOND);
	assert_contains(rig_take(), "Via: SIP/2.0/TCP 192.0.2.1:5060;");
	assert_sent_at("0");
	assert_calls("own 408 at 32000;");
	talloc_free(dialog);
}

TEST(timer_a_doubles_without_a_cap_and_timer_b_ends_it)
{
	struct sip_dialog *dialog = send_request("INVITE");

	rig_advance(40 * SIP_SECOND);
	assert_sent_at("0 500 1500 3500 7500 15500 31500");
	assert_calls("own 408 at 32000;");
	talloc_free(dialog);
}

TEST(a_refused_invite_is_acknowledged_in_its_transaction)
{
	struct sip_dialog *dialog = send_request("INVITE");
	const char *invite = expect("INVITE");

	rig_answer(invite, 180, NULL, NULL);
	rig_advance(40 * SIP_SECOND);
	for (int i = 0; i < 2; i++) {
		const char *ack;

		rig_answer(invite, 486, CONTACT, NULL);
		ack = expect("ACK sip:bob@192.0.2.2:5070 ");
		assert_string_equal(rig_header(ack, "Via"), rig_header(invite, "Via"));
		assert_contains(rig_header(ack, "To"), "tag=far");
	}
	assert_calls("180 at 0;486 at 40000;");
	talloc_free(dialog);
}

TEST(an_accepted_invite_is_acknowledged_along_the_reversed_route)
{
	const char *headers = CONTACT "Record-Route: <sip:192.0.2.4;lr>, <sip:192.0.2.3;lr>\r\n";
	struct sip_dialog *dialog = send_request("INVITE");
	const char *invite = expect("INVITE");

	for (int i = 0; i < 2; i++) {
		rig_answer(invite, 200, headers, NULL);
		assert_contains(expect("ACK sip:bob@192.0.2.9:5080 "), "Route: <sip:192.0.2.3;lr>, <sip:192.0.2.4;lr>");
		assert_last_went_to("192.0.2.3:5060");
	}
	assert_calls("200 at 0;");
	sip_dialog_send(dialog, "BYE", NULL, NULL);
	talloc_free(dialog);
	assert_contains(expect("BYE sip:bob@192.0.2.9:5080 "), "CSeq: 2 BYE");
}

TEST(cancel_waits_for_a_provisional_response_and_a_crossing_answer_is_hung_up)
{
	const char *invite, *cancel;

	talloc_free(send_request("INVITE"));
	invite = expect("INVITE");
	assert_silence();
	rig_answer(invite, 180, NULL, NULL);
	cancel = expect("CANCEL");
	assert_string_equal(rig_header(cancel, "Via"), rig_header(invite, "Via"));
	rig_answer(cancel, 200, NULL, NULL);
	rig_answer(invite, 200, CONTACT, NULL);
	expect("ACK");
	rig_answer(expect("BYE"), 200, NULL, NULL);
	rig_answer(invite, 200, CONTACT, NULL);
	expect("ACK");
	rig_advance(40 * SIP_SECOND);
	assert_silence();
	assert_calls("");
	assert_int_equal(sip_clients_waiting(notifier_stack(rig.notifier)), 0);
}

TEST(a_challenge_is_answered_in_a_new_transaction_but_not_for_ever)
{
	const char *challenge = "WWW-Authenticate: Digest realm=\"far\", nonce=\"n\", qop=\"auth\"\r\n";
	struct sip_dialog *dialog;
	const char *first, *second;

	rig.settings->login = (struct digest_login){ talloc_strdup(rig.ctx, "gw"), talloc_strdup(rig.ctx, "secret") };
	dialog = send_request("NOTIFY");
	rig_answer(first = expect("NOTIFY"), 401, challenge, NULL);
	rig_answer(second = expect("NOTIFY"), 401, challenge, NULL);
	assert_contains(rig_header(second, "Authorization"), "username=\"gw\"");
	assert_string_not_equal(rig_header(first, "Via"), rig_header(second, "Via"));
	assert_int_equal(cseq_of(second), 2);
	rig_answer(expect("NOTIFY"), 401, challenge, NULL);
	assert_calls("401 at 0;");
	sip_dialog_send(dialog, "NOTIFY", NULL, NULL);
	assert_int_equal(cseq_of(expect("NOTIFY")), 4);
	talloc_free(dialog);
}

TEST(a_strict_router_takes_the_place_of_the_target)
{
	talloc_free(send_to("NOTIFY", "sip:bob@192.0.2.2", "<sip:192.0.2.3:5090>, <sip:192.0.2.4;lr>"));
	assert_contains(expect("NOTIFY sip:192.0.2.3:5090 "), "Route: <sip:192.0.2.4;lr>, <sip:bob@192.0.2.2>\r\n");
	assert_last_went_to("192.0.2.3:5090");
}

TEST(a_secure_target_is_never_reached_in_clear)
{
	struct sip_dialog *dialog = send_to("NOTIFY", "sips:bob@192.0.2.2", NULL);

	assert_silence();
	assert_calls("own 503 at 0;");
	talloc_free(dialog);
}

static void notify_for(const char *request)
{
	char notify[1024];

	snprintf(notify, sizeof(notify),
		 "NOTIFY sip:192.0.2.1 SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.2:5070;branch=z9hG4bK1\r\n" CONTACT
		 "From: <sip:bob@example.net>;tag=far\r\nTo: %s\r\nCall-ID: %s\r\nCSeq: 0 NOTIFY\r\n\r\n",
		 rig_header(request, "From"), rig_header(request, "Call-ID"));
	rig_input(notify);
}

TEST(a_notify_may_overtake_the_answer_to_our_subscribe)
{
	struct sip_dialog *dialog = send_request("SUBSCRIBE");
	const char *subscribe = expect("SUBSCRIBE");

	notify_for(subscribe);
	notify_for(subscribe);
	expect("SIP/2.0 200");
	expect("SIP/2.0 200");
	assert_calls("NOTIFY;");
	assert_true(sip_dialog_established(dialog));
	talloc_free(dialog);
}

TEST(a_burst_to_one_peer_is_paced_and_delays_no_other)
{
	for (int i = 0; i < 100; i++)
		talloc_free(send_request("NOTIFY"));
	assert_int_equal(rig.sent_count, 64);
	rig_answer(expect("NOTIFY"), 200, NULL, NULL);
	assert_int_equal(rig.sent_count, 65);
	/* Two others, since one may share its pacer by chance. */
	talloc_free(send_to("NOTIFY", "sip:carol@192.0.2.7", NULL));
	talloc_free(send_to("NOTIFY", "sip:dave@192.0.2.8", NULL));
	assert_true(rig.sent_count > 65);
	rig_advance(10 * SIP_MSEC);
	assert_int_equal(rig.sent_count, 102);
}

TEST(a_notify_does_not_answer_a_call)
{
	struct sip_dialog *dialog = send_request("INVITE");

	notify_for(expect("INVITE"));
	expect("SIP/2.0 481");
	assert_false(sip_dialog_established(dialog));
	talloc_free(dialog);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(timer_e_doubles_up_to_t2_and_timer_f_ends_it),
		RIG_TEST(a_provisional_response_slows_timer_e_to_t2),
		RIG_TEST(a_final_response_is_reported_once),
		RIG_TEST(nothing_is_retransmitted_over_tcp),
		RIG_TEST(timer_a_doubles_without_a_cap_and_timer_b_ends_it),
		RIG_TEST(a_refused_invite_is_acknowledged_in_its_transaction),
		RIG_TEST(an_accepted_invite_is_acknowledged_along_the_reversed_route),
		RIG_TEST(cancel_waits_for_a_provisional_response_and_a_crossing_answer_is_hung_up),
		RIG_TEST(a_challenge_is_answered_in_a_new_transaction_but_not_for_ever),
		RIG_TEST(a_strict_router_takes_the_place_of_the_target),
		RIG_TEST(a_secure_target_is_never_reached_in_clear),
		RIG_TEST(a_notify_may_overtake_the_answer_to_our_subscribe),
		RIG_TEST(a_burst_to_one_peer_is_paced_and_delays_no_other),
		RIG_TEST(a_notify_does_not_answer_a_call),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
