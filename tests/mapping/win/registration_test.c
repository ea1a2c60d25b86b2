/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The five mobility events from ANSI-41. The register's own rules are tested with it. */
#include "tests/mapping/win/network.h"

static const struct win_values profile = { .mdn = { LINE } };

static struct win_values mobile_at(unsigned int switch_number)
{
	struct win_values mobile = {
		.id.min = MOBILE, .mscid = WIN_MSCID(12, switch_number), .has_area = true, .area = 5
	};

	snprintf(mobile.sender.text, sizeof(mobile.sender.text), "1202555900%u", switch_number);
	net.msc_pc = MSC_PC + switch_number;
	return mobile;
}

static void registers(unsigned int switch_number)
{
	struct win_values mobile = mobile_at(switch_number);

	msc_queries(WIN_OP_REGISTRATION_NOTIFICATION, &mobile);
	peer_answers(WIN_OP_REGISTRATION_NOTIFICATION, &profile);
}

TEST(registrations_attach_and_move_a_mobile)
{
	registers(1);
	registers(1);
	registers(2);
	assert_happened("REG " LINE " 12-1-5;LUSV " LINE " 12-1-5;LUDV " LINE " 12-2-5;");
}

TEST(an_imsi_names_a_mobile_too_and_the_cell_is_cut_short)
{
	msc_queries(WIN_OP_REGISTRATION_NOTIFICATION,
		    &(struct win_values){ .id.imsi = "310001234567890", .mscid = MSC });
	peer_answers(WIN_OP_REGISTRATION_NOTIFICATION, &profile);
	assert_happened("REG " LINE " 12-2;");
}

TEST(a_denial_or_an_error_gives_nothing)
{
	struct win_values mobile = mobile_at(1);

	registers(1);
	happened[0] = '\0';
	msc_queries(WIN_OP_REGISTRATION_NOTIFICATION, &mobile);
	peer_answers(WIN_OP_REGISTRATION_NOTIFICATION,
		     &(struct win_values){ .authorization_denied = WinAuthorizationDenied_stolenUnit });
	msc_queries(WIN_OP_REGISTRATION_NOTIFICATION, &mobile);
	peer_responds(
		(struct tcap_component){ .type = TCAP_ERROR, .code = TCAP_LOCAL(129), .parameter = BYTES("\xf2\x00") });
	pass(MINUTE);
	assert_happened("");
}

TEST(nor_does_an_abort)
{
	struct win_values mobile = mobile_at(1);

	registers(1);
	happened[0] = '\0';
	msc_queries(WIN_OP_REGISTRATION_NOTIFICATION, &mobile);
	deliver(false, (struct tcap_msg){ .type = TCAP_ABORT, .dtid = net.tid });
	pass(MINUTE);
	assert_happened("");
}

TEST(nor_does_a_query_that_is_returned)
{
	struct win_values mobile = mobile_at(2);

	registers(1);
	happened[0] = '\0';
	msc_queries(WIN_OP_REGISTRATION_NOTIFICATION, &mobile);
	rig_return_last(0);
	pass(MINUTE);
	assert_happened("");
}

TEST(a_result_need_not_name_its_invoke)
{
	struct win_values mobile = mobile_at(1);
	const struct tcap_component result = { .type = TCAP_RESULT,
					       .parameter =
						       win_result_encode(WIN_OP_REGISTRATION_NOTIFICATION, &profile) };

	net.uncaptured = MALFORMED;
	msc_queries(WIN_OP_REGISTRATION_NOTIFICATION, &mobile);
	deliver(false,
		(struct tcap_msg){ .type = TCAP_END, .dtid = net.tid, .components = &result, .n_components = 1 });
	assert_happened("REG " LINE " 12-1-5;");
}

TEST(without_a_result_it_is_raised_after_five_seconds)
{
	struct win_values mobile = mobile_at(1);

	msc_queries(WIN_OP_QUALIFICATION_REQUEST, &mobile);
	peer_answers(WIN_OP_QUALIFICATION_REQUEST, &profile);
	msc_queries(WIN_OP_REGISTRATION_NOTIFICATION, &mobile);
	pass(4 * SECOND);
	assert_happened("");
	pass(SECOND);
	assert_happened("REG " LINE " 12-1-5;");
}

TEST(only_a_power_down_is_the_mobiles_own_doing)
{
	struct win_values mobile = mobile_at(1);

	for (int type = WinDeregistrationType_powerDown; type >= 0; type--) {
		registers(1);
		assert_int_equal(net.event.type, EVENT_REG);
		mobile.deregistration_type = type;
		msc_queries(WIN_OP_MS_INACTIVE, &mobile);
		assert_int_equal(net.event.type,
				 type == WinDeregistrationType_powerDown ? EVENT_UNREGMS : EVENT_UNREGNTWK);
		assert_string_equal(net.event.line.text, LINE);
	}
}

TEST(a_cancellation_counts_unless_it_is_part_of_a_move)
{
	struct win_values mobile;

	registers(1);
	registers(2);
	happened[0] = '\0';
	mobile = mobile_at(1);
	hlr_queries(WIN_OP_REGISTRATION_CANCELLATION, &mobile);
	assert_happened("");
	mobile = mobile_at(2);
	hlr_queries(WIN_OP_REGISTRATION_CANCELLATION, &mobile);
	assert_happened("UNREGNTWK " LINE ";");
}

TEST(a_bulk_deregistration_detaches_the_mobiles_of_its_sender)
{
	struct win_values vlr;

	registers(1);
	happened[0] = '\0';
	vlr = mobile_at(2);
	msc_queries(WIN_OP_BULK_DEREGISTRATION, &vlr);
	assert_happened("");
	vlr = mobile_at(1);
	msc_queries(WIN_OP_BULK_DEREGISTRATION, &vlr);
	assert_happened("UNREGNTWK " LINE ";");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		NETWORK_TEST(registrations_attach_and_move_a_mobile),
		NETWORK_TEST(an_imsi_names_a_mobile_too_and_the_cell_is_cut_short),
		NETWORK_TEST(a_denial_or_an_error_gives_nothing),
		NETWORK_TEST(nor_does_an_abort),
		NETWORK_TEST(nor_does_a_query_that_is_returned),
		NETWORK_TEST(a_result_need_not_name_its_invoke),
		NETWORK_TEST(without_a_result_it_is_raised_after_five_seconds),
		NETWORK_TEST(only_a_power_down_is_the_mobiles_own_doing),
		NETWORK_TEST(a_cancellation_counts_unless_it_is_part_of_a_move),
		NETWORK_TEST(a_bulk_deregistration_detaches_the_mobiles_of_its_sender),
	};

	return cmocka_run_group_tests(tests, rig_start_recording, rig_stop_recording);
}
