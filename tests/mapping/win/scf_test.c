/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The scf role in WIN: results, arming and holds. */
#include "tests/mapping/win/network.h"

#define E(name) EVENT_BIT(EVENT_##name)
#define TAA "TAA " LINE " #1;"
#define TB "TB " LINE " #1 Busy;"
#define CONTINUED "response result continue;"
#define RESET "conversation ResetTimer;"

static struct win_values call;

static void watch(event_set notify, event_set request, uint32_t hold_ms)
{
	net.on_link = true;
	net.wants = (struct event_wants){ notify, request };
	net.verdict = (struct verdict){ .hold_ms = hold_ms };
	call = call_of(1);
}

static void hold_at_busy(uint32_t hold_ms)
{
	watch(0, E(TB), hold_ms);
	msc_reports(WIN_T_BUSY, &call);
	assert_happened(TB RESET);
}

static void dispose(enum disposition_action action, uint8_t cause, const char *number)
{
	struct disposition disposition = { .action = action, .cause = cause };

	OSMO_STRLCPY_ARRAY(disposition.number.text, number);
	assert_true(mapper_dispose(net.mapper, net.event.hold, &disposition));
}

static void msc_goes_on(enum tcap_msg_type type, const struct tcap_component *component)
{
	deliver(true, (struct tcap_msg){ .type = type,
					 .otid = net.tid,
					 .dtid = net.scp_tid,
					 .components = component,
					 .n_components = component != NULL });
}

static void msc_reports_failure(enum tcap_msg_type package, uint8_t type)
{
	const struct win_values failure = { .failure_type = type };
	struct tcap_component report = invoke_of(WIN_OP_CONNECTION_FAILURE_REPORT,
						 win_argument_encode(WIN_OP_CONNECTION_FAILURE_REPORT, &failure));

	msc_goes_on(package, &report);
}

TEST(every_request_on_an_unwatched_line_is_continued)
{
	static const enum win_trigger requests[] = { 36, 1, 37, 42, 43, 38, 64, 65, 66, 67 };

	watch(0, 0, 0);
	for (size_t i = 0; i < ARRAY_SIZE(requests); i++) {
		call.billing_id++;
		msc_reports(requests[i], &call);
		assert_string_equal(strchr(happened, ';') + 1, CONTINUED);
		happened[0] = '\0';
	}
	assert_int_equal(tcap_stack_count(mapper_tcap(net.mapper)), 0);
}

TEST(what_is_overheard_is_not_answered)
{
	watch(0, E(TAA), 2000);
	net.on_link = false;
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	assert_happened(TAA);
	assert_int_equal(net.event.hold, 0);
}

TEST(wanted_triggers_of_the_calls_side_are_armed_with_its_end)
{
	watch(E(TAA) | E(TNA) | E(OA), E(TB) | E(TA), 0);
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	assert_happened(TAA "response result continue T_Busy=TDP-R T_No_Answer=TDP-N T_No_Page_Response=TDP-R "
			    "T_Unroutable=TDP-R T_Answer=TDP-N T_Disconnect=TDP-N;");
	watch(E(OCI) | E(OAI), E(ONA), 0);
	call.billing_id++;
	msc_reports(WIN_ALL_CALLS, &call);
	assert_happened("OCI " LINE " #2;response result continue Calling_Routing_Address_Available=TDP-N "
			"O_Disconnect=TDP-N O_No_Answer=TDP-R;");
}

TEST(arming_keeps_within_the_switchs_capability)
{
	watch(EVENTS_CALL, 0, 0);
	call.can_arm = 0x187070;
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	assert_happened(TAA "response result continue T_Answer=TDP-N T_Disconnect=TDP-N;");
	watch(E(TB), 0, 0);
	call.can_arm = 0x187070;
	msc_reports(39, &call);
	assert_happened(CONTINUED);
}

TEST(a_call_that_is_armed_and_never_answered_is_forgotten)
{
	watch(E(TA), 0, 0);
	net.note_ends = true;
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	happened[0] = '\0';
	pass(5 * MINUTE);
	assert_happened("end " LINE " #1;");
}

