/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The scf role: what is armed, and what the switch is told. */
#include "mapping/inap/codes.h"
#include "tests/mapping/inap/switch.h"

#define T_ENDS "TAB/1:N TD/1:N TD/2:N"

static void dispose(enum disposition_action action, const char *number)
{
	struct disposition disposition = { .action = action };

	OSMO_STRLCPY_ARRAY(disposition.number.text, number);
	assert_true(mapper_dispose(bench.mapper, bench.hold, &disposition));
}

/* A terminating call that has been armed, and let go on. */
static void follow(enum inap_dialect_id dialect, event_set notify, event_set request)
{
	bench_want(notify, request);
	switch_trigger(dialect, EVENT_TAA);
	happened[0] = '\0';
}

static void refuse(size_t component, enum tcap_component_type how)
{
	struct tcap_component refusal = how == TCAP_ERROR
						? tcap_error(&bench.received[component], 15, (struct asn1_bytes){ 0 })
						: tcap_reject(&bench.received[component], TCAP_MISTYPED_PARAMETER);

	switch_send(TCAP_CONTINUE, &refusal, 1);
}

TEST(an_unwatched_call_goes_on_and_leaves_nothing)
{
	for (enum inap_dialect_id id = 0; id < INAP_DIALECT_END; id++) {
		switch_trigger(id, EVENT_OCI);
		assert_happened("OCI " CALLER "; end: go;");
		bench_assert_no_state();
	}
	bench_want(E(OA) | E(TAA), 0); /* nothing that is still to come */
	switch_trigger(INAP_CS2, EVENT_TAA);
	assert_happened("TAA " CALLED "; end: go;");
}

TEST(each_version_is_armed_with_what_it_has)
{
	static const struct {
		enum inap_dialect_id dialect;
		const char *originating, *terminating;
	} cases[] = {
		{ INAP_CS1, "OAI/1:R OA/2:R ONA/2:R(30) OCPB/2:R ORSF/2:R OMC/1:R OAB/1:R OD/1:R OD/2:R",
		  "TA/2:R TNA/2:R(30) TMC/2:R TAB/1:R TD/1:R TD/2:R TB/2:R" },
		{ INAP_CS1_DP, "OAI/1:R OA/2:R ONA/2:R(30) OCPB/2:R ORSF/2:R OMC/1:R OD/1:R OD/2:R",
		  "TA/2:R TNA/2:R(30) TMC/2:R TD/1:R TD/2:R TB/2:R" },
		{ INAP_CS2, "OAI/1:R OA/2:R OTS/2:R ONA/2:R(30) OCPB/2:R ORSF/2:R OMC/1:R OAB/1:R OD/1:R OD/2:R",
		  "TA/2:R TNA/2:R(30) TMC/2:R TAB/1:R TD/1:R TD/2:R TFSA/2:R TB/2:R" },
		{ INAP_CS2_DP, "OAI/1:R OA/2:R ONA/2:R(30) OCPB/2:R ORSF/2:R OMC/1:R OAB/1:R OD/1:R OD/2:R",
		  "TA/2:R TNA/2:R(30) TMC/2:R TD/1:R TD/2:R TFSA/2:R TB/2:R" },
		{ INAP_CAP1, "OA/2:N OD/1:R OD/2:R", "TA/2:N TD/1:R TD/2:R" },
		{ INAP_CAP2, "OA/2:R ONA/2:R(30) OCPB/2:R ORSF/2:R OAB/1:N OD/1:R OD/2:R",
		  "TA/2:R TNA/2:R(30) TAB/1:N TD/1:R TD/2:R TB/2:R" },
		{ INAP_CAP3, "OA/2:R ONA/2:R(30) OCPB/2:R ORSF/2:R OAB/1:R OD/1:R OD/2:R",
		  "TA/2:R TNA/2:R(30) TAB/1:R TD/1:R TD/2:R TB/2:R" },
		{ INAP_CAP4, "OA/2:R OTS/2:R ONA/2:R(30) OCPB/2:R ORSF/2:R OMC/1:R* OAB/1:R OD/1:R OD/2:R",
		  "TA/2:R TNA/2:R(30) TMC/2:R* TAB/1:R TD/1:R TD/2:R TB/2:R" },
	};
	char expected[256];

	bench_want(0, EVENTS_CALL);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		switch_trigger(cases[i].dialect, EVENT_OCI);
		snprintf(expected, sizeof(expected), "OCI " CALLER "; continue: arm %s, go;", cases[i].originating);
		assert_happened(expected);
		switch_trigger(cases[i].dialect, EVENT_TAA);
		snprintf(expected, sizeof(expected), "TAA " CALLED "; continue: arm %s, go;", cases[i].terminating);
		assert_happened(expected);
	}
}

