/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The register of mobiles and its rules, on a fake clock. */
#include <talloc.h>

#include "mapping/mobility/directory.h"
#include "mapping/mobility/mobility.h"
#include "tcap/counters.h"
#include "tests/mapping/event_log.h"

#define MIN "2025550001"
#define OTHER_MIN "2025550002"
#define IMSI "001010123456789"

static struct mobility *mobility;
static struct ss7_stamp stamp;
static struct event last;

static void on_event(__attribute__((unused)) void *priv, struct event *event)
{
	note_event(event);
	last = *event;
}

static int set_up(__attribute__((unused)) void **state)
{
	happened[0] = '\0';
	stamp = (struct ss7_stamp){ 0 };
	mobility = mobility_alloc(NULL, on_event, NULL);
	return 0;
}

static int tear_down(__attribute__((unused)) void **state)
{
	return talloc_free(mobility);
}

static void pass(int64_t time)
{
	stamp.now += time;
	stamp.time.tv_sec = stamp.now / SECOND;
	stamp.frame++;
	mobility_tick(mobility, stamp.now);
}

static int32_t mobiles_gauge(void)
{
	pass(0);
	return osmo_stat_item_get_last(osmo_stat_item_get_group_by_name_idx("mobility", 0)->items[0]);
}

/* A node's name is also its address. */
static struct mobility_report *about(const char *min, const char *node)
{
	static struct mobility_report report;

	pass(MSEC);
	report = (struct mobility_report){ PROTOCOL_WIN, "test", .stamp = stamp };
	OSMO_STRLCPY_ARRAY(report.id.min, min);
	OSMO_STRLCPY_ARRAY(report.node.name, node);
	OSMO_STRLCPY_ARRAY(report.node.address, node);
	return &report;
}

static void accept_as(mobility_ticket ticket, const char *text)
{
	struct number number;

	pass(MSEC);
	OSMO_STRLCPY_ARRAY(number.text, text);
	mobility_accept(mobility, ticket, &number, &stamp);
}

static void attach(const char *min, const char *node, const char *number)
{
	accept_as(mobility_register(mobility, about(min, node)), number);
}

static struct mobile find(const char *text, const struct numbering *plan)
{
	struct mobile mobile = { 0 };
	struct number number;

	assert_null(number_parse(&number, text));
	mobility_find(mobility, &number, plan, &mobile);
	return mobile;
}

TEST(a_registration_is_named_by_where_the_mobile_was)
{
	attach(MIN, "A", "555");
	attach(MIN, "A", "");
	attach(MIN, "B", "");
	mobility_raise(mobility, EVENT_UNREGMS, about(MIN, "B"));
	attach(MIN, "A", "");
	assert_happened("REG 555;LUSV 555;LUDV 555;UNREGMS 555;REG 555;");
	assert_int_equal(last.frame, stamp.frame);
}

TEST(a_denied_registration_changes_nothing)
{
	mobility_deny(mobility, mobility_register(mobility, about(MIN, "A")));
	assert_int_equal(mobiles_gauge(), 0);
	attach(MIN, "A", "555");
	mobility_deny(mobility, mobility_register(mobility, about(MIN, "B")));
	pass(MINUTE);
	attach(MIN, "A", "");
	assert_happened("REG 555;LUSV 555;");
}

TEST(of_two_registrations_at_once_the_accepted_one_counts)
{
	mobility_ticket at_a = mobility_register(mobility, about(MIN, "A"));
	mobility_ticket at_b = mobility_register(mobility, about(MIN, "B"));

	mobility_deny(mobility, at_b);
	accept_as(at_a, "555");
	assert_happened("REG 555;");
	assert_string_equal(find("555", NULL).node.name, "A");
}

TEST(without_a_result_it_is_raised_once_after_five_seconds)
{
	mobility_ticket ticket;

	mobility_learn(mobility, &(struct mobile_id){ .min = MIN }, &(struct number){ "555" }, 0);
	ticket = mobility_register(mobility, about(MIN, "A"));
	pass(5 * SECOND - 1);
	assert_happened("");
	pass(1);
	assert_happened("REG 555;");
	accept_as(ticket, "555");
	assert_happened("");

	mobility_register(mobility, about(MIN, "B"));
	mobility_flush(mobility);
	assert_happened("LUDV 555;");
}

