/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Call waiting on a fake clock: its time-outs, its limits, and what it stores. */
#include <osmocom/core/talloc.h>

#include "sip/icw/call/media.h"
#include "sip/icw/icw.h"
#include "tests/sip/expect.h"

#define CALLER "4045550100"
#define DAY (86400 * SIP_SECOND)
#define PHONE "Contact: <sip:alice@192.0.2.2:5070>\r\n"

static const struct number line = { RIG_LINE };
static struct icw_settings settings;
static struct media_port port = { .number = { "7000" } };
static char invites[3][2048];

static void send_register(const char *headers)
{
	char text[1024];

	rig.serial++;
	snprintf(text, sizeof(text),
		 "REGISTER sip:example.net SIP/2.0\r\nVia: SIP/2.0/UDP 192.0.2.2:5070;branch=z9hG4bK%u\r\n"
		 "From: <sip:alice@example.net>;tag=a\r\nTo: <sip:" RIG_LINE "@example.net>\r\nCall-ID: r\r\n"
		 "CSeq: %u REGISTER\r\nP-Asserted-Identity: <sip:alice@example.net>\r\n%s\r\n",
		 rig.serial, rig.serial, headers);
	rig_input(text);
}

static int setup(__attribute__((unused)) void **state)
{
	rig_init();
	settings = (struct icw_settings){ .answer_timeout = 20,
					  .connect_delay_ms = 3000,
					  .voip_timeout = 600,
					  .max_waiting = 3,
					  .log_days = 30,
					  .log_calls = 100,
					  .default_treatment = TREATMENT_VOICEMAIL,
					  .voicemail = { "5000" },
					  .ports = &port };
	sip_address_parse(&port.rtp, "192.0.2.7", 20000);
	rig.config.icw = &settings;
	rig.has_store = true;
	rig_start();
	send_register(PHONE);
	expect("SIP/2.0 200");
	assert_calls("rearm " RIG_LINE ";");
	return 0;
}

static struct verdict busy(uint64_t call, uint64_t hold)
{
	const struct event event = {
		.type = EVENT_TB, .call = call, .hold = hold, .line = line, .calling = { CALLER }
	};
	struct verdict verdict = notifier_event(rig.notifier, &event);

	rig_run();
	return verdict;
}

/* The INVITE of call 1, 2 or 3, which the phone has answered with 180. */
static const char *ring(uint64_t call)
{
	assert_true(busy(call, call).hold_ms > 23000);
	OSMO_STRLCPY_ARRAY(invites[call - 1], expect("INVITE"));
	rig_answer(invites[call - 1], 180, NULL, NULL);
	return invites[call - 1];
}

static struct icw_line_info line_info(void)
{
	return icw_line_info(icw_of(rig.notifier), &line);
}

static void note_outcome(void *priv, const struct icw_call_info *call)
{
	text_join(priv, treatment_name(call->outcome.treatment), ";");
}

static void assert_log(const char *expected)
{
	text_truncate(&rig.calls, 0);
	icw_each_logged(icw_of(rig.notifier), &line, note_outcome, &rig.calls);
	assert_calls(expected);
}

static void the_line_itself_is_connected_after_a_wait_and_does_not_trigger_again(__attribute__((unused)) void **state)
{
	rig_answer(ring(1), 302, "Contact: <sip:" RIG_LINE "@example.net>\r\n", NULL);
	expect("ACK");
	rig_advance(2990 * SIP_MSEC);
	assert_calls("");
	rig_advance(20 * SIP_MSEC);
	assert_calls("dispose 1 route" RIG_LINE ";");

	assert_int_equal(busy(1, 11).hold_ms, 0);  /* in the same dialogue */
	assert_int_equal(busy(50, 12).hold_ms, 0); /* as a new call */
	assert_silence();
	ring(2);
}

static void a_caller_may_leave_while_the_line_is_being_freed(__attribute__((unused)) void **state)
{
	rig_answer(ring(1), 302, "Contact: <sip:" RIG_LINE "@example.net>\r\n", NULL);
	icw_hold_lost(icw_of(rig.notifier), 1);
	rig_advance(5 * SIP_SECOND);
	assert_calls("");
	assert_log("missed;");
}

