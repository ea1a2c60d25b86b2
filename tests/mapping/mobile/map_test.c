/* SPDX-License-Identifier: GPL-3.0-or-later */
/* MAP dialogues through the mapper: the events that they give, and our answers. */
#include "mapping/map/address.h"
#include "tests/mapping/mobile/network.h"

#define LINE "+12025550143"
#define HLR_TID ((struct tcap_tid){ 0x4c52, 2 })

static const struct map_subscriber home = { "001010123456789", LINE, "+12025550900", "001-01-4660-22136" };
static const struct map_subscriber away = { "001010123456789", LINE, "+13035550900", NULL };

static struct tcap_component invoke(enum map_operation code, struct asn1_bytes argument)
{
	return (struct tcap_component){ TCAP_INVOKE, .has_id = true, .id = 1, .code = TCAP_LOCAL(code),
					.parameter = argument };
}

/* `component` may be NULL. */
static struct tcap_tid begin_with(uint8_t from, uint8_t to, struct tcap_oid context,
				  const struct tcap_component *component)
{
	static uint32_t last_tid;
	const struct tcap_msg msg = {
		.type = TCAP_BEGIN,
		.otid = { ++last_tid, 4 },
		.dialogue = { context.len ? TCAP_AARQ : TCAP_NO_DIALOGUE, context },
		.components = component,
		.n_components = component != NULL,
	};

	deliver(from, to, &msg);
	return msg.otid;
}

static struct tcap_tid begin(uint8_t from, uint8_t to, struct tcap_oid context, struct tcap_component component)
{
	return begin_with(from, to, context, &component);
}

static void hlr_sends(enum tcap_msg_type type, struct tcap_tid to, struct tcap_component component)
{
	deliver(MAP_SSN_HLR, MAP_SSN_VLR,
		&(struct tcap_msg){ .type = type,
				    .otid = HLR_TID,
				    .dtid = to,
				    .components = &component,
				    .n_components = type != TCAP_ABORT });
}

static struct tcap_tid update_begin(const struct map_subscriber *who, int version)
{
	return begin(MAP_SSN_VLR, MAP_SSN_HLR, MAP_CONTEXT(MAP_NETWORK_LOC_UP, version),
		     invoke(MAP_UPDATE_LOCATION, map_build_update_location(who)));
}

static void update_accept(struct tcap_tid tid, struct asn1_bytes result)
{
	const struct tcap_component update = invoke(MAP_UPDATE_LOCATION, from_hex(""));

	hlr_sends(TCAP_CONTINUE, tid,
		  invoke(MAP_INSERT_SUBSCRIBER_DATA, map_build_insert_subscriber_data(&home, false)));
	hlr_sends(TCAP_END, tid, tcap_result(&update, result));
}

static void update(const struct map_subscriber *who, int version)
{
	update_accept(update_begin(who, version), map_build_update_location_result("+12025550800"));
}

/* Of the one IMSI. Version 2 cannot say whether the subscription is withdrawn or the mobile has moved. */
static struct asn1_bytes cancellation(int version, bool withdrawn)
{
	if (version < 3)
		return from_hex("040800010121436587f9");
	return from_hex(withdrawn ? "a30d 040800010121436587f9 0a0101" : "a30d 040800010121436587f9 0a0100");
}

static void cancel(uint8_t at, int version, struct asn1_bytes argument)
{
	begin(MAP_SSN_HLR, at, MAP_CONTEXT(MAP_LOCATION_CANCELLATION, version), invoke(MAP_CANCEL_LOCATION, argument));
}

static void purge(uint8_t from, int version, struct asn1_bytes argument)
{
	begin(from, MAP_SSN_HLR, MAP_CONTEXT(MAP_MS_PURGING, version), invoke(MAP_PURGE_MS, argument));
}

static void note_mm_event(struct asn1_bytes argument)
{
	begin(MAP_SSN_VLR, MAP_SSN_SCF, MAP_CONTEXT(MAP_MM_EVENT_REPORTING, 3), invoke(MAP_NOTE_MM_EVENT, argument));
}

TEST(note_mm_event_gives_each_event_with_what_is_known_of_the_cell)
{
	struct map_subscriber who = home;

	note_mm_event(map_build_note_mm_event(&who, EVENT_LUSV));
	who.cell = "310-041-65535";
	note_mm_event(map_build_note_mm_event(&who, EVENT_LUDV));
	who.cell = NULL;
	note_mm_event(map_build_note_mm_event(&who, EVENT_REG));
	who.vlr = NULL;
	note_mm_event(map_build_note_mm_event(&who, EVENT_UNREGMS));
	note_mm_event(map_build_note_mm_event(&who, EVENT_UNREGNTWK));
	assert_happened("LUSV " LINE " 001-01-4660-22136;LUDV " LINE " 310-041-65535;REG " LINE " 12025550900;"
			"UNREGMS " LINE ";UNREGNTWK " LINE ";");
	assert_int_equal(net.sent_count, 0);
}