TEST(without_results_the_events_keep_their_order)
{
	mobility_learn(mobility, &(struct mobile_id){ .min = MIN }, &(struct number){ "555" }, 0);
	mobility_register(mobility, about(MIN, "A"));
	mobility_register(mobility, about(MIN, "B"));
	mobility_raise(mobility, EVENT_UNREGMS, about(MIN, "B"));
	pass(MINUTE);
	assert_happened("REG 555;LUDV 555;UNREGMS 555;");

	/* What the old node says proves nothing of the new one. */
	mobility_register(mobility, about(MIN, "C"));
	mobility_raise(mobility, EVENT_UNREGNTWK, about(MIN, "B"));
	pass(MINUTE);
	assert_happened("UNREGNTWK 555;REG 555;");
}

TEST(a_registration_outlives_its_mobile_being_pushed_out)
{
	mobility_ticket ticket = mobility_register(mobility, about(MIN, "A"));

	mobility_set_limit(mobility, 1);
	attach(OTHER_MIN, "A", "552");
	accept_as(ticket, "551");
	assert_happened("REG 552;REG 551;");
}

TEST(a_late_result_may_still_bring_the_number)
{
	mobility_ticket ticket = mobility_register(mobility, about(MIN, "A"));

	pass(8 * SECOND);
	assert_happened("");
	accept_as(ticket, "555");
	assert_happened("REG 555;");
}

TEST(a_cancellation_within_a_move_is_no_event)
{
	mobility_ticket ticket;

	attach(MIN, "A", "555");
	ticket = mobility_register(mobility, about(MIN, "B"));
	mobility_cancel(mobility, about(MIN, "A"));
	accept_as(ticket, "");
	assert_happened("REG 555;LUDV 555;");

	/* After the result: known by its address at any time, or else by its time. */
	attach(MIN, "C", "");
	pass(MINUTE);
	mobility_cancel(mobility, about(MIN, "B"));
	attach(MIN, "D", "");
	mobility_cancel(mobility, about(MIN, ""));
	assert_happened("LUDV 555;LUDV 555;");
	mobility_cancel(mobility, about(MIN, ""));
	assert_happened("UNREGNTWK 555;");
}

TEST(a_cancellation_at_the_serving_node_is_an_event)
{
	attach(MIN, "A", "555");
	attach(MIN, "B", "");
	mobility_cancel(mobility, about(MIN, "B"));
	assert_happened("REG 555;LUDV 555;UNREGNTWK 555;");
	assert_int_equal(find("555", NULL).state, MOBILE_DETACHED);
}

TEST(bulk_deregistration_takes_those_attached_at_the_node)
{
	attach(MIN, "A", "551");
	attach(OTHER_MIN, "A", "552");
	attach("2025550003", "A", "553");
	attach("2025550004", "A", "554");
	attach(OTHER_MIN, "B", "");
	mobility_raise(mobility, EVENT_UNREGMS, about("2025550003", ""));
	happened[0] = '\0';
	mobility_deregister_node(mobility, about("", "A"));
	mobility_deregister_node(mobility, about("", "A"));
	assert_happened("UNREGNTWK 551;UNREGNTWK 554;");
}

TEST(a_paced_bulk_deregistration_keeps_each_mobiles_order)
{
	attach(MIN, "A", "551");
	attach(OTHER_MIN, "A", "552");
	attach("2025550003", "A", "553");
	attach("2025550004", "A", "554");
	attach("2025550005", "A", "555");
	happened[0] = '\0';
	mobility_pace_bulks(mobility, 1);
	mobility_deregister_node(mobility, about("", "A"));
	assert_happened("UNREGNTWK 551;");
	attach("2025550005", "A", "");
	attach("2025550005", "A", "");
	assert_happened("UNREGNTWK 552;UNREGNTWK 555;REG 555;LUSV 555;");
	pass(20 * MSEC);
	assert_happened("UNREGNTWK 553;");
	mobility_flush(mobility);
	assert_happened("UNREGNTWK 554;");
}

TEST(mobiles_that_wait_to_leave_can_be_forgotten)
{
	attach(MIN, "A", "551");
	attach(OTHER_MIN, "A", "552");
	mobility_pace_bulks(mobility, 1);
	mobility_deregister_node(mobility, about("", "A"));
	assert_true(mobility_set_limit(mobility, 0));
	pass(SECOND);
	assert_happened("REG 551;REG 552;UNREGNTWK 551;");
}

