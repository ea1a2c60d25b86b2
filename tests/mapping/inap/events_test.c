/* SPDX-License-Identifier: GPL-3.0-or-later */
/* From overheard operations to events. */
#include "mapping/inap/bcsm.h"
#include "mapping/inap/codes.h"
#include "tests/mapping/inap/switch.h"

/* Members of an InitialDP, written out so that the decoder is not tested against our encoder alone. */
#define KEY "800101"
#define CALLING "830703130353551033"  /* CALLER */
#define CALLED_A "820703100252551034" /* CALLED */
#define DIALLED "81040210 1b32"	      /* star, 1, 2, 3 */
#define BCD "9f3803 91 21f3"	      /* +123 */
#define AT_OCI "9c0102"

static void initial_dp(enum inap_dialect_id dialect, const char *members)
{
	char hex[256];

	switch_new_call(dialect);
	snprintf(hex, sizeof(hex), "3080%s0000", members);
	switch_invoke_hex(TCAP_BEGIN, INAP_OP_INITIAL_DP, hex);
}

static void assert_event(enum event_type type, enum dp_type dp_type)
{
	assert_int_equal(bench.event.type, type);
	assert_int_equal(bench.event.dp_type, dp_type);
	assert_int_equal(bench.event.protocol, bench.dialect->protocol);
	assert_string_equal(bench.event.line.text, event_in(type, EVENTS_ORIGINATING) ? CALLER : CALLED);
	assert_string_equal(bench.event.calling.text, CALLER);
	assert_string_equal(bench.event.called.text, CALLED);
	assert_string_equal(bench.event.dialled.text, type == EVENT_OCI || type == EVENT_OAI ? CALLED : "");
}

TEST(every_event_of_every_dialect)
{
	for (enum inap_dialect_id id = 0; id < INAP_DIALECT_END; id++) {
		for (enum event_type event = EVENT_OAA; event <= EVENT_TB; event++) {
			uint64_t call;

			if (event_in(event, inap_dialects[id].triggers)) {
				switch_trigger(id, event);
				assert_event(event, DP_TDP_R);
			}
			if (!event_in(event, inap_dialects[id].notifies))
				continue;
			switch_trigger(id, event_in(event, EVENTS_ORIGINATING) ? EVENT_OCI : EVENT_TAA);
			call = bench.event.call;
			switch_notify(event);
			assert_event(event, DP_EDP_N);
			assert_int_equal(bench.event.call, call);
		}
	}
}

TEST(event_values_are_the_standards)
{
	static const char *const names[] = { NULL,  "OAA", "OCI", "OAI", "ORSF", "OCPB", "ONA",
					     "OA",  "OMC", "OD",  "OAB", NULL,	 "TAA",	 "TB",
					     "TNA", "TA",  "TMC", "TD",	 "TAB",	 "OTS",	 [26] = "TFSA" };

	for (long value = -8; value < 300; value++) {
		const char *name = value >= 0 && value < (long)ARRAY_SIZE(names) ? names[value] : NULL;

		assert_int_equal(inap_bcsm_event(value), name ? event_by_name(name) : EVENT_NONE);
	}
}

TEST(called_and_dialled_prefer_opposite_numbers)
{
	initial_dp(INAP_CS2, KEY DIALLED CALLED_A CALLING AT_OCI BCD);
	assert_string_equal(bench.event.called.text, CALLED);
	assert_string_equal(bench.event.dialled.text, "*123");
	initial_dp(INAP_CAP3, KEY CALLED_A CALLING AT_OCI BCD);
	assert_string_equal(bench.event.called.text, CALLED);
	assert_string_equal(bench.event.dialled.text, "+123");
	initial_dp(INAP_CS2, KEY DIALLED CALLING AT_OCI BCD);
	assert_string_equal(bench.event.called.text, "+123");
	initial_dp(INAP_CS2, KEY DIALLED CALLING AT_OCI);
	assert_string_equal(bench.event.called.text, "*123");
}

TEST(fillers_go_and_star_and_hash_stay)
{
	initial_dp(INAP_CS1, KEY "8205 8410 214c 0f" CALLING AT_OCI); /* odd, with ST and a filler */
	assert_string_equal(bench.event.called.text, "+12#4");
	initial_dp(INAP_CS1, KEY "8204 0310 21f3" CALLING AT_OCI); /* even, with ST */
	assert_string_equal(bench.event.called.text, "123");
	initial_dp(INAP_CAP2, KEY CALLING AT_OCI "9f3804 81 1a00fb");
	assert_string_equal(bench.event.dialled.text, "*100#");
}