static void no_answer_applies_the_default(__attribute__((unused)) void **state)
{
	ring(1);
	rig_advance(20 * SIP_SECOND);
	assert_calls("dispose 1 route5000;");
	expect("CANCEL");
	assert_true(line_info().online);
}

static void the_default_comes_while_an_impatient_switch_still_waits(__attribute__((unused)) void **state)
{
	notifier_event(rig.notifier, &(struct event){ .type = EVENT_TB, .hold = 1, .line = line, .hold_limit_s = 8 });
	rig_run();
	rig_answer(expect("INVITE"), 180, NULL, NULL);
	rig_advance(7600 * SIP_MSEC);
	assert_calls("dispose 1 route5000;");
}

static void a_silent_client_means_continue_and_goes_offline(__attribute__((unused)) void **state)
{
	busy(1, 1);
	rig_advance(20 * SIP_SECOND);
	assert_calls("rearm " RIG_LINE ";dispose 1 continue;");
	assert_false(line_info().online);
	assert_log("unreachable;");
}

static void so_does_one_whose_transaction_times_out(__attribute__((unused)) void **state)
{
	settings.answer_timeout = 60;
	busy(1, 1);
	rig_advance(33 * SIP_SECOND);
	assert_calls("rearm " RIG_LINE ";dispose 1 continue;");
}

static void the_best_allowed_contact_of_a_redirection_counts(__attribute__((unused)) void **state)
{
	rig_answer(ring(1), 300, "Contact: <sip:900@x>, <sip:3031@x>;q=0.2, <sip:3032@x>;q=0.5\r\n", NULL);
	expect("ACK");
	rig_answer(ring(2), 302, "Contact: <sip:900@x>\r\n", NULL);
	assert_calls("dispose 1 route3032;dispose 2 route5000;");
	assert_int_equal(rig_counter("icw", "dropped:choice"), 1);
}

static void voip_is_declined_while_no_port_is_free(__attribute__((unused)) void **state)
{
	settings.port_count = 1;
	assert_contains(ring(1), "m=audio 20000 ");
	assert_contains(ring(2), "a=inactive");
	rig_answer(invites[1], 200, PHONE, NULL);
	expect("ACK");
	rig_answer(expect("BYE"), 200, NULL, NULL);
	rig_answer(invites[0], 200, PHONE, NULL);
	expect("ACK");
	assert_calls("dispose 2 route5000;dispose 1 route7000;");

	rig_advance(600 * SIP_SECOND);
	expect("BYE");
	assert_contains(ring(3), "m=audio 20000 ");
}

static void a_phone_that_cannot_take_the_body_leaves_the_call_to_the_others(__attribute__((unused)) void **state)
{
	send_register("Contact: <sip:other@192.0.2.2:5070>\r\n");
	expect("SIP/2.0 200");
	busy(1, 1);
	OSMO_STRLCPY_ARRAY(invites[0], expect("INVITE"));
	OSMO_STRLCPY_ARRAY(invites[1], expect("INVITE"));
	rig_answer(invites[0], 415, NULL, NULL);
	assert_calls("");
	rig_answer(invites[1], 415, NULL, NULL);
	assert_calls("dispose 1 release;");
}

static void calls_past_the_limit_go_on(__attribute__((unused)) void **state)
{
	for (uint64_t call = 1; call <= 3; call++)
		ring(call);
	assert_int_equal(busy(4, 4).hold_ms, 0);
	assert_int_equal(rig_counter("icw", "dropped:calls_full"), 1);
}

static void a_line_can_be_made_to_need_priming_too(__attribute__((unused)) void **state)
{
	struct event event = { .type = EVENT_OCI, .call = 9, .hold = 9, .line = line, .dialled = { "*54800" } };

	settings.require_priming = true;
	settings.activation_prefix = (struct number){ "*54" };
	assert_int_equal(busy(8, 8).hold_ms, 0);
	assert_string_equal(notifier_event(rig.notifier, &event).disposition.number.text, "800");
	ring(1);
	event.type = EVENT_OD;
	notifier_event(rig.notifier, &event);
	assert_false(line_info().online);
}

