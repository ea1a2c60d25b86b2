/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Both TCAP codecs, against messages written by hand from Q.773 and T1.114. */
#include "tcap/message.h"
#include "tests/unit.h"

#define AARQ "6b1e 281c 060700118605010101 a011 600f 80020780 a109 060704000001003201"

static struct tcap_msg msg;

static const char *decode(const char *hex)
{
	uint8_t *data = asn1_new(strlen(hex));
	int len = osmo_hexparse(hex, data, strlen(hex));

	assert_true(len > 0);
	return tcap_msg_decode(&msg, (struct asn1_bytes){ data, len });
}

static void assert_round_trip(const char *hex)
{
	uint8_t expected[256];
	int len = osmo_hexparse(hex, expected, sizeof(expected));
	struct asn1_bytes encoded;

	assert_null(decode(hex));
	encoded = tcap_msg_encode(&msg);
	assert_int_equal(encoded.len, len);
	assert_memory_equal(encoded.data, expected, len);
}

static void assert_cap_begin(const char *hex)
{
	char text[TCAP_OID_TEXT_SIZE];

	assert_null(decode(hex));
	assert_int_equal(msg.type, TCAP_BEGIN);
	assert_int_equal(msg.otid.value, 7);
	assert_string_equal(tcap_oid_format(text, &msg.dialogue.context), "0.4.0.0.1.0.50.1");
	assert_int_equal(msg.n_components, 1);
	assert_int_equal(msg.components[0].type, TCAP_INVOKE);
	assert_int_equal(msg.components[0].id, -1);
	assert_int_equal(msg.components[0].code.value, 24);
	assert_int_equal(msg.components[0].parameter.data[0], 0x30);
}

TEST(itu_messages_round_trip)
{
	assert_round_trip("622f 480107" AARQ "6c0a a108 0201ff 020118 3000");
	assert_round_trip("6516 48020102 4903030405 6c0b a109 020102 800101 020137");
	assert_round_trip(
		"6426 490107 6c21 a203020101 a70a 020102 3005 020107 3000 a306 020103 020106 a406 020104 810102");
	assert_int_equal(msg.components[3].problem, TCAP_MISTYPED_PARAMETER);
	assert_round_trip("6706 490107 4a0101");
	assert_int_equal(msg.abort_cause, TCAP_UNRECOGNIZED_TID);
	assert_round_trip("672f 490107 6b2a 2828 060700118605010101 a01d 611b 80020780 a109 060704000001003201"
			  "a203020101 a305a103020102");
	assert_true(msg.dialogue.rejected);
	assert_round_trip("6717 490107 6b12 2810 060700118605010101 a005 6403 800100");
	assert_int_equal(msg.dialogue.pdu, TCAP_ABRT);
}

TEST(ansi_packages_round_trip)
{
	assert_round_trip("e213 c70400000048 e80b e909 cf0101 d1020940 f200");
	assert_int_equal(msg.components[0].code.value, 0x0940);
	assert_round_trip("e618 c7080000000100000002 e80c ed0a cf020201 d1020945 f200");
	assert_int_equal(msg.otid.value, 1);
	assert_int_equal(msg.dtid.value, 2);
	assert_round_trip("e424 c70400000048 e81c ea05 cf0101 f200 eb08 cf0102 d40186 f200 ec09 cf0103 d5020202 f200");
	assert_int_equal(msg.components[1].code.value, 134);
	assert_int_equal(msg.components[2].problem, TCAP_ANSI_UNRECOGNIZED_OPERATION);
	assert_round_trip("e10e c700 e80a e908 cf00 d1020955 f200");
	assert_round_trip("f609 c70400000048 d70104");
}

TEST(length_forms_mix)
{
	assert_cap_begin("6280 48810107 6b80 2880 060700118605010101 a00f 6080 a109 060704000001003201 0000 0000 0000"
			 "6c8112 a180 0201ff 020118 3080 a080 0000 0000 0000 0000");
}

TEST(private_tags_stand_anywhere)
{
	assert_cap_begin("6242 c10100 480107 df7f0100" AARQ
			 "6c16 c100 a112 c200 0201ff c200 020118 c200 3000 e302c100");
}

TEST(broken_user_information_costs_nothing)
{
	assert_cap_begin("6231 480107 6b20 281e 060700118605010101 a013 6011 a109 060704000001003201 be04 287f0102"
			 "6c0a a108 0201ff 020118 3000");
}

TEST(a_bad_component_spares_the_next)
{
	assert_null(decode("6219 480107 6c14 a105 020105 0400 a903020106 a106 020107 020137"));
	assert_int_equal(msg.n_components, 3);
	assert_int_equal(msg.components[0].problem, TCAP_MISTYPED_COMPONENT);
	assert_true(msg.components[0].has_id);
	assert_int_equal(msg.components[0].id, 5);
	assert_int_equal(msg.components[1].problem, TCAP_UNRECOGNIZED_COMPONENT);
	assert_int_equal(msg.components[2].code.value, 55);
}

TEST(a_bad_transaction_still_gives_its_id)
{
	assert_non_null(decode("6220 480107 6c0a a108"));
	assert_int_equal(msg.abort_cause, TCAP_BADLY_FORMATTED_TRANSACTION);
	assert_int_equal(msg.otid.value, 7);
	assert_non_null(decode("6303 480107"));
	assert_int_equal(msg.abort_cause, TCAP_UNRECOGNIZED_MESSAGE_TYPE);
	assert_int_equal(msg.otid.value, 7);
	assert_non_null(decode("6503 480107"));
	assert_int_equal(msg.abort_cause, TCAP_INCORRECT_TRANSACTION);
	assert_non_null(decode("6203 480107 00"));
	assert_non_null(decode("62"));
	assert_non_null(decode("e2"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(itu_messages_round_trip),
		cmocka_unit_test(ansi_packages_round_trip),
		cmocka_unit_test(length_forms_mix),
		cmocka_unit_test(private_tags_stand_anywhere),
		cmocka_unit_test(broken_user_information_costs_nothing),
		cmocka_unit_test(a_bad_component_spares_the_next),
		cmocka_unit_test(a_bad_transaction_still_gives_its_id),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
