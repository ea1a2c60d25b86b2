/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The directory of mobiles, as spreadsheets save it. */
#include <stdlib.h>
#include <talloc.h>
#include <unistd.h>

#include "gw/directory_file.h"
#include "tests/mapping/event_log.h"

static void on_complaint(void *path, const char *message)
{
	assert_memory_equal(message, path, strlen(path));
	note("%s;", message + strlen(path) + 2);
}

static struct directory *load_bytes(const char *bytes, size_t len)
{
	char path[] = "directory-XXXXXX";
	struct directory *directory;
	int fd = mkstemp(path);

	assert_int_equal(write(fd, bytes, len), len);
	close(fd);
	directory = directory_file_load(NULL, path, on_complaint, path);
	unlink(path);
	return directory;
}

#define LOAD(text) load_bytes(text, sizeof(text) - 1)

static void assert_both_listed(struct directory *directory)
{
	assert_happened("");
	assert_int_equal(directory_count(directory), 2);
	assert_string_equal(directory_lookup(directory, &(struct mobile_id){ .min = "2025550001" }), "2025550143");
	assert_string_equal(directory_lookup(directory, &(struct mobile_id){ .imsi = "001010123456789" }),
			    "+447700900123");
	assert_null(directory_lookup(directory, &(struct mobile_id){ .min = "2025550002" }));
	talloc_free(directory);
}

TEST(reads_every_usual_shape)
{
	assert_both_listed(LOAD("2025550001,2025550143\n001010123456789,+447700900123"));
	assert_both_listed(LOAD("\xef\xbb\xbfMIN;Number\r\n;\r\n\r\n2025550001;(202) 555-0143\r\n"
				"1010123456789;+44 7700 900123\r\n"));
	assert_both_listed(
		LOAD("Mobiles, as of 2026-12-21\n\nName\tMSISDN\tIMSI\tMIN\n\"Doe, J\"\t202.555.0143\t\t2025550001\n"
		     "Roe\t=\"+447700900123\"\t'001010123456789\t\n"));
	assert_both_listed(LOAD(",2025550001,,2025550143\n,001010123456789,,+447700900123\n"));
	assert_both_listed(LOAD("sep=|\n# exported 20261221\n2025550001|2025550143\n2025550001|2025550143\n"
				"001010123456789|+447700900123\n"));
}

TEST(reads_utf_16)
{
	static const char text[] = "imsi\tnumber\r\n2025550001\t2025550143\r\n001010123456789\t+447700900123\r\n";
	char wide[2 * sizeof(text)] = "\xff\xfe";

	for (size_t i = 0; text[i]; i++)
		wide[2 + 2 * i] = text[i];
	assert_both_listed(load_bytes(wide, sizeof(wide)));
}

TEST(refuses_bad_rows_by_number_and_keeps_the_rest)
{
	struct directory *directory = LOAD("imsi;number\n2025550001;2025550143\n\n2025550002;2,02E+09\n");

	assert_non_null(strstr(happened, "row 4 is refused: the number was turned into a quantity"));
	assert_int_equal(directory_count(directory), 1);
	talloc_free(directory);
	happened[0] = '\0';

	talloc_free(LOAD("1.01012E+12,2025550143\n2025550001,2025550143\n"));
	assert_non_null(strstr(happened, "row 1 is refused: the MIN or IMSI was turned"));
	happened[0] = '\0';

	talloc_free(LOAD("2025550001,555\n2025550002,\n12345,556\n2025550003,ask Jo\n2025550001,557\n"));
	assert_happened("row 2 is refused: the number is missing;"
			"row 3 is refused: the MIN or IMSI must be 6 to 15 digits;"
			"row 4 is refused: the number holds something other than digits;"
			"row 5 is refused: row 1 gives this mobile another number;");
}

TEST(refuses_a_file_of_something_else)
{
	assert_null(LOAD("PK\3\4\24\0\0\0"));
	assert_null(LOAD("Dear all,\nsee attached\n"));
	assert_null(LOAD("\n"));
	assert_happened("not a text file;no row holds a MIN or IMSI and a number;it is empty;");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(reads_every_usual_shape),
		cmocka_unit_test(reads_utf_16),
		cmocka_unit_test(refuses_bad_rows_by_number_and_keeps_the_rest),
		cmocka_unit_test(refuses_a_file_of_something_else),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
