/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A subscription's life in time: what sockets and real clocks would make slow to test. */
#include "tests/sip/expect.h"

#define TA RIG_CALL("TA", "N", RIG_LINE)
#define TAA_R RIG_CALL("TAA", "R", RIG_LINE)
#define REG RIG_MOBILITY("REG", RIG_LINE)
#define DISPOSITION(attributes) "<Disposition xmlns='urn:spirits-gw:ext:1' " attributes "/>"

static size_t count_of(const char *text, const char *part)
{
	size_t count = 0;

	for (; (text = strstr(text, part)); text++)
		count++;
	return count;
}

static void start_scf(void)
{
	rig.config.can_hold = true;
	rig_start();
}

TEST(it_fires_once_and_disarms_the_rest)
{
	struct event_wants wants;

	start_scf();
	subscribed(600, TA RIG_CALL("TB", "R", "2025550144"));
	notifier_wants(rig.notifier, &(struct number){ "2025550144" }, &wants);
	assert_int_equal(wants.request, EVENT_BIT(EVENT_TB));
	rig_event(EVENT_TD, RIG_LINE, 0);
	assert_silence();
	rig_event(EVENT_TA, RIG_LINE, 0);
	assert_contains(accept_notify("terminated;reason=fired"), "name=\"TA\"");
	assert_calls("rearm 2025550143;rearm 2025550144;");
	rig_event(EVENT_TB, "2025550144", 0);
	assert_silence();
	assert_int_equal(notifier_live_subscriptions(rig.notifier), 0);
}

TEST(it_expires_unless_refreshed)
{
	struct rig_dialog dialog;

	rig_start();
	dialog = subscribed(60, TA);
	rig_advance(59 * SIP_SECOND);
	rig_subscribe(&dialog, 30, NULL);
	expect("SIP/2.0 200");
	accept_notify("active;expires=30");
	rig_advance(29 * SIP_SECOND);
	assert_silence();
	rig_advance(SIP_SECOND);
	accept_notify("terminated;reason=timeout");
	rig_subscribe(&dialog, 30, NULL);
	expect("SIP/2.0 481");
}

TEST(an_event_waits_for_the_first_notify_to_be_answered)
{
	struct rig_dialog dialog = { 0 };
	const char *first;

	rig_start();
	rig_subscribe(&dialog, 600, TA);
	expect("SIP/2.0 200");
	first = expect_notify("active");
	rig_event(EVENT_TA, RIG_LINE, 0);
	assert_silence();
	rig_answer(first, 200, NULL, NULL);
	assert_int_equal(cseq_of(expect_notify("terminated;reason=fired")), cseq_of(first) + 1);
}

TEST(a_retransmission_gets_the_same_answer_even_after_the_end)
{
	struct rig_dialog dialog;

	rig_start();
	dialog = subscribed(600, TA);
	rig_input(dialog.last);
	assert_string_equal(rig_header(expect("SIP/2.0 200"), "To"), dialog.to);
	rig_event(EVENT_TA, RIG_LINE, 0);
	accept_notify("terminated");
	rig_advance(30 * SIP_SECOND);
	rig_input(dialog.last);
	assert_string_equal(rig_header(expect("SIP/2.0 200"), "To"), dialog.to);
	assert_silence();
	assert_int_equal(rig_counter("notifier", "started"), 1);
}

TEST(a_time_out_or_a_fatal_response_removes_it)
{
	static const int fatal[] = { 404, 405, 408, 410, 416, 480, 481, 482, 483, 484, 485, 489, 501, 604 };

	rig_start();
	for (size_t i = 0; i < ARRAY_SIZE(fatal); i++) {
		subscribed(600, TA RIG_PERSIST);
		rig_event(EVENT_TA, RIG_LINE, 0);
		rig_answer(expect_notify("active"), 500, NULL, NULL);
		rig_event(EVENT_TA, RIG_LINE, 0);
		rig_answer(expect_notify("active"), fatal[i], NULL, NULL);
		assert_int_equal(notifier_live_subscriptions(rig.notifier), 0);
		assert_silence();
	}
	subscribed(600, TA RIG_PERSIST);
	rig_event(EVENT_TA, RIG_LINE, 0);
	rig_event(EVENT_TA, RIG_LINE, 0);
	rig_advance(32 * SIP_SECOND);
	assert_int_equal(notifier_live_subscriptions(rig.notifier), 0);
	assert_int_equal(rig_counter("delivery", "dropped:ended"), 2);
	assert_int_equal(rig_counter("delivery", "dropped:refused"), 2 * ARRAY_SIZE(fatal));
}