static void a_stored_choice_counts_only_while_it_is_allowed(__attribute__((unused)) void **state)
{
	const struct icw_rule rule = { { "404*" }, { TREATMENT_FORWARD, "3031" } };

	icw_set_preferences(icw_of(rig.notifier), &line, "alice", &(struct icw_preferences){ { 0 }, &rule, 1 });
	assert_string_equal(busy(1, 1).disposition.number.text, "3031");
	grants_revoke(rig.alice->route_to, &(struct number){ "303" }, true, RIGHTS_ALL);
	ring(2);
}

static void a_registration_that_cannot_be_stored_is_refused(__attribute__((unused)) void **state)
{
	rig.disk_full = true;
	send_register("Contact: <sip:other@192.0.2.2:5070>\r\n");
	expect("SIP/2.0 503");
	assert_int_equal(line_info().contacts, 1);
}

static void all_expires_and_leaves_nothing(__attribute__((unused)) void **state)
{
	rig_answer(ring(1), 486, NULL, NULL);
	rig_crash();
	rig_start();
	assert_true(line_info().online);
	rig_advance(3601 * SIP_SECOND);
	assert_false(line_info().online);
	rig_advance(29 * DAY);
	assert_log("reject;");
	rig_advance(DAY);
	assert_int_equal(talloc_total_blocks(icw_of(rig.notifier)), 1);
	for (size_t i = 0; i < rig.disk_count; i++)
		assert_true(rig.disk[i].kind == STORE_NOTIFIER || rig.disk[i].removed);
}

static bool refuses(const char *sdp)
{
	return media_is_refused(&(struct sip_body){ .type = "application/sdp", .data = sdp, .len = strlen(sdp) });
}

TEST(the_order_of_its_parameters_makes_no_new_contact)
{
	send_register("Contact: <sip:b@192.0.2.2;transport=udp;line=1>\r\n");
	expect("SIP/2.0 200");
	send_register("Contact: <sip:b@192.0.2.2;line=1;transport=UDP>;expires=0\r\n");
	assert_null(strstr(expect("SIP/2.0 200"), "sip:b@"));
}

TEST(an_answer_refuses_when_every_port_is_zero)
{
	assert_true(refuses("v=0\r\nm=audio 0 RTP/AVP 0\r\nm=video 0/2 RTP/AVP 31\r\n"));
	assert_false(refuses("v=0\nm=video 0 RTP/AVP 31\nm=audio 6000 RTP/AVP 0"));
	assert_false(refuses("no SDP"));
	assert_false(refuses("v=0\r\no=- 1 1 IN IP4 192.0.2.1\r\ns=-\r\nt=0 0\r\nm=image 9 udptl (\r\n"));
}

#define ICW_TEST(name) cmocka_unit_test_setup_teardown(name, setup, rig_teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		ICW_TEST(the_line_itself_is_connected_after_a_wait_and_does_not_trigger_again),
		ICW_TEST(a_caller_may_leave_while_the_line_is_being_freed),
		ICW_TEST(no_answer_applies_the_default),
		ICW_TEST(the_default_comes_while_an_impatient_switch_still_waits),
		ICW_TEST(a_silent_client_means_continue_and_goes_offline),
		ICW_TEST(so_does_one_whose_transaction_times_out),
		ICW_TEST(the_best_allowed_contact_of_a_redirection_counts),
		ICW_TEST(voip_is_declined_while_no_port_is_free),
		ICW_TEST(a_phone_that_cannot_take_the_body_leaves_the_call_to_the_others),
		ICW_TEST(calls_past_the_limit_go_on),
		ICW_TEST(a_line_can_be_made_to_need_priming_too),
		ICW_TEST(a_stored_choice_counts_only_while_it_is_allowed),
		ICW_TEST(a_registration_that_cannot_be_stored_is_refused),
		ICW_TEST(all_expires_and_leaves_nothing),
		ICW_TEST(the_order_of_its_parameters_makes_no_new_contact),
		cmocka_unit_test(an_answer_refuses_when_every_port_is_zero),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