TEST(both_versions_register_move_and_leave)
{
	for (int version = 2; version <= 3; version++) {
		struct tcap_tid move;

		update(&home, version);
		update(&home, version);
		move = update_begin(&away, version);
		cancel(MAP_SSN_VLR, version, cancellation(version, false));
		update_accept(move, from_hex("04 04 91 21 20 55")); /* the bare number of older HLRs */
		purge(MAP_SSN_VLR, version, map_build_purge_ms(&away, version));
		assert_happened("REG " LINE " 12025550900;LUSV " LINE " 12025550900;LUDV " LINE " 13035550900;"
				"UNREGNTWK " LINE ";");
		update(&away, version);
		cancel(MAP_SSN_VLR, version, cancellation(version, true));
		assert_happened("REG " LINE " 13035550900;UNREGNTWK " LINE ";");
	}
}

TEST(an_error_or_an_abort_denies_a_registration)
{
	const struct tcap_component request = invoke(MAP_UPDATE_LOCATION, from_hex(""));

	update(&home, 3);
	hlr_sends(TCAP_END, update_begin(&away, 3), tcap_error(&request, MAP_ROAMING_NOT_ALLOWED, from_hex("")));
	hlr_sends(TCAP_ABORT, update_begin(&away, 3), request);
	mapper_tick(net.mapper, net.now += MINUTE);
	assert_happened("REG " LINE " 12025550900;");
}

TEST(a_returned_registration_gives_nothing_unless_a_second_try_is_accepted)
{
	struct tcap_tid tid;

	update(&home, 3);
	assert_happened("REG " LINE " 12025550900;");
	for (size_t cut = 0; cut <= 10; cut += 10) {
		update_begin(&away, 3);
		rig_return_last(cut);
		mapper_tick(net.mapper, net.now += MINUTE);
		assert_happened("");
	}
	tid = update_begin(&away, 3);
	rig_return_last(0);
	rig_receive(&rig.last);
	update_accept(tid, map_build_update_location_result("+12025550800"));
	assert_happened("LUDV " LINE " 13035550900;");
}

TEST(one_direction_is_enough_once_the_number_is_known)
{
	update_begin(&home, 3);
	mapper_tick(net.mapper, net.now += MINUTE);
	begin(MAP_SSN_HLR, MAP_SSN_VLR, MAP_CONTEXT(MAP_SUBSCRIBER_DATA_MNGT, 3),
	      invoke(MAP_INSERT_SUBSCRIBER_DATA, map_build_insert_subscriber_data(&home, true)));
	update_begin(&away, 3);
	assert_happened("");
	mapper_tick(net.mapper, net.now += 5 * SECOND);
	assert_happened("LUDV " LINE " 13035550900;");
}

TEST(the_packet_domain_teaches_numbers_but_gives_no_event)
{
	note_mm_event(from_hex("30 19 020101 800183 8108 00010121436587f9 8207 912120550541f3"));
	purge(MAP_SSN_SGSN, 3, from_hex("a3 0a 0408 00010121436587f9"));
	purge(MAP_SSN_VLR, 3, from_hex("a3 10 0408 00010121436587f9 8104 91212055"));
	cancel(MAP_SSN_SGSN, 3, cancellation(3, true));
	assert_happened("");
	purge(MAP_SSN_VLR, 3, map_build_purge_ms(&home, 3));
	assert_happened("UNREGNTWK " LINE ";");
}

/* asn1c's SEQUENCE would fail the first, and drop the type of the second. */
TEST(private_members_hide_nothing_in_types_that_depend_on_order)
{
	update_accept(
		begin(MAP_SSN_VLR, MAP_SSN_HLR, MAP_CONTEXT(MAP_NETWORK_LOC_UP, 3),
		      invoke(MAP_UPDATE_LOCATION,
			     from_hex(
				     "3080 c100 0408 00010121436587f9 e280 0500 0000 8103 912143 9f3f01ff 0403 916587 0000"))),
		from_hex(""));
	cancel(MAP_SSN_VLR, 3, from_hex("a3 10 0408 00010121436587f9 c10100 0a0100"));
	assert_happened("REG " LINE " 5678;");
}

TEST(a_bad_argument_is_named_and_skipped)
{
	purge(MAP_SSN_VLR, 3, from_hex("a3 04 0402 0001"));
	note_mm_event(map_build_note_mm_event(&away, EVENT_REG));
	assert_happened("purgeMS: bad argument: an IMSI has 3 to 8 octets;REG " LINE " 13035550900;");
}

static void assert_answer(enum tcap_component_type type, enum tcap_problem problem)
{
	assert_int_equal(net.sent.type, TCAP_END);
	assert_int_equal(net.sent.n_components, 1);
	assert_int_equal(net.sent.components[0].type, type);
	assert_int_equal(net.sent.components[0].id, 1);
	assert_int_equal(net.sent.components[0].problem, problem);
	assert_int_equal(tcap_stack_count(mapper_tcap(net.mapper)), 0);
	net.sent.type = TCAP_BEGIN;
}