TEST(a_forwarded_leg_belongs_to_the_forwarding_line)
{
	initial_dp(INAP_CAP2, KEY CALLED_A CALLING "8c0403102222" AT_OCI "9d0403101111");
	switch_notify(EVENT_OA);
	assert_happened("OCI 1111; OA 1111;");
	assert_string_equal(bench.event.calling.text, CALLER);
	initial_dp(INAP_CS1, KEY CALLED_A CALLING "8c0403102222" AT_OCI "9e020311");
	assert_happened("OCI 2222;");
	initial_dp(INAP_CS1, KEY CALLED_A CALLING AT_OCI "9d020310"); /* forwarded by a line that is not given */
	assert_happened("skipped;");
	initial_dp(INAP_CS1, KEY CALLED_A CALLING AT_OCI "9d00");
	assert_happened("OCI " CALLER ";");
	initial_dp(INAP_CS1, KEY CALLED_A CALLING "9c010c 9d0403101111");
	assert_happened("TAA " CALLED ";");
}

TEST(a_routing_number_changes_nothing)
{
	const struct disposition route = { DISPOSITION_ROUTE, .number = { "999" } };

	switch_trigger(INAP_CS2_DP, EVENT_OCI);
	scp_invoke(TCAP_CONTINUE, inap_disposition_encode(&route));
	bench.parties.called = route.number;
	bench.parties.redirecting = (struct number){ "888" };
	switch_request(EVENT_OA);
	assert_event(EVENT_OA, DP_EDP_R);
}

TEST(digits_dialled_after_the_trigger_are_learnt)
{
	initial_dp(INAP_CS2, KEY CALLING "9c0101");
	switch_invoke_hex(TCAP_CONTINUE, INAP_OP_EVENT_REPORT_BCSM, "3010 800102 a20b a009 800703100252551034");
	assert_event(EVENT_OCI, DP_EDP_R);
}

TEST(withheld_numbers_and_names_last_the_call)
{
	switch_new_call(INAP_CS2);
	bench.parties.calling_restricted = true;
	strcpy(bench.parties.calling_name, "Ada Lovelace");
	switch_report(TCAP_BEGIN, (struct inap_report){ .event = EVENT_TAA });
	switch_notify(EVENT_TB);
	assert_true(bench.event.calling_restricted);
	assert_string_equal(bench.event.calling_name, "Ada Lovelace");

	switch_trigger(INAP_CS2, EVENT_TAA);
	assert_false(bench.event.calling_restricted);
	scp_invoke(TCAP_CONTINUE,
		   (struct inap_invoke){ INAP_OP_CONTINUE_WITH_ARGUMENT,
					 from_hex("3015 8213 b1 420a62 2020616e642061206c6f6e67206f6e") });
	switch_notify(EVENT_TA);
	assert_string_equal(bench.event.calling_name, "B?b  and a long");
}

TEST(busy_or_unreachable)
{
	static const enum inap_dialect_id dialects[] = { INAP_CAP3, INAP_CS2_DP };

	for (size_t i = 0; i < ARRAY_SIZE(dialects); i++) {
		for (uint8_t cause = 0; cause < 32; cause++) {
			bool away = cause == 1 || cause == 3 || cause == 18 || cause == 20 || cause == 27;

			switch_new_call(dialects[i]);
			switch_report(TCAP_BEGIN, (struct inap_report){ EVENT_TB, .cause = cause });
			assert_int_equal(bench.event.cause, away ? CAUSE_UNREACHABLE : CAUSE_BUSY);
			switch_trigger(dialects[i], EVENT_TAA);
			switch_report(TCAP_CONTINUE, (struct inap_report){ EVENT_TB, .cause = cause });
			assert_int_equal(bench.event.cause, away ? CAUSE_UNREACHABLE : CAUSE_BUSY);
		}
	}
	initial_dp(INAP_CS1_PLUS, KEY CALLED_A "9c010d c803 028094"); /* Ericsson's tag, and a recommendation octet */
	assert_int_equal(bench.event.cause, CAUSE_UNREACHABLE);
}

TEST(a_call_disconnects_once)
{
	switch_trigger(INAP_CAP4, EVENT_TAA);
	switch_notify(EVENT_TMC);
	switch_notify(EVENT_TMC);
	switch_report(TCAP_CONTINUE, (struct inap_report){ EVENT_TD, .leg = 2 });
	assert_int_equal(bench.call_ends, 0);
	switch_report(TCAP_END, (struct inap_report){ EVENT_TD, .leg = 1 });
	assert_happened("TAA " CALLED "; TMC " CALLED "; TMC " CALLED "; TD " CALLED ";");
	assert_int_equal(bench.call_ends, 1);
	bench_assert_no_state();
}

TEST(other_points_give_no_event_and_no_error)
{
	initial_dp(INAP_CS2, KEY CALLED_A CALLING "9c0117");
	scp_invoke(TCAP_CONTINUE, inap_arm_encode_events(bench.dialect, EVENTS_TERMINATING, INAP_NOTIFY));
	switch_invoke_hex(TCAP_CONTINUE, INAP_OP_EVENT_REPORT_BCSM, "3003 8001fe");
	switch_invoke_hex(TCAP_CONTINUE, INAP_OP_EVENT_REPORT_BCSM, "3003 80011b");
	assert_happened("");
	switch_notify(EVENT_TA);
	assert_event(EVENT_TA, DP_EDP_N);
}