TEST(a_min_and_an_imsi_seen_together_are_one_mobile)
{
	const struct mobile_id imsi = { .imsi = IMSI };
	struct mobility_report *report;
	struct number number;

	mobility_learn(mobility, &imsi, &(struct number){ "555" }, 0);
	report = about(MIN, "A");
	OSMO_STRLCPY_ARRAY(report->id.imsi, IMSI);
	accept_as(mobility_register(mobility, report), "");
	attach(MIN, "A", "556");
	assert_happened("REG 555;LUSV 556;");
	assert_true(mobility_number(mobility, &imsi, &number));
	assert_string_equal(number.text, "556");
	assert_int_equal(mobiles_gauge(), 1);
}

TEST(a_number_is_found_in_any_of_its_forms)
{
	struct numbering plan;

	numbering_init(&plan, "44");
	attach(MIN, "A", "07700900123");
	attach(OTHER_MIN, "A", "+447700900124");
	assert_string_equal(find("+447700900123", &plan).id.min, MIN);
	assert_string_equal(find("07700900124", &plan).id.min, OTHER_MIN);
	assert_string_equal(find("+447700900123", NULL).id.min, "");
}

static void list(const char *id, const char *number)
{
	struct directory *directory = directory_alloc(NULL, NULL, NULL);

	directory_add_row(directory, &(struct directory_row){ 1, (const char *[]){ id, number }, 2 });
	directory_finish(directory);
	mobility_set_directory(mobility, directory);
}

TEST(the_directory_names_a_mobile_until_traffic_does)
{
	list(MIN, "551");
	attach(MIN, "A", "");
	list(MIN, "552");
	attach(MIN, "A", "");
	attach(MIN, "A", "553");
	attach(MIN, "A", "");
	assert_happened("REG 551;LUSV 552;LUSV 553;LUSV 553;");
}

static void on_change(void *priv, __attribute__((unused)) mobile_key key, const struct mobile *mobile)
{
	if (mobile)
		*(struct mobile *)priv = *mobile;
	else
		note("forgotten;");
}

TEST(the_limit_and_the_lifetime_forget_the_longest_silent)
{
	size_t blocks = talloc_total_blocks(mobility);
	struct mobile saved;

	mobility_on_change(mobility, on_change, &saved);
	mobility_set_limit(mobility, 2);
	attach(MIN, "A", "551");
	attach(OTHER_MIN, "A", "552");
	attach(MIN, "A", "");
	attach("2025550003", "B", "553");
	assert_happened("REG 551;REG 552;LUSV 551;forgotten;REG 553;");
	assert_int_equal(find("552", NULL).state, MOBILE_UNKNOWN);
	pass(MOBILITY_LIFETIME);
	assert_happened("forgotten;forgotten;");
	assert_int_equal(talloc_total_blocks(mobility), blocks);
}

TEST(a_restored_mobile_is_where_it_was)
{
	struct mobile saved;

	mobility_on_change(mobility, on_change, &saved);
	attach(MIN, "A", "555");
	tear_down(NULL);
	set_up(NULL);
	mobility_restore(mobility, &saved, 0);
	assert_happened("");
	attach(MIN, "B", "");
	assert_happened("LUDV 555;");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(a_registration_is_named_by_where_the_mobile_was, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_denied_registration_changes_nothing, set_up, tear_down),
		cmocka_unit_test_setup_teardown(of_two_registrations_at_once_the_accepted_one_counts, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(without_a_result_it_is_raised_once_after_five_seconds, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(without_results_the_events_keep_their_order, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_registration_outlives_its_mobile_being_pushed_out, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_late_result_may_still_bring_the_number, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_cancellation_within_a_move_is_no_event, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_cancellation_at_the_serving_node_is_an_event, set_up, tear_down),
		cmocka_unit_test_setup_teardown(bulk_deregistration_takes_those_attached_at_the_node, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(a_paced_bulk_deregistration_keeps_each_mobiles_order, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(mobiles_that_wait_to_leave_can_be_forgotten, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_min_and_an_imsi_seen_together_are_one_mobile, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_number_is_found_in_any_of_its_forms, set_up, tear_down),
		cmocka_unit_test_setup_teardown(the_directory_names_a_mobile_until_traffic_does, set_up, tear_down),
		cmocka_unit_test_setup_teardown(the_limit_and_the_lifetime_forget_the_longest_silent, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(a_restored_mobile_is_where_it_was, set_up, tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