TEST(what_the_switch_shows_narrows_or_widens_the_list)
{
	struct mapper_config config = *mapper_get_config(bench.mapper);

	config.no_answer_s = 90;
	mapper_configure(bench.mapper, &config);
	bench_want(E(OTS) | E(OMC) | E(ONA) | E(TAA), 0);
	switch_new_call(INAP_CAP4); /* it offers the alerting point, but not DTMF */
	switch_invoke_hex(TCAP_BEGIN, INAP_OP_INITIAL_DP, "3017 800101 830703130353551033 9c0102 bf3b05 8503040040");
	assert_happened("OCI " CALLER "; continue: arm OTS/2:N ONA/2:N(40) OAB/1:N OD/1:N OD/2:N, go;");

	switch_new_call(INAP_CS1_DP);
	bench.context.len = 0;
	switch_report(TCAP_BEGIN, (struct inap_report){ .event = EVENT_OAI });
	assert_happened("OAI " CALLER "; continue: arm ONA/2:N(90) OMC/1:N OD/1:N OD/2:N, go;");

	switch_new_call(INAP_CS2); /* termAttempt, which comes before TAA */
	switch_invoke_hex(TCAP_BEGIN, INAP_OP_INITIAL_DP, "300f 800101 820703100252551034 9c0117");
	assert_happened("continue: arm " T_ENDS " TAA/1:N, go;");
}

TEST(notifications_are_never_instructed)
{
	bench_want(E(TA), 0);
	switch_trigger(INAP_CAP2, EVENT_TAA);
	assert_happened("TAA " CALLED "; continue: arm TA/2:N " T_ENDS ", go;");
	switch_notify(EVENT_TA);
	assert_int_equal(bench.event.hold, 0);
	switch_notify(EVENT_TD);
	switch_report(TCAP_CONTINUE, (struct inap_report){ EVENT_TD, .notification = true, .leg = 2 });
	assert_happened("TA " CALLED "; TD " CALLED ";");
	bench_wait(2 * SECOND);
	assert_happened("end;");
	bench_assert_no_state();
	assert_int_equal(bench.call_ends, 1);

	switch_new_call(INAP_CS2);
	switch_report(TCAP_BEGIN, (struct inap_report){ EVENT_TAA, .notification = true });
	assert_happened("TAA " CALLED "; end;");
	switch_report(TCAP_UNIDIRECTIONAL, (struct inap_report){ .event = EVENT_TAA });
	assert_happened("TAA " CALLED ";");
	follow(INAP_CS2, 0, E(TD));
	switch_report(TCAP_END, (struct inap_report){ .event = EVENT_TD });
	assert_happened("TD " CALLED ";");
	bench_assert_no_state();
}

TEST(points_follow_the_subscriptions)
{
	follow(INAP_CS2, E(TA) | E(TB), 0);
	bench_want(E(TA) | E(TB), 0);
	assert_happened("");
	bench_want(E(TA) | E(TMC), 0);
	assert_happened("continue: arm TMC/2:N TB/2:-;");
	switch_notify(EVENT_TA);
	switch_notify(EVENT_TMC);
	assert_happened("TA " CALLED "; TMC " CALLED "; continue: arm TMC/2:N;");
	bench_want(0, 0);
	assert_happened("end: arm TMC/2:- TD/1:- TD/2:-;");
	bench_assert_no_state();

	follow(INAP_CAP4, E(TMC), 0);
	switch_notify(EVENT_TMC);
	assert_happened("TMC " CALLED ";");
}