TEST(queued_events_leave_together_but_mode_r_travels_alone)
{
	static const enum event_type types[] = {
		EVENT_TA, EVENT_TA, EVENT_TA, EVENT_TAA, EVENT_TAA, EVENT_TA, EVENT_TA
	};
	static const size_t batches[] = { 1, 2, 1, 1, 2 };

	start_scf();
	subscribed(600, TAA_R TA RIG_CALL("TA", "N", "202555*") RIG_PERSIST);
	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		rig_event(types[i], RIG_LINE, 0);
	for (size_t i = 0; i < ARRAY_SIZE(batches); i++) {
		const char *notify = accept_notify("active");

		assert_int_equal(count_of(notify, "<Event "), batches[i]);
		assert_int_equal(count_of(notify, "<gw:Detail "), batches[i]);
	}
	assert_silence();
}

TEST(one_that_falls_behind_gets_its_backlog_and_then_the_reason)
{
	const char *first;

	rig.config.sip.max_backlog = 4;
	rig_start();
	subscribed(600, REG);
	for (int i = 0; i < 3; i++)
		rig_event(EVENT_REG, RIG_LINE, 0);
	first = expect_notify("active");
	assert_true(notifier_congested(rig.notifier));
	rig_advance(2 * SIP_SECOND);
	assert_false(notifier_congested(rig.notifier));
	for (int i = 0; i < 3; i++)
		rig_event(EVENT_REG, RIG_LINE, 0);
	rig.taken = rig.sent_count;
	rig_answer(first, 200, NULL, NULL);
	accept_notify("active");
	accept_notify("active");
	assert_contains(accept_notify("terminated;reason=probation"), "name=\"REG\"");
	assert_int_equal(rig_counter("delivery", "delivered"), 4);
	assert_int_equal(rig_counter("delivery", "dropped:backlog"), 1);
}

TEST(location_updates_are_throttled_for_each_subscription)
{
	rig_start();
	subscribed(600, REG RIG_MOBILITY("LUSV", RIG_LINE) RIG_MOBILITY("LUDV", RIG_LINE));
	rig_event(EVENT_LUSV, RIG_LINE, 0);
	accept_notify("active");
	rig_advance(14900 * SIP_MSEC);
	rig_event(EVENT_LUDV, RIG_LINE, 0);
	assert_silence();
	rig_event(EVENT_REG, RIG_LINE, 0);
	accept_notify("active");
	subscribed(600, RIG_MOBILITY("LUSV", RIG_LINE));
	rig_event(EVENT_LUSV, RIG_LINE, 0);
	accept_notify("active");
	assert_silence();
	rig_advance(100 * SIP_MSEC);
	rig_event(EVENT_LUSV, RIG_LINE, 0);
	accept_notify("active");
	assert_silence();
}

TEST(the_throttle_runs_from_when_an_update_is_sent)
{
	const char *first;

	rig_start();
	subscribed(600, REG RIG_MOBILITY("LUSV", RIG_LINE));
	rig_event(EVENT_REG, RIG_LINE, 0);
	first = expect_notify("active");
	rig_event(EVENT_LUSV, RIG_LINE, 0);
	rig_advance(400 * SIP_MSEC);
	rig_answer(first, 200, NULL, NULL);
	accept_notify("active");
	rig_advance(14900 * SIP_MSEC);
	rig_event(EVENT_LUSV, RIG_LINE, 0);
	assert_silence();
}