TEST(a_notification_gets_no_instruction)
{
	struct win_values profile = {
		.id.min = MOBILE, .arming.dp_type[WIN_T_NO_ANSWER] = DP_TDP_N, .scp_pc = SCP_PC, .scp_ssn = SCP_SSN
	};

	hlr_queries(WIN_OP_QUALIFICATION_DIRECTIVE, &profile);
	watch(0, EVENTS_CALL, 2000);
	call.trigger = WIN_T_BUSY;
	msc_notifies(WIN_OP_T_BUSY, &call);
	assert_happened(TB);
	msc_reports(WIN_T_NO_ANSWER, &call);
	assert_happened("TNA " LINE " #1;response result;");
	call.trigger = WIN_T_ANSWER;
	msc_queries(WIN_OP_T_ANSWER, &call);
	assert_happened("TA " LINE " #1;response;");
	msc_reports(WIN_T_DISCONNECT, &call);
	assert_happened("TD " LINE " #1;response result;");
	assert_int_equal(mapper_held_calls(net.mapper), 0);
}

TEST(a_short_hold_ends_in_its_disposition_or_continues)
{
	watch(0, E(TAA), 2000);
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	assert_happened(TAA);
	dispose(DISPOSITION_RELEASE, 0, "");
	assert_happened("response result disconnect;");
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	dispose(DISPOSITION_ROUTE, 0, "+442079460123");
	assert_happened("TAA " LINE " #2;response result route=+442079460123;");
	call.billing_id++;
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	pass(2 * SECOND);
	assert_happened("TAA " LINE " #3;lost;" CONTINUED);
}

TEST(a_prefix_is_stripped_at_once)
{
	watch(0, E(OCI), 0);
	net.verdict.disposition = (struct disposition){ .action = DISPOSITION_ROUTE, .number = { CALLER } };
	call.digits = NUMBER("*70" CALLER);
	msc_reports(WIN_ALL_CALLS, &call);
	assert_happened("OCI " LINE " #1;response result route=" CALLER ";");
}

TEST(a_route_where_the_result_has_no_place_for_one_continues)
{
	watch(0, E(TFSA), 2000);
	msc_reports(WIN_TERMINATING_RESOURCE_AVAILABLE, &call);
	dispose(DISPOSITION_ROUTE, 0, CALLER);
	assert_happened("TFSA " LINE " #1;" CONTINUED);
}

TEST(a_location_request_is_released_by_a_denial)
{
	watch(0, E(TAA), 2000);
	msc_queries(WIN_OP_LOCATION_REQUEST, &call);
	dispose(DISPOSITION_RELEASE, 0, "");
	assert_happened(TAA "response result denied=4;");
}

TEST(a_long_hold_resets_the_switchs_timer)
{
	hold_at_busy(300000);
	for (int i = 0; i < 20; i++) {
		pass(10 * SECOND);
		assert_happened(RESET);
	}
	dispose(DISPOSITION_RELEASE, Q850_USER_BUSY, "");
	pass(MINUTE);
	assert_happened("response result disconnect denied=3;");
}

TEST(a_route_to_the_line_itself_does_not_trigger_again)
{
	hold_at_busy(30000);
	dispose(DISPOSITION_ROUTE, 0, LINE);
	assert_happened("response result route=" LINE ";");
	call.segment++;
	msc_reports(WIN_T_BUSY, &call);
	assert_happened(CONTINUED);
}

TEST(a_switch_whose_timer_cannot_be_reset_is_answered_in_time)
{
	watch(0, E(TB), 30000);
	call.can_operate = 0;
	msc_reports(WIN_T_BUSY, &call);
	pass(10 * SECOND);
	assert_happened(TB "lost;" CONTINUED);
}

TEST(so_is_one_that_rejects_the_reset)
{
	hold_at_busy(30000);
	msc_goes_on(TCAP_CONTINUE, &(struct tcap_component){ .type = TCAP_REJECT,
							     .has_id = true,
							     .id = 1,
							     .problem = TCAP_ANSI_UNRECOGNIZED_OPERATION });
	pass(10 * SECOND);
	assert_happened("lost;" CONTINUED);
}

TEST(an_abandon_ends_the_hold_and_the_call)
{
	net.note_ends = true;
	hold_at_busy(30000);
	msc_reports_failure(TCAP_CONTINUE, WinFailureType_callAbandoned);
	pass(MINUTE);
	assert_happened("lost;end " LINE " #1;response;");
	assert_false(mapper_dispose(net.mapper, net.event.hold, &(struct disposition){ 0 }));
}

TEST(so_does_one_in_a_response)
{
	net.note_ends = true;
	hold_at_busy(30000);
	msc_reports_failure(TCAP_END, WinFailureType_callAbandoned);
	pass(MINUTE);
	assert_happened("lost;end " LINE " #1;");
}

TEST(another_failure_continues_the_call)
{
	hold_at_busy(30000);
	msc_reports_failure(TCAP_CONTINUE, WinFailureType_ssftExpiration);
	assert_happened("lost;" CONTINUED);
}