TEST(a_subscription_that_fires_leaves_nothing_armed)
{
	bench.fires_once = true;
	for (enum inap_dialect_id id = 0; id < INAP_DIALECT_END; id++) {
		follow(id, E(TA), 0);
		switch_notify(EVENT_TA);
		assert_happened("TA " CALLED "; end: arm TD/1:- TD/2:-;");
		bench_assert_no_state();
	}
}

TEST(a_request_is_armed_only_while_the_call_waits)
{
	follow(INAP_CAP3, 0, E(TA));
	bench_want(0, E(TA) | E(TD) | E(TB));
	assert_happened("continue: arm TB/2:N;");
	switch_request(EVENT_TA);
	assert_happened("TA " CALLED "; continue: arm TD/1:R TD/2:R, go;");
	switch_request(EVENT_TD);
	assert_happened("TD " CALLED "; end: go;");
}

TEST(each_disposition_in_each_version)
{
	bench_want(0, E(TAA));
	bench.verdict.hold_ms = 2000;
	for (enum inap_dialect_id id = 0; id < INAP_DIALECT_END; id++) {
		switch_trigger(id, EVENT_TAA);
		assert_happened("TAA " CALLED ";");
		dispose(DISPOSITION_CONTINUE, "");
		assert_happened("end: go;");
		switch_trigger(id, EVENT_TAA);
		dispose(DISPOSITION_RELEASE, "");
		assert_happened("TAA " CALLED "; end: release 21;");
		switch_trigger(id, EVENT_TAA);
		dispose(DISPOSITION_ROUTE, "+12025550199");
		assert_happened("TAA " CALLED "; end: connect +12025550199;");
		switch_trigger(id, EVENT_TAA);
		bench_wait(2 * SECOND);
		assert_happened("TAA " CALLED "; hold lost; end: go;");
		bench_assert_no_state();
	}
}

TEST(a_prefix_is_stripped_at_once)
{
	bench_want(E(OA), E(OCI));
	bench.verdict.disposition = (struct disposition){ DISPOSITION_ROUTE, .number = { "5550100" } };
	switch_trigger(INAP_CAP2, EVENT_OCI);
	assert_happened("OCI " CALLER "; continue: arm OA/2:N OAB/1:N OD/1:N OD/2:N, connect 5550100;");
}

TEST(an_answered_call_is_not_routed)
{
	bench.verdict.hold_ms = 2000;
	follow(INAP_CS2, 0, E(TA));
	switch_request(EVENT_TA);
	dispose(DISPOSITION_ROUTE, "5550100");
	assert_happened("TA " CALLED "; continue: go;");
}

TEST(a_waiting_call_is_held_for_long_then_connected)
{
	bench.verdict.hold_ms = 30000;
	bench_want(E(TA), E(TB));
	switch_trigger(INAP_CAP3, EVENT_TB);
	assert_happened("TB " CALLED "; continue: arm TAB/1:N, reset 35;");
	bench_wait(29 * SECOND);
	bench_want(E(TA), 0);
	assert_happened("");
	dispose(DISPOSITION_ROUTE, CALLED);
	assert_happened("continue: arm TA/2:N " T_ENDS ", connect " CALLED ";");
}

TEST(the_caller_gives_up_during_a_hold)
{
	bench.verdict.hold_ms = 30000;
	follow(INAP_CS1, 0, E(TB));
	switch_request(EVENT_TB);
	assert_happened("TB " CALLED "; continue: reset 35;");
	switch_notify(EVENT_TAB);
	assert_happened("hold lost; TAB " CALLED ";");
	assert_false(mapper_dispose(bench.mapper, bench.hold, &(struct disposition){ 0 }));
	bench_wait(MINUTE);
	assert_happened("end;");

	switch_trigger(INAP_CS2_DP, EVENT_TB); /* no operation reports the abandon */
	switch_send(TCAP_ABORT, NULL, 0);
	assert_happened("TB " CALLED "; continue: reset 35; hold lost;");

	follow(INAP_CAP3, 0, E(TB) | E(TAB));
	switch_request(EVENT_TB);
	bench.verdict.hold_ms = 0;
	switch_request(EVENT_TAB);
	assert_happened("TB " CALLED "; continue: reset 35; hold lost; TAB " CALLED "; end: go;");
	bench_assert_no_state();
}