TEST(as_the_scf_we_acknowledge_note_mm_event)
{
	const struct tcap_component note = invoke(MAP_NOTE_MM_EVENT, map_build_note_mm_event(&away, EVENT_UNREGMS));
	struct tcap_tid tid;

	net.on_link = true;
	note_mm_event(note.parameter);
	assert_int_equal(net.sent.dialogue.pdu, TCAP_AARE);
	assert_answer(TCAP_RESULT, 0);
	begin(MAP_SSN_VLR, MAP_SSN_SCF, (struct tcap_oid){ 0 }, note);
	assert_answer(TCAP_RESULT, 0);

	tid = begin_with(MAP_SSN_VLR, MAP_SSN_SCF, MAP_CONTEXT(MAP_MM_EVENT_REPORTING, 3), NULL);
	assert_int_equal(net.sent.type, TCAP_CONTINUE);
	deliver(MAP_SSN_VLR, MAP_SSN_SCF,
		&(struct tcap_msg){ .type = TCAP_CONTINUE,
				    .otid = tid,
				    .dtid = net.sent.otid,
				    .components = &note,
				    .n_components = 1 });
	assert_answer(TCAP_RESULT, 0);
	assert_happened("UNREGMS " LINE " 13035550900;UNREGMS " LINE " 13035550900;UNREGMS " LINE " 13035550900;");
}

TEST(as_the_scf_we_refuse_the_rest)
{
	const struct tcap_oid ours = MAP_CONTEXT(MAP_MM_EVENT_REPORTING, 3);
	const struct tcap_component purging = invoke(MAP_PURGE_MS, map_build_purge_ms(&home, 3));

	net.on_link = true;
	begin(MAP_SSN_VLR, MAP_SSN_SCF, ours, purging);
	assert_answer(TCAP_REJECT, TCAP_UNRECOGNIZED_OPERATION);
	begin(MAP_SSN_VLR, MAP_SSN_SCF, ours, invoke(200, from_hex("")));
	assert_answer(TCAP_REJECT, TCAP_UNRECOGNIZED_OPERATION);
	begin(MAP_SSN_VLR, MAP_SSN_SCF, ours, tcap_result(&purging, from_hex("")));
	assert_answer(TCAP_REJECT, TCAP_RESULT_UNRECOGNIZED_ID);
	assert_happened("");
	note_mm_event(from_hex("3003 020101"));
	assert_answer(TCAP_REJECT, TCAP_MISTYPED_PARAMETER);

	update_begin(&home, 3);
	assert_int_equal(net.sent.type, TCAP_ABORT);
	assert_int_equal(net.sent.dialogue.diagnostic, TCAP_CONTEXT_NOT_SUPPORTED);
	begin_with(MAP_SSN_VLR, MAP_SSN_SCF, MAP_CONTEXT(MAP_MM_EVENT_REPORTING, 4), NULL);
	assert_true(net.sent.dialogue.rejected);
	assert_true(tcap_oid_equal(&net.sent.dialogue.context, &ours));
}

TEST(octets_that_are_not_of_their_type_are_refused)
{
	uint8_t octets[MAP_ADDRESS_MAX];
	char text[EVENT_CELL_SIZE];
	struct number number;

	assert_true(map_address_decode(&number, from_hex("81 1a b0").data, 3));
	assert_string_equal(number.text, "*10#");
	assert_true(map_address_decode(&number, from_hex("91").data, 1));
	assert_false(number_known(&number));
	assert_false(map_imsi_decode(text, from_hex("0001012143658709").data, 8));
	assert_false(map_cell_decode(text, from_hex("ffffff00010002").data, 7));
	assert_false(map_cell_decode(text, from_hex("00f110000100").data, 6));
	assert_int_equal(map_cell_encode(octets, "001-01-65536"), 0);
	assert_int_equal(map_address_encode(octets, "+1x"), 0);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		NETWORK_TEST(note_mm_event_gives_each_event_with_what_is_known_of_the_cell),
		NETWORK_TEST(both_versions_register_move_and_leave),
		NETWORK_TEST(an_error_or_an_abort_denies_a_registration),
		NETWORK_TEST(a_returned_registration_gives_nothing_unless_a_second_try_is_accepted),
		NETWORK_TEST(one_direction_is_enough_once_the_number_is_known),
		NETWORK_TEST(the_packet_domain_teaches_numbers_but_gives_no_event),
		NETWORK_TEST(private_members_hide_nothing_in_types_that_depend_on_order),
		NETWORK_TEST(a_bad_argument_is_named_and_skipped),
		NETWORK_TEST(as_the_scf_we_acknowledge_note_mm_event),
		NETWORK_TEST(as_the_scf_we_refuse_the_rest),
		NETWORK_TEST(octets_that_are_not_of_their_type_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
