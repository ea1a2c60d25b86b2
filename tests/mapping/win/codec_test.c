/* SPDX-License-Identifier: GPL-3.0-or-later */
/* ANSI-41's octet strings, and every argument and result that we can encode. */
#include "mapping/win/codec/digits.h"
#include "tests/mapping/win/network.h"

/* tests/e2e/test_win.py expects tshark to find these. */
static const struct win_values sample = {
	.id.min = MOBILE,
	.mdn = { LINE },
	.sender = { "12025559001" },
	.mscid = MSC,
	.has_area = true,
	.area = 0x0105,
	.has_cell = true,
	.cell = 0x0206,
	.billing_id = WIN_BILLING_ID(MSC, 70000),
	.segment = 2,
	.digits = { "*67#" },
	.destination = { "2025550198" },
	.redirecting = { "2025550199" },
	.calling = { "+13035550100" },
	.calling_name = "Ada",
	.trigger = WIN_T_BUSY,
	.can_arm = 0x187070,
	.can_operate = 3,
	.redirection_reason = WinRedirectionReason_unroutable,
	.access_denied = WinAccessDeniedReason_busy,
	.authorization_denied = WinAuthorizationDenied_stolenUnit,
	.deregistration_type = WinDeregistrationType_powerDown,
	.system_access_type = WinSystemAccessType_pageResponse,
	.failure_type = WinFailureType_callAbandoned,
	.release_cause = WinReleaseCause_calledParty,
	.action = WIN_ACTION_DISCONNECT_CALL,
	.route = { "2025550198" },
	.arming.dp_type = { [WIN_T_BUSY] = DP_TDP_R, [WIN_T_ANSWER] = DP_EDP_N },
	.scp_pc = SCP_PC,
	.scp_ssn = SCP_SSN,
};

static const char *digits_of(struct asn1_bytes octets)
{
	static struct win_digits digits;

	return win_digits_decode(&digits, octets) ?: digits.number.text;
}

TEST(digits_obey_their_count_and_encoding)
{
	assert_string_equal(digits_of(BYTES("\x02\x00\x01\x03\x02\x08")), "208");
	assert_string_equal(digits_of(BYTES("\x01\x01\x21\x04\x1d\xfe")), "+*1#");
	assert_string_equal(digits_of(BYTES("\x02\x00\x22\x05"
					    "55-01")),
			    "5501");
	assert_string_equal(digits_of(BYTES("\x02\x00\x22\x07Private")), "");
	assert_string_equal(digits_of(BYTES("\x02\x05\x21\x02\x21")), "");
	assert_string_equal(digits_of(BYTES("\x00\x00\xd3\x0a\x00\x00\x08")), "");
	assert_string_equal(digits_of(BYTES("\x02\x00")), "it is too short");
}

TEST(a_name_is_printable_and_short)
{
	char name[EVENT_NAME_SIZE];

	assert_true(win_name_decode(name, BYTES("\x20<A\r\nB\xff> and more than fits")));
	assert_string_equal(name, "<A  B > and mor");
	assert_false(win_name_decode(name, BYTES("\x21Zed")));
	win_name_decode(name, BYTES("\x30Zed"));
	assert_string_equal(name, "");
}

TEST(the_carrier_is_not_taken_for_the_digits)
{
	struct win_values values;

	assert_null(win_values_decode(&values,
				      BYTES("\xf2\x0f\x84\x06\x08\x00\x01\x03\x82\x08\x84\x05\x01\x00\x21\x02\x21")));
	assert_string_equal(values.digits.text, "12");
}

TEST(a_single_trigger_is_armed_by_its_own_type)
{
	struct win_values values;

	assert_null(win_values_decode(&values, BYTES("\xf2\x16\xbf\x82\x14\x12\xbf\x82\x16\x0e\xbf\x82\x1a\x0a"
						     "\x9f\x82\x17\x01\x41\x9f\x82\x01\x01\x03")));
	assert_int_equal(values.arming.dp_type[WIN_T_BUSY], DP_EDP_R);
}

TEST(every_argument_that_we_encode_is_one_that_we_accept)
{
	for (size_t i = 0; i < ARRAY_SIZE(win_operations); i++) {
		enum win_operation operation = win_operation_of(&win_operations[i]);
		const struct win_layout *layout = win_operation_layout(operation);

		assert_non_null(win_operations[i].name);
		if (!layout->others && operation != WIN_OP_CONNECTION_FAILURE_REPORT)
			continue;
		msc_queries(operation, &sample);
		if (layout->result)
			peer_answers(operation, &sample);
		assert_null(strstr(happened, "bad "));
		happened[0] = '\0';
	}
}