TEST(nothing_is_sent_unchecked_before_the_recheck_has_come_round)
{
	rig_start();
	subscribed(600, REG);
	grants_revoke(rig.alice->allow, &(struct number){ "202555" }, true, RIGHT_MOBILITY);
	notifier_reconfigure(rig.notifier, &rig.config);
	rig_event(EVENT_REG, RIG_LINE, 0);
	assert_contains(accept_notify("terminated;reason=rejected"), "Content-Length: 0\r\n");
}

TEST(losing_a_right_ends_it_and_withholds_its_queue)
{
	const char *first;

	rig_start();
	subscribed(600, TA RIG_PERSIST);
	subscribed(600, REG);
	rig_event(EVENT_REG, RIG_LINE, 0);
	rig_event(EVENT_REG, RIG_LINE, 0);
	first = expect_notify("active");
	grants_revoke(rig.alice->allow, &(struct number){ "202555" }, true, RIGHT_MOBILITY);
	notifier_reconfigure(rig.notifier, &rig.config);
	notifier_recheck(rig.notifier, NULL);
	rig_answer(first, 200, NULL, NULL);
	assert_contains(accept_notify("terminated;reason=rejected"), "Content-Length: 0\r\n");
	assert_int_equal(notifier_live_subscriptions(rig.notifier), 1);
}

TEST(it_is_pending_until_the_hlr_agrees)
{
	struct rig_dialog first = { 0 }, second;

	rig.config.marks = rig.config.sip.accept_with_202 = true;
	rig_start();
	rig_subscribe(&first, 600, REG RIG_MOBILITY("REG", "2025550144"));
	expect("SIP/2.0 202");
	accept_notify("pending;expires=600");
	assert_calls("mark 2025550143;mark 2025550144;");
	notifier_mark_result(rig.notifier, &(struct number){ RIG_LINE }, true);
	rig_event(EVENT_REG, RIG_LINE, 0);
	assert_silence();
	notifier_mark_result(rig.notifier, &(struct number){ "2025550144" }, true);
	rig_run();
	accept_notify("active");
	second = subscribed(600, REG);
	rig_subscribe(&first, 0, NULL);
	assert_calls("unmark 2025550144;");
	rig_subscribe(&second, 600, RIG_MOBILITY("LUDV", RIG_LINE));
	assert_calls("");
	rig_subscribe(&second, 0, NULL);
	assert_calls("unmark 2025550143;");
}

TEST(a_refusal_by_the_hlr_ends_it_with_a_reason)
{
	struct rig_dialog dialog = { 0 };

	rig.config.marks = true;
	rig_start();
	rig_subscribe(&dialog, 600, REG);
	expect("SIP/2.0 200");
	accept_notify("pending");
	notifier_mark_result(rig.notifier, &(struct number){ RIG_LINE }, false);
	rig_run();
	accept_notify("terminated;reason=noresource");
}

TEST(mode_r_needs_the_right_and_then_a_call_that_can_be_held)
{
	rig_start();
	rig_subscribe(&(struct rig_dialog){ 0 }, 600, TAA_R);
	assert_contains(expect("SIP/2.0 488"), "scf role");
	grants_revoke(rig.alice->allow, &(struct number){ "202555" }, true, RIGHT_CONTROL);
	rig_subscribe(&(struct rig_dialog){ 0 }, 600, TAA_R);
	assert_contains(expect("SIP/2.0 403"), "control");
}

TEST(the_oldest_mode_r_subscription_decides)
{
	const char *older, *younger;

	start_scf();
	subscribed(600, RIG_CALL("TAA", "R", "202555*") RIG_PERSIST);
	subscribed(600, TAA_R RIG_PERSIST);
	assert_int_equal(rig_event(EVENT_TAA, RIG_LINE, 7).hold_ms, 2000);
	older = expect_notify("active");
	younger = expect_notify("active");
	assert_contains(older, "Call-ID: call-1\r\n");
	rig_answer(younger, 200, NULL, DISPOSITION("action='route' number='3035550100'"));
	assert_calls("");
	rig_answer(older, 200, NULL, DISPOSITION("action='release'"));
	assert_calls("dispose 7 release;");
}