TEST(cap_v1_cannot_hold_for_long)
{
	bench.verdict.hold_ms = 30000;
	follow(INAP_CAP1, 0, E(TAA));
	bench_wait(8 * SECOND);
	assert_happened("hold lost; end: go;");
}

TEST(a_call_cannot_be_routed_in_circles)
{
	bench.verdict.disposition = (struct disposition){ DISPOSITION_ROUTE, .number = { "1" } };
	follow(INAP_CS1, 0, E(TB));
	for (int i = 0; i < 4; i++) {
		switch_request(EVENT_TB);
		assert_happened("TB " CALLED "; continue: arm " T_ENDS " TB/2:R, connect 1;");
	}
	switch_request(EVENT_TB);
	assert_happened("TB " CALLED "; continue: arm " T_ENDS " TB/2:N, connect 1;");
}

static void check_activity_tests(enum inap_dialect_id dialect)
{
	struct tcap_component result;

	follow(dialect, E(TD), 0);
	switch_invoke_hex(TCAP_CONTINUE, INAP_OP_ACTIVITY_TEST, "");
	assert_happened("continue: result;");
	assert_int_equal(bench.received[0].id, bench.last_id);
	bench_wait(5 * MINUTE);
	assert_happened("continue: test;");
	result = tcap_result(&bench.received[0], (struct asn1_bytes){ 0 });
	switch_send(TCAP_CONTINUE, &result, 1);
	bench_wait(4 * MINUTE);
	assert_happened("");
	bench_wait(MINUTE);
	bench_wait(10 * SECOND);
	assert_happened("continue: test; abort;");
	bench_assert_no_state();
}

TEST(activity_tests_run_both_ways)
{
	check_activity_tests(INAP_CS2);
	check_activity_tests(INAP_CAP2);
	assert_int_equal(bench.call_ends, 2);
}

TEST(what_we_do_not_serve_is_refused)
{
	const struct tcap_component stray = { TCAP_RESULT, .has_id = true, .id = 99 };

	bench.malformed = true;
	switch_new_call(INAP_CS2);
	switch_invoke_hex(TCAP_BEGIN, 200, "");
	assert_happened("end: reject 101;");
	switch_new_call(INAP_CAP3);
	switch_invoke_hex(TCAP_BEGIN, INAP_OP_T_BUSY, "3000");
	assert_happened("end: reject 101;");
	switch_new_call(INAP_CAP3);
	bench.context.octets[bench.context.len - 1] = 61; /* short messages */
	switch_invoke_hex(TCAP_BEGIN, 60, "3000");
	assert_happened("abort context;");
	bench_assert_no_state();

	follow(INAP_CS2, E(TA), 0);
	switch_invoke_hex(TCAP_CONTINUE, INAP_OP_CONTINUE, "");
	switch_invoke_hex(TCAP_CONTINUE, INAP_OP_APPLY_CHARGING_REPORT, "0400");
	switch_send(TCAP_CONTINUE, &stray, 1);
	switch_invoke_hex(TCAP_CONTINUE, INAP_OP_EVENT_REPORT_BCSM, "3000");
	switch_notify(EVENT_TA);
	assert_happened("continue: reject 101; continue: reject 200; skipped; continue: reject 102; TA " CALLED ";");
}

TEST(a_call_goes_on_whatever_we_cannot_read)
{
	bench.malformed = true;
	bench_want(0, E(TB));
	switch_new_call(INAP_CAP2);
	switch_invoke_hex(TCAP_BEGIN, INAP_OP_INITIAL_DP, "3003 820500");
	assert_happened("skipped; end: go;");
	switch_new_call(INAP_CS2);
	switch_invoke_hex(TCAP_BEGIN, INAP_OP_INITIAL_DP, "3003 9c010c"); /* no number */
	assert_happened("skipped; end: go;");
	switch_new_call(INAP_CS1_PLUS);
	switch_invoke_hex(TCAP_BEGIN, INAP_OP_INITIAL_DP, "3003 9c01fe");
	assert_happened("end: go;");
	follow(INAP_CS2, 0, E(TB));
	switch_invoke_hex(TCAP_CONTINUE, INAP_OP_EVENT_REPORT_BCSM, "3000");
	assert_happened("skipped; end: arm TAB/1:- TD/1:- TD/2:- TB/2:-, go;");
	bench_assert_no_state();
}

