/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/number.h"
#include "tests/unit.h"

static const char *parsed(const char *text)
{
	static struct number number;

	return number_parse(&number, text) ? "refused" : number.text;
}

static const char *normal(const char *country, const char *text)
{
	static struct number number;
	struct numbering plan;

	numbering_init(&plan, country);
	OSMO_STRLCPY_ARRAY(number.text, text);
	number_normalise(&number, &number, &plan);
	return number.text;
}

TEST(reads_numbers_as_people_write_them)
{
	assert_string_equal(parsed(" (202) 555-01.43\n"), "2025550143");
	assert_string_equal(parsed("TEL:+1-202-555-0143;ext=7"), "+12025550143");
	assert_string_equal(parsed("202\u00a0555\u20110143"), "2025550143");
	assert_string_equal(parsed("tel:*21%23"), "*21#");
}

TEST(refuses_what_is_no_number)
{
	char text[NUMBER_MAX_DIGITS + 2] = "";

	assert_string_equal(parsed(""), "refused");
	assert_string_equal(parsed("+"), "refused");
	assert_string_equal(parsed("1+2"), "refused");
	assert_string_equal(parsed("2.02E+09"), "refused");
	assert_string_equal(parsed("12;3"), "refused");
	memset(text, '1', NUMBER_MAX_DIGITS);
	assert_string_equal(parsed(text), text);
	text[NUMBER_MAX_DIGITS] = '1';
	assert_string_equal(parsed(text), "refused");
}

TEST(a_closing_star_is_a_prefix)
{
	struct number number;
	bool prefix;

	assert_null(number_parse_pattern(&number, &prefix, "303 555*"));
	assert_true(prefix);
	assert_string_equal(number.text, "303555");
	assert_null(number_parse_pattern(&number, &prefix, "*"));
	assert_true(prefix);
	assert_string_equal(number.text, "");
	assert_null(number_parse_pattern(&number, &prefix, "*21"));
	assert_false(prefix);
}

TEST(every_form_of_a_line_has_one_normal_form)
{
	assert_string_equal(normal("1", "2025550143"), "+12025550143");
	assert_string_equal(normal("1", "12025550143"), "+12025550143");
	assert_string_equal(normal("1", "011442079460123"), "+442079460123");
	assert_string_equal(normal("44", "02079460123"), "+442079460123");
	assert_string_equal(normal("44", "0012025550143"), "+12025550143");
	assert_string_equal(normal("44", "+12025550143"), "+12025550143");
	assert_string_equal(normal("39", "0669812345"), "+390669812345");
	assert_string_equal(normal("44", "*21#"), "*21#");
	assert_string_equal(normal("44", ""), "");
	assert_string_equal(normal("", "0207"), "0207");
}

TEST(notices_a_miss_by_form_alone)
{
	const struct number national = { "02079460123" }, international = { "+442079460123" };
	const struct number other = { "+442079460124" };

	assert_true(number_differs_in_form(&national, &international));
	assert_true(number_differs_in_form(&international, &national));
	assert_false(number_differs_in_form(&national, &national));
	assert_false(number_differs_in_form(&national, &other));
}

TEST(a_masked_number_is_never_whole)
{
	struct number out;

	assert_string_equal(number_mask(&out, &(struct number){ "2025550143" }), "xxxxxxx143");
	assert_string_equal(number_mask(&out, &(struct number){ "75" }), "x5");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_numbers_as_people_write_them),
		cmocka_unit_test(refuses_what_is_no_number),
		cmocka_unit_test(a_closing_star_is_a_prefix),
		cmocka_unit_test(every_form_of_a_line_has_one_normal_form),
		cmocka_unit_test(notices_a_miss_by_form_alone),
		cmocka_unit_test(a_masked_number_is_never_whole),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