TEST(whatever_is_wrong_with_a_disposition_the_call_continues)
{
	static const struct {
		enum event_type type;
		int status;
		const char *body, *outcome;
	} cases[] = {
		{ EVENT_TAA, 200, DISPOSITION("action='route' number='(303) 555-0100'"), "dispose 7 route3035550100;" },
		{ EVENT_TAA, 200, DISPOSITION("action='route' number='" RIG_LINE "'"), "dispose 7 route" RIG_LINE ";" },
		{ EVENT_TAA, 200, DISPOSITION("action='route' number='9005550100'"), NULL },
		{ EVENT_TAA, 200, DISPOSITION("action='route'"), NULL },
		{ EVENT_TA, 200, DISPOSITION("action='route' number='3035550100'"), NULL },
		{ EVENT_TAA, 200, DISPOSITION("action='release' call='999'"), NULL },
		{ EVENT_TAA, 200, DISPOSITION("action='explode'"), NULL },
		{ EVENT_TAA, 200, "<Disposition", NULL },
		{ EVENT_TAA, 200, NULL, NULL },
		{ EVENT_TAA, 500, DISPOSITION("action='release'"), NULL },
	};

	start_scf();
	subscribed(600, TAA_R RIG_CALL("TA", "R", RIG_LINE) RIG_PERSIST);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		rig_event(cases[i].type, RIG_LINE, 7);
		rig_answer(expect_notify("active"), cases[i].status, NULL, cases[i].body);
		assert_calls(cases[i].outcome ?: "dispose 7 continue;");
	}
	assert_int_equal(rig_counter("delivery", "dropped:disposition"), 6);
}

TEST(no_call_is_held_for_a_subscriber_that_is_stuck)
{
	start_scf();
	subscribed(600, TAA_R RIG_PERSIST);
	subscribed(600, TAA_R RIG_PERSIST);
	assert_int_equal(rig_event(EVENT_TAA, RIG_LINE, 7).hold_ms, 2000);
	expect_notify("active");
	accept_notify("active");
	rig_advance(2100 * SIP_MSEC);
	assert_int_equal(rig_event(EVENT_TAA, RIG_LINE, 8).hold_ms, 0);
}

TEST(numbers_compare_in_their_international_form_and_return_as_written)
{
	numbering_init(&rig.config.numbering, "1");
	users_set_numbering(rig.settings->users, &rig.config.numbering);
	rig_start();
	subscribed(600, RIG_CALL("TA", "N", "1 (202) 555-0143"));
	rig_event(EVENT_TA, "+1" RIG_LINE, 0);
	assert_contains(expect_notify("terminated"), "<CalledPartyNumber>12025550143<");
}

TEST(a_subscriber_behind_a_nat_is_notified_where_it_came_from)
{
	rig_start();
	rig_subscribe(&(struct rig_dialog){ .contact = "10.10.2.2:9999" }, 600, TA);
	expect("SIP/2.0 200");
	expect("NOTIFY sip:alice@10.10.2.2:9999 ");
	assert_memory_equal(&rig.sent[rig.sent_count - 1].flow.remote, &rig.peer.remote, sizeof(rig.peer.remote));
}

TEST(a_notify_in_flight_follows_a_subscriber_that_has_moved)
{
	struct rig_dialog dialog;

	rig_start();
	dialog = subscribed(600, TA RIG_PERSIST);
	rig_event(EVENT_TA, RIG_LINE, 0);
	expect_notify("active");
	dialog.contact = "192.0.2.9:5070";
	rig_subscribe(&dialog, 600, NULL);
	assert_contains(expect("NOTIFY sip:alice@192.0.2.9:5070 "), "name=\"TA\"");
	expect("SIP/2.0 200");
	rig_answer(rig.sent[rig.taken - 2].text.data, 200, NULL, NULL);
	accept_notify("active");
	rig_advance(40 * SIP_SECOND);
	assert_int_equal(notifier_live_subscriptions(rig.notifier), 1);
}