TEST(an_abort_ends_the_hold)
{
	hold_at_busy(30000);
	msc_goes_on(TCAP_ABORT, NULL);
	pass(MINUTE);
	assert_happened("lost;");
}

TEST(a_disconnect_in_another_transaction_ends_the_hold)
{
	hold_at_busy(30000);
	call.trigger = WIN_T_DISCONNECT;
	msc_notifies(WIN_OP_T_DISCONNECT, &call);
	pass(MINUTE);
	assert_happened("TD " LINE " #1;lost;" CONTINUED);
}

TEST(shutdown_continues_held_calls_and_new_ones)
{
	hold_at_busy(30000);
	mapper_shutdown(net.mapper);
	assert_happened("lost;" CONTINUED);
	call.billing_id++;
	msc_reports(WIN_T_BUSY, &call);
	assert_happened("TB " LINE " #2 Busy;" CONTINUED);
}

TEST(an_unreadable_request_is_continued)
{
	watch(0, 0, 0);
	net.uncaptured = MALFORMED;
	msc_queries_raw(WIN_OP_ANALYZED_INFORMATION, BYTES("\xf2\x03\x81\x01\x00"));
	assert_happened("AnalyzedInformation: bad argument: billingID: it is too short;" CONTINUED);
	msc_queries_raw(WIN_OP_MS_INACTIVE, BYTES("\xf2\x00"));
	assert_happened("MSInactive: bad argument: mobileIdentificationNumber: it is missing;response reject 203;");
}

TEST(what_we_do_not_serve_is_refused)
{
	hlr_queries(WIN_OP_QUALIFICATION_DIRECTIVE, &(struct win_values){ .id.min = MOBILE, .mdn = { LINE } });
	watch(0, 0, 0);
	call.redirection_reason = WinRedirectionReason_busy;
	msc_queries(WIN_OP_REDIRECTION_REQUEST, &call);
	assert_happened(TB "response OperationNotSupported;");
	net.uncaptured = MALFORMED;
	msc_queries_raw(200, BYTES("\xf2\x00"));
	assert_happened("response reject 202;");
	net.scp_tid = (struct tcap_tid){ 99, 4 };
	msc_goes_on(TCAP_CONTINUE, NULL);
	deliver(true, query_of(NULL, 0));
	assert_happened("abort;abort;");
}

TEST(a_stray_result_is_rejected_and_the_hold_goes_on)
{
	hold_at_busy(30000);
	net.uncaptured = MALFORMED;
	msc_goes_on(TCAP_CONTINUE, &(struct tcap_component){ .type = TCAP_RESULT, .has_id = true, .id = 99 });
	assert_happened("conversation reject 301;");
	dispose(DISPOSITION_CONTINUE, 0, "");
	assert_happened(CONTINUED);
}

TEST(mobility_is_acknowledged)
{
	hlr_queries(WIN_OP_QUALIFICATION_DIRECTIVE, &(struct win_values){ .id.min = MOBILE, .mdn = { LINE } });
	watch(0, 0, 0);
	msc_queries(WIN_OP_REGISTRATION_NOTIFICATION, &call);
	msc_queries(WIN_OP_MS_INACTIVE, &call);
	assert_happened("REG " LINE " 12-2;response result;UNREGNTWK " LINE ";response result;");
}

TEST(without_permission_the_transaction_stays_open)
{
	struct tcap_component invokes[2] = { 0 };
	struct tcap_msg query = query_of(invokes, 2);

	watch(0, E(TB), 2000);
	call.trigger = WIN_T_BUSY;
	invokes[0] = invokes[1] = invoke_of(WIN_OP_T_BUSY, win_argument_encode(WIN_OP_T_BUSY, &call));
	query.without_permission = true;
	deliver(true, query);
	assert_happened(TB "conversation result continue result continue;");
}

static unsigned int draw(unsigned int bound)
{
	static unsigned int seed = 41;

	return (unsigned int)rand_r(&seed) % bound;
}

static struct win_values call_at_random(void)
{
	static const struct number numbers[] = { { "" }, { LINE }, { CALLER } };
	struct win_values values = call_of(draw(4));

	values.billing_id = draw(5) ? WIN_BILLING_ID(MSC + draw(2), draw(4)) : 0;
	values.id.min[draw(2)] = draw(4) ? '1' : '\0';
	values.mdn = numbers[draw(3)];
	values.calling = numbers[draw(3)];
	values.redirecting = numbers[draw(8) ? 0 : draw(3)];
	values.can_operate = draw(2);
	return values;
}

