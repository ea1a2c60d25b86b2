/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Subscriptions and the store: what waits for a commit, and what comes back after a crash. */
#include "tests/sip/expect.h"

#define TA RIG_CALL("TA", "N", RIG_LINE)

static void start_with_store(void)
{
	rig.has_store = true;
	rig_start();
}

static void restart_after(int64_t downtime)
{
	rig_crash();
	rig_advance(downtime);
	rig_start();
}

TEST(the_answer_waits_for_the_commit_and_the_notify_for_the_answer)
{
	struct rig_dialog dialog = { 0 };

	start_with_store();
	rig.disk_stuck = true;
	rig_subscribe(&dialog, 600, TA);
	rig_input(dialog.last);
	rig_event(EVENT_TA, RIG_LINE, 0);
	assert_silence();
	rig.disk_stuck = false;
	rig_run();
	expect("SIP/2.0 200");
	accept_notify("active");
	accept_notify("terminated;reason=fired");
	restart_after(0);
	assert_int_equal(notifier_live_subscriptions(rig.notifier), 0);
}

TEST(a_full_disk_refuses_new_subscriptions_while_notifications_go_on)
{
	struct rig_dialog old, refused = { 0 };

	start_with_store();
	old = subscribed(600, TA RIG_PERSIST);
	rig.disk_full = true;
	rig_subscribe(&refused, 600, TA);
	assert_contains(expect("SIP/2.0 503"), "Retry-After: ");
	rig_input(refused.last);
	expect("SIP/2.0 503");
	for (int i = 0; i < 2500; i++) {
		rig_event(EVENT_TA, RIG_LINE, 0);
		accept_notify("active");
	}
	rig_subscribe(&old, 0, NULL);
	expect("SIP/2.0 200");
	assert_int_equal(notifier_live_subscriptions(rig.notifier), 0);
}

TEST(it_returns_with_its_dialog_and_its_remaining_time)
{
	struct rig_dialog dialog;
	const char *notify;

	start_with_store();
	dialog = subscribed(600, RIG_CALL("TA", "N", "202555*") RIG_PERSIST);
	restart_after(100 * SIP_SECOND);
	assert_silence();
	rig_event(EVENT_TA, RIG_LINE, 0);
	notify = accept_notify("active;expires=500");
	assert_string_equal(rig_header(notify, "From"), dialog.to);
	assert_contains(notify, "NOTIFY sip:alice@192.0.2.2:5070 ");
	rig_subscribe(&dialog, 0, NULL);
	expect("SIP/2.0 200");
	accept_notify("terminated");
	restart_after(0);
	assert_int_equal(notifier_live_subscriptions(rig.notifier), 0);
}

TEST(cseq_never_goes_back)
{
	static const int notifies[] = { 3, 0, 499, 1, 1700, 0, 0, 2 };
	unsigned long last = 0;

	start_with_store();
	subscribed(3600, TA RIG_PERSIST);
	for (size_t run = 0; run < ARRAY_SIZE(notifies); run++) {
		for (int i = 0; i < notifies[run]; i++) {
			unsigned long cseq;

			rig_event(EVENT_TA, RIG_LINE, 0);
			cseq = cseq_of(accept_notify("active"));
			assert_true(cseq > last);
			last = cseq;
		}
		restart_after(0);
	}
}

TEST(notifies_stop_at_the_last_number_that_is_reserved)
{
	unsigned long last = 0;
	const char *notify;

	start_with_store();
	subscribed(3600, TA RIG_PERSIST);
	rig.disk_stuck = true;
	for (rig_event(EVENT_TA, RIG_LINE, 0); (notify = rig_take()); rig_event(EVENT_TA, RIG_LINE, 0)) {
		last = cseq_of(notify);
		assert_true(last <= 1000);
		rig_answer(notify, 200, NULL, NULL);
	}
	restart_after(0);
	rig_event(EVENT_TA, RIG_LINE, 0);
	assert_true(cseq_of(expect_notify("active")) > last);
}

TEST(what_expired_or_lost_its_right_meanwhile_is_ended)
{
	start_with_store();
	subscribed(60, TA);
	subscribed(600, RIG_MOBILITY("REG", RIG_LINE));
	grants_revoke(rig.alice->allow, &(struct number){ "202555" }, true, RIGHT_MOBILITY);
	restart_after(100 * SIP_SECOND);
	accept_notify("terminated;reason=rejected");
	accept_notify("terminated;reason=timeout");
	restart_after(0);
	assert_silence();
}

TEST(many_that_expired_meanwhile_are_ended_at_a_measured_pace)
{
	start_with_store();
	for (int i = 0; i < 40; i++)
		subscribed(60, TA);
	restart_after(100 * SIP_SECOND);
	assert_in_range(notifier_live_subscriptions(rig.notifier), 20, 39);
	rig_event(EVENT_TA, RIG_LINE, 0);
	for (int i = 0; i < 40; i++)
		expect_notify("terminated;reason=timeout");
}

TEST(marks_are_asked_for_again_and_a_pending_one_goes_on_waiting)
{
	rig.config.marks = true;
	start_with_store();
	rig_subscribe(&(struct rig_dialog){ 0 }, 600, RIG_MOBILITY("REG", RIG_LINE));
	restart_after(0);
	assert_calls("mark 2025550143;mark 2025550143;");
	notifier_mark_result(rig.notifier, &(struct number){ RIG_LINE }, true);
	rig_run();
	accept_notify("active");
}

TEST(a_damaged_record_is_counted_and_kept)
{
	struct text *record;

	start_with_store();
	subscribed(600, TA);
	record = &rig.disk[rig.disk_count - 1].data;
	for (size_t len = record->len; len-- > 0;) {
		record->len = len;
		restart_after(0);
		assert_int_equal(rig_counter("notifier", "dropped:record"), 1);
	}
	assert_false(rig.disk[rig.disk_count - 1].removed);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(the_answer_waits_for_the_commit_and_the_notify_for_the_answer),
		RIG_TEST(a_full_disk_refuses_new_subscriptions_while_notifications_go_on),
		RIG_TEST(it_returns_with_its_dialog_and_its_remaining_time),
		RIG_TEST(cseq_never_goes_back),
		RIG_TEST(notifies_stop_at_the_last_number_that_is_reserved),
		RIG_TEST(what_expired_or_lost_its_right_meanwhile_is_ended),
		RIG_TEST(many_that_expired_meanwhile_are_ended_at_a_measured_pace),
		RIG_TEST(marks_are_asked_for_again_and_a_pending_one_goes_on_waiting),
		RIG_TEST(a_damaged_record_is_counted_and_kept),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