TEST(a_challenge_from_the_old_place_is_answered_only_at_the_new)
{
	struct rig_dialog dialog;
	char notify[2048];

	rig.settings->login = (struct digest_login){ "gateway", "secret" };
	rig_start();
	dialog = subscribed(600, TA RIG_PERSIST);
	rig_event(EVENT_TA, RIG_LINE, 0);
	OSMO_STRLCPY_ARRAY(notify, expect_notify("active"));
	dialog.contact = "192.0.2.9:5061;transport=tls"; /* no listener can reach it */
	rig_subscribe(&dialog, 600, NULL);
	expect("SIP/2.0 200");
	rig_answer(notify, 401, "WWW-Authenticate: Digest realm=\"r\", nonce=\"n\"\r\n", NULL);
	assert_silence();

	dialog.contact = "192.0.2.9:5070";
	rig_subscribe(&dialog, 600, NULL);
	assert_contains(expect("NOTIFY sip:alice@192.0.2.9:5070 "), "Authorization: Digest username=\"gateway\"");
}

static void note_trace(void *priv, const char *text)
{
	text_join(priv, text, "\n");
}

TEST(the_trace_says_why_nothing_was_sent)
{
	rig_start();
	subscribed(600, TA);
	notifier_trace(rig.notifier, &(struct number){ RIG_LINE }, note_trace, &rig.calls);
	rig_event(EVENT_TD, RIG_LINE, 0);
	assert_contains(rig.calls.data, "no active subscription asks for TD");
	notifier_trace(rig.notifier, &(struct number){ "+1" RIG_LINE }, note_trace, &rig.calls);
	rig_event(EVENT_TA, "+1" RIG_LINE, 0);
	assert_contains(rig.calls.data, "subscription to 2025550143: `numbering");
	assert_silence();
}

static void note_listed(void *priv, const struct subscription_info *info)
{
	*(int64_t *)priv = info->id;
	text_join(&rig.calls, info->call_id, " ", info->watches, ";");
}

TEST(the_console_pages_and_ends_them)
{
	struct subscription_query query = { .skip = 1, .limit = 1 };
	int64_t id = 0;

	rig_start();
	subscribed(600, TA);
	subscribed(600, RIG_CALL("TD", "N", "202555*") RIG_PERSIST);
	subscribed(600, RIG_CALL("TA", "N", "2025550144"));
	assert_int_equal(notifier_list(rig.notifier, &query, note_listed, &id), 3);
	query.line = &(struct number){ RIG_LINE };
	assert_int_equal(notifier_list(rig.notifier, &query, note_listed, &id), 2);
	assert_calls("call-3 202555* TD;call-3 202555* TD;");
	assert_true(notifier_end_subscription(rig.notifier, id));
	assert_false(notifier_end_subscription(rig.notifier, id));
	rig_run();
	expect_notify("terminated;reason=rejected");
}

TEST(events_that_cannot_be_sealed_are_dropped)
{
	rig_start();
	subscribed(600, TA);
	subscribed(600, TA RIG_PERSIST);
	rig.alice->smime_policy = SMIME_SIGN; /* with no key */
	rig_event(EVENT_TA, RIG_LINE, 0);
	for (int i = 0; i < 2; i++)
		assert_string_equal(rig_header(accept_notify("terminated;reason=noresource"), "Content-Length"), "0");
	assert_silence();
	assert_int_equal(rig_counter("delivery", "delivered"), 0);
	assert_int_equal(rig_counter("delivery", "dropped:ended"), 2);
}

