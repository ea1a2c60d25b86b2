/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tests/unit.h"

#include <osmocom/core/talloc.h>

#include "gw/text_file.h"

#define assert_decodes(bytes, expected) check_decodes(bytes, sizeof(bytes) - 1, expected)

static void check_decodes(const char *bytes, size_t len, const char *expected)
{
	const char *reason = NULL;
	char *text = text_decode(NULL, bytes, len, &reason);

	assert_string_equal(text ?: reason, expected);
	talloc_free(text);
}

TEST(every_encoding_gives_the_same_text)
{
	assert_decodes("\xc3\xa9\nb\n", "\xc3\xa9\nb\n");
	assert_decodes("\xef\xbb\xbf\xc3\xa9\r\nb\r\n", "\xc3\xa9\nb\n");
	assert_decodes("\xe9\rb\r", "\xc3\xa9\nb\n");
	assert_decodes("\xff\xfe\xe9\0\r\0\n\0b\0\n\0", "\xc3\xa9\nb\n");
	assert_decodes("\xfe\xff\0\xe9\0\n\0b\0\n", "\xc3\xa9\nb\n");
	assert_decodes("\xe9\0\n\0b\0\n\0", "\xc3\xa9\nb\n");
	assert_decodes("", "");
}

TEST(binary_data_is_refused)
{
	assert_decodes("\xd4\xc3\xb2\xa1\x02\0\x04\0", "not a text file");
	assert_decodes("\xff\xfex", "not a text file");
}

TEST(an_unreadable_file_gives_its_cause)
{
	const char *reason;

	assert_null(text_file_read(NULL, "/", &reason));
	assert_string_equal(reason, "Is a directory");
}

TEST(rows_are_unquoted_trimmed_and_padded)
{
	char text[] = " a ;\"b;\"\"c\"\"\nd\" ;;dropped\n\n5\" disk;\"open";
	char *cursor = text;
	const char *cells[3];
	unsigned int lines = 0;

	assert_int_equal(text_next_row(&cursor, ';', cells, 3, &lines), 2);
	assert_string_equal(cells[0], "a");
	assert_string_equal(cells[1], "b;\"c\"\nd");
	assert_int_equal(lines, 2);
	assert_int_equal(text_next_row(&cursor, ';', cells, 3, &lines), 0);
	assert_int_equal(text_next_row(&cursor, ';', cells, 3, &lines), 2);
	assert_string_equal(cells[0], "5\" disk");
	assert_string_equal(cells[1], "\"open");
	assert_string_equal(cells[2], "");
	assert_int_equal(text_next_row(&cursor, ';', cells, 3, &lines), -1);
	assert_int_equal(lines, 4);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_encoding_gives_the_same_text),
		cmocka_unit_test(binary_data_is_refused),
		cmocka_unit_test(an_unreadable_file_gives_its_cause),
		cmocka_unit_test(rows_are_unquoted_trimmed_and_padded),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
