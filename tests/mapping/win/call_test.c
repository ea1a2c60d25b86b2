/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Overheard WIN calls: their events, numbers and memory. */
#include "mapping/mobility/mobility.h"
#include "tests/mapping/win/network.h"

static void expect_event(unsigned int trigger, enum event_type type, enum event_cause cause)
{
	struct win_values call = call_of(trigger + 1);

	net.event = (struct event){ 0 };
	happened[0] = '\0';
	msc_reports(trigger, &call);
	assert_string_equal(event_name(net.event.type), event_name(type));
	assert_int_equal(net.event.cause, cause);
	assert_string_equal(net.event.line.text, LINE);
	assert_string_equal(net.event.trigger, win_trigger_name(trigger));
}

TEST(each_trigger_gives_its_event)
{
	static const struct {
		unsigned int first, last;
		enum event_type type;
		enum event_cause cause;
	} rows[] = {
		{ 1, 6, EVENT_OCI, 0 },
		{ 7, 7, EVENT_OAI, 0 },
		{ 8, 23, EVENT_OCI, 0 },
		{ 24, 31, EVENT_OAI, 0 },
		{ 32, 34, EVENT_TAA, 0 },
		{ 35, 35, EVENT_OAI, 0 },
		{ 36, 36, EVENT_OAA, 0 },
		{ 37, 37, EVENT_OAI, 0 },
		{ 38, 39, EVENT_TAA, 0 },
		{ 40, 40, EVENT_OA, 0 },
		{ 41, 41, EVENT_OD, 0 },
		{ 42, 42, EVENT_OCPB, 0 },
		{ 43, 43, EVENT_ONA, 0 },
		{ 64, 64, EVENT_TFSA, 0 },
		{ 65, 65, EVENT_TB, CAUSE_BUSY },
		{ 66, 66, EVENT_TNA, 0 },
		{ 67, 68, EVENT_TB, CAUSE_UNREACHABLE },
		{ 69, 69, EVENT_TA, 0 },
		{ 70, 70, EVENT_TD, 0 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		for (unsigned int trigger = rows[i].first; trigger <= rows[i].last; trigger++)
			expect_event(trigger, rows[i].type, rows[i].cause);
	}
}

TEST(an_absent_trigger_has_a_default_and_an_unknown_one_gives_nothing)
{
	struct win_values call = call_of(1);

	msc_queries(WIN_OP_ORIGINATION_REQUEST, &call);
	assert_null(net.event.trigger);
	assert_int_equal(net.event.dp_type, DP_UNKNOWN);
	msc_queries(WIN_OP_LOCATION_REQUEST, &call);
	assert_happened("OCI " LINE " #1;TAA " LINE " #1;");
	call = call_of(2);
	call.trigger = 100;
	msc_queries(WIN_OP_ANALYZED_INFORMATION, &call);
	msc_queries(WIN_OP_ORIGINATION_REQUEST, &call);
	assert_happened("");
}

TEST(redirections_and_denials_give_their_causes)
{
	static const char *const redirected[] = { "TB Busy",	    "TNA ",	      "", "TB Unreachable",
						  "TB Unreachable", "TB Unreachable", "" };
	static const char *const denied[] = { "TAA ",		"TB Unreachable", "TB Busy", "TAA ",
					      "TB Unreachable", "TB Unreachable", "TAA " };

	mobility_learn(mapper_mobility(net.mapper), &(struct mobile_id){ .min = MOBILE }, &NUMBER(LINE), 0);
	for (unsigned int i = 0; i < 3 * ARRAY_SIZE(denied); i++) {
		const unsigned int reason = i / 3;
		struct win_values call = call_of(i + 1);

		net.event = (struct event){ 0 };
		call.redirection_reason = call.access_denied = reason + 1;
		if (i % 3 == 2) {
			msc_queries(WIN_OP_LOCATION_REQUEST, &call);
			peer_answers(WIN_OP_LOCATION_REQUEST, &call);
		} else {
			msc_queries(i % 3 ? WIN_OP_TRANSFER_TO_NUMBER_REQUEST : WIN_OP_REDIRECTION_REQUEST, &call);
		}
		happened[0] = '\0';
		if (net.event.type)
			note("%s %s", event_name(net.event.type), event_cause_name(net.event.cause) ?: "");
		assert_happened(i % 3 == 2 ? denied[reason] : redirected[reason]);
	}
}

TEST(one_call_raises_each_event_once_and_carries_its_numbers)
{
	struct win_values call = call_of(1);

	net.note_ends = true;
	call.calling = NUMBER("+1" CALLER);
	strcpy(call.calling_name, "Ada Lovelace");
	call.trigger = WIN_MOBILE_TERMINATION;
	msc_queries(WIN_OP_LOCATION_REQUEST, &call);
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	call.destination = NUMBER("1234");
	msc_reports(39, &call);
	assert_happened("TAA " LINE " #1;");
	assert_string_equal(net.event.cell, "");

	call = call_of(1);
	call.segment = 3;
	call.has_area = call.has_cell = true;
	call.area = 300;
	msc_reports(WIN_T_ANSWER, &call);
	assert_string_equal(net.event.calling.text, "+1" CALLER);
	assert_string_equal(net.event.called.text, LINE);
	assert_string_equal(net.event.calling_name, "Ada Lovelace");
	assert_string_equal(net.event.cell, "12-2-300-0");
	msc_reports(WIN_T_DISCONNECT, &call);
	msc_reports(WIN_T_DISCONNECT, &call);
	assert_happened("TA " LINE " #1;TD " LINE " #1;end " LINE " #1;");
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	assert_happened("TAA " LINE " #2;");
}

TEST(an_originating_call_keeps_the_digits_that_were_dialled)
{
	struct win_values call = call_of(1);

	call.digits = NUMBER("*67#");
	msc_reports(WIN_ALL_CALLS, &call);
	assert_string_equal(net.event.dialled.text, "*67#");
	peer_answers(WIN_OP_ORIGINATION_REQUEST, &(struct win_values){ .route = { CALLER } });
	call.digits = call.destination = NUMBER(CALLER);
	msc_reports(WIN_O_NO_ANSWER, &call);
	assert_happened("OCI " LINE " #1;ONA " LINE " #1;");
	assert_string_equal(net.event.called.text, "*67#");
	assert_string_equal(net.event.calling.text, LINE);
}

TEST(a_withheld_number_stays_withheld_and_hides_the_name)
{
	struct win_values call = call_of(1);

	call.calling = NUMBER(CALLER);
	call.calling_restricted = true;
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	call.calling_restricted = false;
	strcpy(call.calling_name, "Ada");
	msc_reports(WIN_TERMINATING_RESOURCE_AVAILABLE, &call);
	assert_int_equal(net.event.type, EVENT_TFSA);
	assert_true(net.event.calling_restricted);
	assert_string_equal(net.event.calling.text, CALLER);
	assert_string_equal(net.event.calling_name, "");
}

TEST(a_name_that_is_looked_up_reaches_later_events)
{
	struct win_values call = call_of(1);

	msc_reports(WIN_INITIAL_TERMINATION, &call);
	msc_queries(WIN_OP_SERVICE_REQUEST, &call);
	peer_answers(WIN_OP_SERVICE_REQUEST, &(struct win_values){ .calling_name = "Ada" });
	msc_reports(WIN_T_BUSY, &call);
	assert_string_equal(net.event.calling_name, "Ada");
}

TEST(a_forwarded_call_has_state_for_each_line_and_side)
{
	struct win_values caller = call_of(1), first = call_of(1), second = call_of(1), leg;

	caller.id = (struct mobile_id){ .min = "3030000100" };
	caller.mdn = NUMBER(CALLER);
	second.id = (struct mobile_id){ .imsi = "310001234567890" };
	second.mdn = second.digits = NUMBER("2025550199");
	leg = caller;
	leg.redirecting = NUMBER(LINE);
	leg.digits = second.digits;

	msc_reports(WIN_CALLING_ROUTING_ADDRESS_AVAILABLE, &caller);
	msc_reports(WIN_INITIAL_TERMINATION, &first);
	msc_reports(WIN_T_NO_ANSWER, &first);
	msc_reports(WIN_CALLING_ROUTING_ADDRESS_AVAILABLE, &leg);
	assert_string_equal(net.event.dialled.text, "2025550199");
	msc_reports(WIN_INITIAL_TERMINATION, &second);
	msc_reports(WIN_O_ANSWER, &caller);
	assert_string_equal(net.event.called.text, LINE);
	assert_happened("OAI " CALLER " #1;TAA " LINE " #1;TNA " LINE " #1;OAI " LINE " #1;TAA 2025550199 #1;OA " CALLER
			" #1;");
}

TEST(the_line_is_the_mdn_then_the_record_then_the_digits)
{
	struct win_values call = call_of(1);

	call.mdn = NUMBER("");
	call.digits = NUMBER("5550143");
	msc_reports(WIN_O_ANSWER, &call);
	assert_happened("OAnswer: the network gave no number for the event's line;");
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	msc_reports(WIN_T_ANSWER, &call);
	assert_happened("TAA 5550143 #1;TA 5550143 #1;");
	hlr_queries(WIN_OP_QUALIFICATION_DIRECTIVE, &(struct win_values){ .id.min = MOBILE, .mdn = { LINE } });
	call.billing_id++;
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	assert_happened("TAA " LINE " #2;");
	assert_string_equal(net.event.called.text, "5550143");
}

TEST(two_forms_of_a_number_are_one_line)
{
	struct mapper_config config = *mapper_get_config(net.mapper);
	struct win_values call = call_of(1);

	numbering_init(&config.numbering, "1");
	mapper_configure(net.mapper, &config);
	call.digits = NUMBER("+1" LINE);
	msc_queries(WIN_OP_LOCATION_REQUEST, &call);
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	assert_happened("TAA +1" LINE " #1;");
}

TEST(without_a_billing_id_the_mobiles_latest_call_is_joined)
{
	struct win_values transfer = { .id.min = MOBILE, .redirection_reason = WinRedirectionReason_busy };

	for (unsigned int serial = 1; serial <= 2; serial++) {
		struct win_values call = call_of(serial);

		msc_queries(WIN_OP_LOCATION_REQUEST, &call);
		peer_answers(WIN_OP_LOCATION_REQUEST, &(struct win_values){ .id.min = MOBILE });
	}
	msc_queries(WIN_OP_TRANSFER_TO_NUMBER_REQUEST, &transfer);
	msc_queries(WIN_OP_TRANSFER_TO_NUMBER_REQUEST, &transfer);
	assert_happened("TAA " LINE " #1;TAA " LINE " #2;TB " LINE " #2 Busy;");
}

TEST(transfers_of_calls_that_were_never_seen_are_calls_of_their_own)
{
	struct win_values transfer = { .id.min = MOBILE, .redirection_reason = WinRedirectionReason_busy };
	struct win_values call = call_of(1);

	msc_reports(WIN_T_ANSWER, &call);
	msc_queries(WIN_OP_TRANSFER_TO_NUMBER_REQUEST, &transfer);
	msc_queries(WIN_OP_TRANSFER_TO_NUMBER_REQUEST, &transfer);
	assert_happened("TA " LINE " #1;TB " LINE " #2 Busy;TB " LINE " #3 Busy;");
}

TEST(a_serving_msc_may_have_a_billing_id_of_its_own)
{
	struct win_values call = call_of(1), other = call_of(2);

	msc_queries(WIN_OP_LOCATION_REQUEST, &call);
	call.billing_id = WIN_BILLING_ID(WIN_MSCID(13, 1), 9);
	msc_reports(WIN_T_ANSWER, &call);
	msc_reports(WIN_T_BUSY, &other);
	msc_reports(WIN_T_DISCONNECT, &call);
	assert_happened("TAA " LINE " #1;TA " LINE " #1;TB " LINE " #2 Busy;TD " LINE " #1;");
}

TEST(the_detection_point_type_comes_from_the_call_then_the_profile_then_the_package)
{
	struct win_values profile = { .id.min = MOBILE }, result = { 0 }, call = call_of(1);

	profile.arming.dp_type[WIN_T_BUSY] = profile.arming.dp_type[WIN_T_DISCONNECT] = DP_TDP_N;
	result.arming.dp_type[WIN_T_BUSY] = DP_EDP_R;
	result.arming.dp_type[WIN_T_ANSWER] = DP_EDP_N;
	hlr_queries(WIN_OP_QUALIFICATION_DIRECTIVE, &profile);
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	assert_int_equal(net.event.dp_type, DP_TDP_R);
	peer_answers(WIN_OP_ANALYZED_INFORMATION, &result);
	msc_reports(WIN_T_BUSY, &call);
	assert_int_equal(net.event.dp_type, DP_EDP_R);
	msc_reports(WIN_T_ANSWER, &call);
	assert_int_equal(net.event.dp_type, DP_EDP_N);
	msc_reports(WIN_T_DISCONNECT, &call);
	assert_int_equal(net.event.dp_type, DP_TDP_N);
	call = call_of(2);
	call.trigger = WIN_T_NO_ANSWER;
	msc_notifies(WIN_OP_T_NO_ANSWER, &call);
	assert_int_equal(net.event.dp_type, DP_TDP_N);
}

TEST(long_calls_keep_their_context_with_or_without_an_answer)
{
	struct win_values answered = call_of(1), silent = call_of(2);

	answered.calling = silent.calling = NUMBER(CALLER);
	msc_reports(WIN_INITIAL_TERMINATION, &answered);
	msc_reports(WIN_T_ANSWER, &answered);
	msc_reports(WIN_INITIAL_TERMINATION, &silent);
	happened[0] = '\0';
	for (int hour = 0; hour < 20; hour++)
		pass(HOUR);
	for (unsigned int serial = 1; serial <= 2; serial++) {
		struct win_values call = call_of(serial);

		msc_reports(WIN_T_DISCONNECT, &call);
		assert_string_equal(net.event.calling.text, CALLER);
	}
	assert_happened("TD " LINE " #1;TD " LINE " #2;");
}

TEST(a_billing_id_that_comes_round_again_is_a_new_call)
{
	struct win_values call = call_of(1);

	net.note_ends = true;
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	pass(2 * MINUTE);
	msc_reports(WIN_INITIAL_TERMINATION, &call);
	assert_happened("TAA " LINE " #1;end " LINE " #1;TAA " LINE " #2;");
}

/* Returns the blocks in use after `count` more calls, each of which stops at `last`. */
static size_t blocks_after_calls(unsigned int count, enum win_trigger last)
{
	static unsigned int serial;

	net.uncaptured = TOO_MANY;
	while (count--) {
		struct asn1_mark mark = asn1_mark();
		struct win_values call = call_of(++serial);

		call.trigger = last;
		msc_notifies(win_trigger_operation(last), &call);
		happened[0] = '\0';
		net.now += SECOND;
		asn1_release(mark);
	}
	return talloc_total_blocks(net.mapper);
}

TEST(calls_whose_end_is_never_shown_take_bounded_memory)
{
	size_t idle, full;

	blocks_after_calls(1, WIN_T_ANSWER);
	pass(25 * HOUR);
	idle = talloc_total_blocks(net.mapper);
	assert_in_range(blocks_after_calls(2000, WIN_T_BUSY), idle, idle + 310);
	full = blocks_after_calls(30400, WIN_INITIAL_TERMINATION);
	assert_in_range(blocks_after_calls(1000, WIN_INITIAL_TERMINATION), idle, full);
	assert_in_range(blocks_after_calls(1000, WIN_T_ANSWER), idle, full);
	pass(25 * HOUR);
	assert_in_range(talloc_total_blocks(net.mapper), 0, idle);
}

TEST(one_billing_id_holds_a_bounded_number_of_lines)
{
	struct win_values call = call_of(1);

	net.note_ends = true;
	call.id = (struct mobile_id){ 0 };
	for (int i = 0; i <= 16; i++) {
		happened[0] = '\0';
		snprintf(call.mdn.text, sizeof(call.mdn.text), "%d", 100 + i);
		msc_reports(WIN_INITIAL_TERMINATION, &call);
	}
	assert_happened("end 100 #1;TAA 116 #1;");
}

TEST(a_bad_argument_is_named_and_skipped)
{
	struct win_values call = call_of(1);

	net.uncaptured = MALFORMED;
	msc_queries_raw(WIN_OP_LOCATION_REQUEST, BYTES("\xf2\x07\x84\x05\x01\x00\x21\x0a\x21"));
	assert_happened("LocationRequest: bad argument: digits: it holds fewer digits than it counts;");
	msc_queries_raw(WIN_OP_LOCATION_REQUEST, BYTES("\xf2\x00"));
	assert_happened("LocationRequest: bad argument: digits: it is missing;");
	msc_queries(WIN_OP_LOCATION_REQUEST, &call);
	assert_happened("TAA " LINE " #1;");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		NETWORK_TEST(each_trigger_gives_its_event),
		NETWORK_TEST(an_absent_trigger_has_a_default_and_an_unknown_one_gives_nothing),
		NETWORK_TEST(redirections_and_denials_give_their_causes),
		NETWORK_TEST(one_call_raises_each_event_once_and_carries_its_numbers),
		NETWORK_TEST(an_originating_call_keeps_the_digits_that_were_dialled),
		NETWORK_TEST(a_withheld_number_stays_withheld_and_hides_the_name),
		NETWORK_TEST(a_name_that_is_looked_up_reaches_later_events),
		NETWORK_TEST(a_forwarded_call_has_state_for_each_line_and_side),
		NETWORK_TEST(the_line_is_the_mdn_then_the_record_then_the_digits),
		NETWORK_TEST(two_forms_of_a_number_are_one_line),
		NETWORK_TEST(without_a_billing_id_the_mobiles_latest_call_is_joined),
		NETWORK_TEST(transfers_of_calls_that_were_never_seen_are_calls_of_their_own),
		NETWORK_TEST(a_serving_msc_may_have_a_billing_id_of_its_own),
		NETWORK_TEST(the_detection_point_type_comes_from_the_call_then_the_profile_then_the_package),
		NETWORK_TEST(long_calls_keep_their_context_with_or_without_an_answer),
		NETWORK_TEST(a_billing_id_that_comes_round_again_is_a_new_call),
		NETWORK_TEST(calls_whose_end_is_never_shown_take_bounded_memory),
		NETWORK_TEST(one_billing_id_holds_a_bounded_number_of_lines),
		NETWORK_TEST(a_bad_argument_is_named_and_skipped),
	};

	return cmocka_run_group_tests(tests, rig_start_recording, rig_stop_recording);
}