TEST(events_refused_with_retry_after_are_sent_again_in_order)
{
	const char *notify;

	rig_start();
	subscribed(600, TA RIG_CALL("TD", "N", RIG_LINE) RIG_PERSIST);
	rig_event(EVENT_TA, RIG_LINE, 0);
	rig_answer(expect_notify("active"), 503, "Retry-After: 5\r\n", NULL);
	rig_event(EVENT_TD, RIG_LINE, 0);
	rig_advance(5 * SIP_SECOND - SIP_MSEC);
	assert_silence();
	rig_advance(SIP_MSEC);
	notify = accept_notify("active");
	assert_contains(strstr(notify, "\"TA\""), "\"TD\"");
	assert_int_equal(rig_counter("delivery", "delivered"), 2);

	rig_event(EVENT_TA, RIG_LINE, 0);
	for (int i = 0; i < 4; i++) {
		rig_answer(expect_notify("active"), 500, "Retry-After: 1\r\n", NULL);
		rig_advance(SIP_SECOND);
	}
	rig_event(EVENT_TA, RIG_LINE, 0);
	rig_answer(expect_notify("active"), 503, "Retry-After: 61\r\n", NULL);
	rig_advance(70 * SIP_SECOND);
	assert_silence();
	assert_int_equal(rig_counter("delivery", "dropped:refused"), 2);
}

TEST(a_last_notify_is_sent_again_too)
{
	rig_start();
	subscribed(600, TA);
	rig_event(EVENT_TA, RIG_LINE, 0);
	rig_answer(expect_notify("terminated;reason=fired"), 503, "Retry-After: 2\r\n", NULL);
	assert_silence();
	rig_advance(2 * SIP_SECOND);
	assert_contains(accept_notify("terminated;reason=fired"), "\"TA\"");
	rig_advance(40 * SIP_SECOND);
	assert_silence();
}

TEST(no_call_waits_for_a_retry)
{
	start_scf();
	subscribed(600, TAA_R RIG_PERSIST);
	assert_true(rig_event(EVENT_TAA, RIG_LINE, 1).hold_ms);
	rig_answer(expect_notify("active"), 503, "Retry-After: 5\r\n", NULL);
	assert_calls("dispose 1 continue;");
	assert_false(rig_event(EVENT_TAA, RIG_LINE, 2).hold_ms);
	rig_advance(5 * SIP_SECOND);
	for (int i = 0; i < 2; i++)
		rig_answer(expect_notify("active"), 200, NULL, DISPOSITION("action='release'"));
	assert_calls("");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(it_fires_once_and_disarms_the_rest),
		RIG_TEST(it_expires_unless_refreshed),
		RIG_TEST(an_event_waits_for_the_first_notify_to_be_answered),
		RIG_TEST(a_retransmission_gets_the_same_answer_even_after_the_end),
		RIG_TEST(a_time_out_or_a_fatal_response_removes_it),
		RIG_TEST(queued_events_leave_together_but_mode_r_travels_alone),
		RIG_TEST(one_that_falls_behind_gets_its_backlog_and_then_the_reason),
		RIG_TEST(location_updates_are_throttled_for_each_subscription),
		RIG_TEST(the_throttle_runs_from_when_an_update_is_sent),
		RIG_TEST(nothing_is_sent_unchecked_before_the_recheck_has_come_round),
		RIG_TEST(losing_a_right_ends_it_and_withholds_its_queue),
		RIG_TEST(it_is_pending_until_the_hlr_agrees),
		RIG_TEST(a_refusal_by_the_hlr_ends_it_with_a_reason),
		RIG_TEST(mode_r_needs_the_right_and_then_a_call_that_can_be_held),
		RIG_TEST(the_oldest_mode_r_subscription_decides),
		RIG_TEST(whatever_is_wrong_with_a_disposition_the_call_continues),
		RIG_TEST(no_call_is_held_for_a_subscriber_that_is_stuck),
		RIG_TEST(numbers_compare_in_their_international_form_and_return_as_written),
		RIG_TEST(a_subscriber_behind_a_nat_is_notified_where_it_came_from),
		RIG_TEST(a_notify_in_flight_follows_a_subscriber_that_has_moved),
		RIG_TEST(a_challenge_from_the_old_place_is_answered_only_at_the_new),
		RIG_TEST(the_trace_says_why_nothing_was_sent),
		RIG_TEST(the_console_pages_and_ends_them),
		RIG_TEST(events_that_cannot_be_sealed_are_dropped),
		RIG_TEST(events_refused_with_retry_after_are_sent_again_in_order),
		RIG_TEST(a_last_notify_is_sent_again_too),
		RIG_TEST(no_call_waits_for_a_retry),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
