/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Marks in the HLR, which the test plays, on a fake clock. */
#include "mapping/map/marks.h"
#include "tests/mapping/mobile/network.h"

#define TIMEOUT (10 * SECOND)

static const struct number line = { "+12025550143" };

static struct world {
	struct hlr_marks *marks;
	struct hlr_mark_record saved; /* id 0 if nothing is */
	void *waiter;
	bool slow_disk;
	bool link_down;
	unsigned int seen;
	struct map_csi_request request;
} w;

static void on_result(__attribute__((unused)) void *priv, const struct number *number, bool agreed)
{
	assert_string_equal(number->text, line.text);
	note(agreed ? "agreed;" : "refused;");
}

static void on_save(__attribute__((unused)) void *priv, const struct hlr_mark_record *record, void *waiter)
{
	w.saved = *record;
	w.waiter = waiter;
	if (waiter && !w.slow_disk)
		hlr_mark_saved(waiter, true);
}

static void on_forget(__attribute__((unused)) void *priv, int64_t id)
{
	assert_int_equal(id, w.saved.id);
	w.saved.id = 0;
}

static void start(bool interrogate)
{
	const struct hlr_marks_hooks hooks = { on_result, on_save, on_forget, NULL };
	const struct hlr_marks_config config = {
		.route = { .link = &net, .has_label = true, .opc = MAP_SSN_SCF, .dpc = MAP_SSN_HLR },
		.title_from_number = true,
		.interrogate = interrogate,
		.scf = { "+12025550700" },
		.timeout = TIMEOUT,
	};

	talloc_free(w.marks);
	w.marks = hlr_marks_create(NULL, net.mapper, &config, &hooks);
	if (w.saved.id)
		hlr_marks_restore(w.marks, &w.saved, net.now);
}

static int set_up(void **state)
{
	network_set_up(state);
	net.on_link = true;
	w = (struct world){ 0 };
	start(true);
	return 0;
}

static int tear_down(void **state)
{
	talloc_free(w.marks);
	return rig_tear_down(state);
}

/* Lets time pass, and notes what was sent to the HLR. */
static void pass(int64_t time)
{
	static const char *const actions[] = { "ask;", "on;", "off;" };

	net.now += time;
	for (int round = 0; round < 3; round++) {
		mapper_tick(net.mapper, net.now);
		hlr_marks_tick(w.marks, net.now, !w.link_down);
	}
	if (net.sent_count == w.seen)
		return;
	assert_int_equal(net.sent_count, ++w.seen);
	assert_true(map_read_csi_request(&w.request, net.sent.components));
	assert_string_equal(w.request.msisdn.text, line.text);
	assert_string_equal(net.sent_unit.called.digits, line.text + 1);
	note("%s", actions[w.request.action]);
}

static void want(bool wanted)
{
	assert_true(hlr_marks_want(w.marks, &line, wanted));
	pass(0);
}

static void hlr_ends(enum tcap_msg_type type, struct tcap_component answer)
{
	deliver(MAP_SSN_HLR, MAP_SSN_SCF,
		&(struct tcap_msg){
			.type = type, .dtid = net.sent.otid, .components = &answer, .n_components = type == TCAP_END });
	pass(0);
}

static void hlr_says(bool active)
{
	hlr_ends(TCAP_END, tcap_result(net.sent.components, map_build_csi_result(&w.request, active)));
}

static void hlr_fails(enum map_error error)
{
	hlr_ends(TCAP_END, tcap_error(net.sent.components, error, (struct asn1_bytes){ 0 }));
}

static void switch_on(void)
{
	want(true);
	hlr_says(false);
	assert_happened("ask;on;");
	hlr_says(true);
	assert_happened("agreed;");
}

static void assert_nothing_left(void)
{
	pass(HOUR);
	assert_happened("");
	assert_int_equal(w.saved.id, 0);
	assert_false(hlr_marks_tick(w.marks, net.now, true));
	assert_int_equal(tcap_stack_count(mapper_tcap(net.mapper)), 0);
}

TEST(what_we_switch_on_we_switch_off)
{
	switch_on();
	want(false);
	hlr_says(false);
	assert_happened("off;");
	assert_nothing_left();
}

TEST(what_was_on_already_stays_on)
{
	want(true);
	hlr_says(true);
	start(true);
	want(true);
	want(false);
	assert_happened("ask;agreed;agreed;");
	assert_nothing_left();
}

TEST(a_refusal_is_passed_on_and_leaves_nothing)
{
	want(true);
	hlr_fails(MAP_ATSI_NOT_ALLOWED);
	hlr_fails(MAP_ATM_NOT_ALLOWED);
	assert_happened("ask;on;refused;");
	start(false);
	want(true);
	hlr_ends(TCAP_ABORT, net.sent.components[0]);
	want(true);
	hlr_says(false);
	assert_happened("on;refused;on;refused;");
	assert_nothing_left();
}

TEST(after_silence_it_may_be_on_and_is_switched_off)
{
	want(true);
	pass(TIMEOUT);
	assert_happened("ask;refused;");
	want(true);
	hlr_says(false);
	pass(TIMEOUT);
	assert_happened("ask;on;refused;off;");
	pass(TIMEOUT);
	pass(MINUTE);
	hlr_fails(MAP_SYSTEM_FAILURE);
	pass(MINUTE);
	hlr_fails(MAP_UNKNOWN_SUBSCRIBER);
	assert_happened("off;off;");
	assert_nothing_left();
}

TEST(a_change_of_mind_waits_for_the_answer)
{
	want(true);
	hlr_says(false);
	want(false);
	hlr_says(true);
	want(true);
	hlr_says(false);
	hlr_says(false);
	hlr_says(true);
	assert_happened("ask;on;off;ask;on;agreed;");
}

TEST(nothing_is_switched_on_before_that_is_saved)
{
	w.slow_disk = true;
	want(true);
	hlr_says(false);
	assert_happened("ask;");
	assert_true(w.saved.ours);
	hlr_mark_saved(w.waiter, true);
	pass(0);
	assert_happened("on;");

	start(true); /* a crash, before the HLR's answer */
	pass(MINUTE);
	hlr_says(false);
	assert_happened("off;");
	assert_nothing_left();
}

TEST(a_restart_needs_no_link_and_remembers_whose_it_is)
{
	switch_on();
	w.link_down = true;
	start(true);
	want(true);
	pass(HOUR);
	want(false);
	pass(HOUR);
	assert_happened("agreed;");
	w.link_down = false;
	pass(0);
	assert_happened("off;");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(what_we_switch_on_we_switch_off, set_up, tear_down),
		cmocka_unit_test_setup_teardown(what_was_on_already_stays_on, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_refusal_is_passed_on_and_leaves_nothing, set_up, tear_down),
		cmocka_unit_test_setup_teardown(after_silence_it_may_be_on_and_is_switched_off, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_change_of_mind_waits_for_the_answer, set_up, tear_down),
		cmocka_unit_test_setup_teardown(nothing_is_switched_on_before_that_is_saved, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_restart_needs_no_link_and_remembers_whose_it_is, set_up, tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