TEST(an_initial_dp_without_a_type_takes_the_subsystems)
{
	struct mapper_config config = *mapper_get_config(bench.mapper);

	initial_dp(INAP_CS1, KEY CALLED_A CALLING);
	assert_event(EVENT_OAI, DP_TDP_R);
	config.subsystems[241].default_event = EVENT_TAA;
	mapper_configure(bench.mapper, &config);
	initial_dp(INAP_CS1, KEY CALLED_A CALLING);
	assert_event(EVENT_TAA, DP_TDP_R);
}

TEST(trigger_type_notification_and_cell)
{
	initial_dp(INAP_CS2, KEY CALLED_A CALLING "ab03800101 90010c" AT_OCI);
	assert_event(EVENT_OCI, DP_TDP_N);
	assert_string_equal(bench.event.trigger, "emergencyService");
	assert_string_equal(bench.event.operation, "initialDP");
	initial_dp(INAP_CAP3, KEY CALLED_A CALLING AT_OCI "bf340b a309 8007 00f110 0002 0103");
	assert_null(bench.event.trigger);
	assert_string_equal(bench.event.cell, "001-01-2-259");
	switch_new_call(INAP_CS2_DP);
	switch_report(TCAP_UNIDIRECTIONAL, (struct inap_report){ .event = EVENT_TA });
	assert_event(EVENT_TA, DP_TDP_N);
	assert_string_equal(bench.event.operation, "tAnswer");
}

TEST(a_report_without_its_dialogue_is_skipped)
{
	switch_new_call(INAP_CAP2);
	switch_notify(EVENT_OA);
	assert_happened("skipped;");
	bench_assert_no_state();
}

TEST(a_bad_argument_costs_only_itself)
{
	initial_dp(INAP_CAP2, CALLED_A CALLING AT_OCI); /* no serviceKey */
	assert_happened("skipped;");
	initial_dp(INAP_CS1, KEY "820103" CALLING AT_OCI);
	assert_happened("skipped;");
	initial_dp(INAP_CS1, KEY CALLED_A "8300 9c010c");
	switch_invoke_hex(TCAP_CONTINUE, INAP_OP_EVENT_REPORT_BCSM, "3000");
	switch_notify(EVENT_TA);
	assert_happened("TAA " CALLED "; skipped; TA " CALLED ";");
}

TEST(cap_has_no_dp_specific_operations)
{
	switch_new_call(INAP_CAP3);
	switch_invoke_hex(TCAP_BEGIN, INAP_OP_FACILITY_SELECTED_AND_AVAILABLE, "300d a00b a000" CALLED_A);
	assert_happened("");
	switch_new_call(INAP_CS2_DP);
	switch_invoke_hex(TCAP_BEGIN, INAP_OP_FACILITY_SELECTED_AND_AVAILABLE, "300d a00b a000" CALLED_A);
	assert_happened("TFSA " CALLED ";");
}

TEST(a_call_is_kept_for_hours_but_not_past_its_end)
{
	switch_trigger(INAP_CAP2, EVENT_OCI);
	switch_notify(EVENT_OA);
	bench_wait(10 * HOUR);
	switch_notify(EVENT_OD);
	assert_event(EVENT_OD, DP_EDP_N);
	bench_wait(TCAP_BRIEF_LIFETIME);
	bench_assert_no_state();
}

#define MONITOR(test) cmocka_unit_test_setup_teardown(test, bench_set_up_monitor, rig_tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		MONITOR(every_event_of_every_dialect),
		MONITOR(event_values_are_the_standards),
		MONITOR(called_and_dialled_prefer_opposite_numbers),
		MONITOR(fillers_go_and_star_and_hash_stay),
		MONITOR(a_forwarded_leg_belongs_to_the_forwarding_line),
		MONITOR(a_routing_number_changes_nothing),
		MONITOR(digits_dialled_after_the_trigger_are_learnt),
		MONITOR(withheld_numbers_and_names_last_the_call),
		MONITOR(busy_or_unreachable),
		MONITOR(a_call_disconnects_once),
		MONITOR(other_points_give_no_event_and_no_error),
		MONITOR(an_initial_dp_without_a_type_takes_the_subsystems),
		MONITOR(trigger_type_notification_and_cell),
		MONITOR(a_report_without_its_dialogue_is_skipped),
		MONITOR(a_bad_argument_costs_only_itself),
		MONITOR(cap_has_no_dp_specific_operations),
		MONITOR(a_call_is_kept_for_hours_but_not_past_its_end),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