static void on_open(__attribute__((unused)) void *priv, const char *name, __attribute__((unused)) bool is_list)
{
	note("%s{", name);
}

static void on_close(__attribute__((unused)) void *priv)
{
	note("}");
}

static void on_value(__attribute__((unused)) void *priv, const char *name, const char *text)
{
	note("%s=%s;", name, text);
}

static void describe(enum tcap_component_type type, enum win_operation operation, struct asn1_bytes parameters)
{
	const struct tcap_component tcap = { .type = type, .parameter = parameters };
	struct mapper_component component = { &tcap,
					      .operation = operation_by_code(PROTOCOL_WIN, WIN_CODE(operation)) };

	operation_decode(PROTOCOL_WIN, &component);
	assert_null(component.fault);
	operation_describe(PROTOCOL_WIN, &component,
			   &(struct parameter_visitor){ .open = on_open, .close = on_close, .value = on_value });
}

TEST(parameters_are_shown_by_name)
{
	describe(TCAP_INVOKE, WIN_OP_T_DISCONNECT, win_argument_encode(WIN_OP_T_DISCONNECT, &sample));
	assert_happened("billingID=12-2-70000-2;triggerType=t-Busy;mscid=12-2;electronicSerialNumber=7866c18f;"
			"mobileIdentificationNumber=" MOBILE ";mobileDirectoryNumber=" LINE ";locationAreaID=261;"
			"servingCellID=518;timeDateOffset=0000;timeOfDay=0;callingPartyNumberDigits1=+13035550100;"
			"releaseCause=calledParty;");
	describe(TCAP_RESULT, WIN_OP_T_BUSY, win_result_encode(WIN_OP_T_BUSY, &sample));
	assert_happened("actionCode=disconnectCall;terminationList{pstnTermination{destinationDigits=2025550198;}}"
			"triggerAddressList{triggerList{pc-ssn=4-5-6 SSN 14;"
			"win-TriggerList=TDP-R: T_Busy; EDP-N: T_Answer;}}accessDeniedReason=busy;");
}

TEST(service_data_is_shown_by_name)
{
	describe(TCAP_INVOKE, WIN_OP_MODIFY,
		 BYTES("\xf2\x36\x9f\x81\x7c\x01\x01\xbf\x82\x07\x2d\xbf\x82\x06\x29\xbf\x82\x0f\x20\xbf\x82\x0e\x1c"
		       "\xbf\x81\x7a\x13\xbf\x81\x79\x0f\x9f\x81\x7b\x01\x02\x9f\x81\x78\x01\x02\x9f\x82\x00\x01\x03"
		       "\x9f\x81\x76\x01\x04\x9f\x81\x77\x01\x02"));
	assert_happened("databaseKey=01;modificationRequestList{modificationRequest{serviceDataAccessElementList{"
			"serviceDataAccessElement{dataAccessElementList{dataAccessElement{dataID=02;change=addDataItem;"
			"dataValue=03;}}serviceID=04;}}allOrNone=treatEachChangeIndependently;}}");
	describe(TCAP_RESULT, WIN_OP_MODIFY,
		 BYTES("\xf2\x24\xbf\x82\x08\x20\x9f\x81\x7d\x01\x01\xbf\x82\x11\x17\xbf\x82\x10\x13\xbf\x81\x7f\x0f"
		       "\xbf\x81\x7e\x0b\x9f\x81\x7b\x02\x9f\x5d\x9f\x81\x7d\x01\x02"));
	assert_happened("modificationResultList{dataResult=successful;serviceDataResultList{serviceDataResult{"
			"dataUpdateResultList{dataUpdateResult{dataID=9f5d;dataResult=unsuccessful;}}}}}");
	describe(TCAP_RESULT, WIN_OP_SERVICE_REQUEST, BYTES("\xf2\x0a\x9f\x82\x0a\x01\x20\x9f\x82\x0d\x01\x07"));
	assert_happened("resumePIC=select-Facility;scriptResult=07;");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		NETWORK_TEST(digits_obey_their_count_and_encoding),
		NETWORK_TEST(a_name_is_printable_and_short),
		NETWORK_TEST(the_carrier_is_not_taken_for_the_digits),
		NETWORK_TEST(a_single_trigger_is_armed_by_its_own_type),
		NETWORK_TEST(every_argument_that_we_encode_is_one_that_we_accept),
		NETWORK_TEST(parameters_are_shown_by_name),
		NETWORK_TEST(service_data_is_shown_by_name),
	};

	return cmocka_run_group_tests(tests, rig_start_recording, rig_stop_recording);
}