TEST(whatever_the_order_of_events_no_call_is_left_waiting)
{
	size_t idle;

	watch(EVENTS_CALL, EVENTS_CALL, 15000);
	net.uncaptured = TOO_MANY;
	idle = talloc_total_blocks(net.mapper);
	for (int step = 0; step < 20000; step++) {
		const struct disposition disposition = { .action = draw(3), .number = { LINE } };
		enum win_trigger trigger = draw(2) ? 36 + draw(8) : 64 + draw(7);
		struct asn1_mark mark = asn1_mark();

		call = call_at_random();
		net.on_link = draw(4);
		msc_reports(trigger, &call);
		if (disposition_legal(PROTOCOL_WIN, net.event.type, disposition.action) && draw(2))
			mapper_dispose(net.mapper, net.event.hold, &disposition);
		happened[0] = '\0';
		if (!draw(4))
			msc_reports_failure(draw(2) ? TCAP_CONTINUE : TCAP_END, 1 + draw(2));
		happened[0] = '\0';
		pass(draw(50) ? draw(3) * SECOND : draw(10) * MINUTE);
		asn1_release(mark);
	}
	pass(MINUTE);
	assert_int_equal(mapper_held_calls(net.mapper), 0);
	pass(25 * HOUR);
	pass(25 * HOUR);
	assert_int_equal(tcap_stack_count(mapper_tcap(net.mapper)), 0);
	assert_in_range(talloc_total_blocks(net.mapper), 0, idle + 4); /* the mobiles stay on record */
}

TEST(a_query_is_answered_however_its_argument_is_damaged)
{
	watch(0, 0, 0);
	net.uncaptured = TOO_MANY;
	call.trigger = WIN_INITIAL_TERMINATION;
	call.calling = NUMBER(CALLER);
	strcpy(call.calling_name, "Ada");
	for (int step = 0; step < 20000; step++) {
		struct asn1_mark mark = asn1_mark();
		struct asn1_bytes argument = win_argument_encode(WIN_OP_ANALYZED_INFORMATION, &call);

		/* The set's own tag and length are left, or it would be TCAP that objects. */
		for (unsigned int i = draw(3); i < 3; i++)
			((uint8_t *)argument.data)[3 + draw(argument.len - 3)] = draw(256);
		msc_queries_raw(WIN_OP_ANALYZED_INFORMATION, argument);
		assert_non_null(strstr(happened, CONTINUED));
		happened[0] = '\0';
		asn1_release(mark);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		NETWORK_TEST(every_request_on_an_unwatched_line_is_continued),
		NETWORK_TEST(what_is_overheard_is_not_answered),
		NETWORK_TEST(wanted_triggers_of_the_calls_side_are_armed_with_its_end),
		NETWORK_TEST(arming_keeps_within_the_switchs_capability),
		NETWORK_TEST(a_call_that_is_armed_and_never_answered_is_forgotten),
		NETWORK_TEST(a_notification_gets_no_instruction),
		NETWORK_TEST(a_short_hold_ends_in_its_disposition_or_continues),
		NETWORK_TEST(a_prefix_is_stripped_at_once),
		NETWORK_TEST(a_route_where_the_result_has_no_place_for_one_continues),
		NETWORK_TEST(a_location_request_is_released_by_a_denial),
		NETWORK_TEST(a_long_hold_resets_the_switchs_timer),
		NETWORK_TEST(a_route_to_the_line_itself_does_not_trigger_again),
		NETWORK_TEST(a_switch_whose_timer_cannot_be_reset_is_answered_in_time),
		NETWORK_TEST(so_is_one_that_rejects_the_reset),
		NETWORK_TEST(an_abandon_ends_the_hold_and_the_call),
		NETWORK_TEST(so_does_one_in_a_response),
		NETWORK_TEST(another_failure_continues_the_call),
		NETWORK_TEST(an_abort_ends_the_hold),
		NETWORK_TEST(a_disconnect_in_another_transaction_ends_the_hold),
		NETWORK_TEST(shutdown_continues_held_calls_and_new_ones),
		NETWORK_TEST(an_unreadable_request_is_continued),
		NETWORK_TEST(what_we_do_not_serve_is_refused),
		NETWORK_TEST(a_stray_result_is_rejected_and_the_hold_goes_on),
		NETWORK_TEST(mobility_is_acknowledged),
		NETWORK_TEST(without_permission_the_transaction_stays_open),
		NETWORK_TEST(whatever_the_order_of_events_no_call_is_left_waiting),
		NETWORK_TEST(a_query_is_answered_however_its_argument_is_damaged),
	};

	return cmocka_run_group_tests(tests, rig_start_recording, rig_stop_recording);
}