TEST(a_call_goes_on_whatever_the_switch_refuses)
{
	follow(INAP_CS2, E(TA), 0);
	refuse(0, TCAP_ERROR); /* the arming, and so the Continue behind it */
	assert_happened("end: go;");

	follow(INAP_CS2, E(TA), 0);
	bench_want(E(TA) | E(TB), 0);
	refuse(0, TCAP_REJECT); /* this call does not wait */
	assert_happened("continue: arm TB/2:N;");
	switch_send(TCAP_END, NULL, 0);

	bench.verdict.hold_ms = 30000;
	follow(INAP_CS2, 0, E(TAA));
	refuse(1, TCAP_REJECT); /* ResetTimer */
	assert_happened("hold lost; end: arm TAB/1:-, go;");
	bench_assert_no_state();
}

TEST(the_first_operation_may_follow_the_begin)
{
	struct inap_invoke invoke;

	switch_new_call(INAP_CS2_DP);
	switch_send(TCAP_BEGIN, NULL, 0);
	assert_true(inap_report_encode(&invoke, bench.dialect,
				       &(struct inap_report){ EVENT_TAA, .parties = bench.parties }, true));
	switch_invoke(TCAP_CONTINUE, invoke);
	assert_happened("continue; TAA " CALLED "; end: go;");
	assert_int_equal(bench.event.dp_type, DP_TDP_R);

	switch_new_call(INAP_CS2);
	switch_send(TCAP_BEGIN, NULL, 0);
	bench_wait(10 * SECOND);
	assert_happened("continue; abort;");
	bench_assert_no_state();
}

TEST(shutdown_continues_and_disarms)
{
	bench.verdict.hold_ms = 2000;
	follow(INAP_CAP2, 0, E(TD));
	bench.wants.request |= E(OCI);
	switch_trigger(INAP_CS2, EVENT_OCI);
	mapper_shutdown(bench.mapper);
	assert_happened("OCI " CALLER "; hold lost; end: go; end: arm TAB/1:- TD/1:- TD/2:-;");
	switch_trigger(INAP_CS2, EVENT_OCI);
	assert_happened("OCI " CALLER "; end: go;");
	bench_assert_no_state();
}

#define SCF(test) cmocka_unit_test_setup_teardown(test, bench_set_up_scf, rig_tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		SCF(an_unwatched_call_goes_on_and_leaves_nothing),
		SCF(each_version_is_armed_with_what_it_has),
		SCF(what_the_switch_shows_narrows_or_widens_the_list),
		SCF(notifications_are_never_instructed),
		SCF(points_follow_the_subscriptions),
		SCF(a_subscription_that_fires_leaves_nothing_armed),
		SCF(a_request_is_armed_only_while_the_call_waits),
		SCF(each_disposition_in_each_version),
		SCF(a_prefix_is_stripped_at_once),
		SCF(an_answered_call_is_not_routed),
		SCF(a_waiting_call_is_held_for_long_then_connected),
		SCF(the_caller_gives_up_during_a_hold),
		SCF(cap_v1_cannot_hold_for_long),
		SCF(a_call_cannot_be_routed_in_circles),
		SCF(activity_tests_run_both_ways),
		SCF(what_we_do_not_serve_is_refused),
		SCF(a_call_goes_on_whatever_we_cannot_read),
		SCF(a_call_goes_on_whatever_the_switch_refuses),
		SCF(the_first_operation_may_follow_the_begin),
		SCF(shutdown_continues_and_disarms),
	};

	return cmocka_run_group_tests(tests, rig_start_recording, rig_stop_recording);
}
