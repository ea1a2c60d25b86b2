/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/mobility/directory.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#include "mapping/mobility/csv.h"

#define DIGITS "0123456789"
#define SHORTEST_ID 6
#define DIRECTORY_LIMIT 5000000

struct listing {
	uint64_t id; /* its value, since a spreadsheet drops leading zeros */
	uint32_t row;
	char number[MOBILE_NUMBER_SIZE];
};

struct directory {
	struct listing *listings; /* sorted by id */
	size_t count;
};

struct reader {
	struct directory *directory;
	directory_refuse_fn *refuse;
	void *priv;
	size_t number_column;
	size_t id_columns[2]; /* a sheet may have one for the MIN and one for the IMSI */
	size_t id_count;
};

static bool names_any(const char *heading, const char *const *words)
{
	for (; *words; words++) {
		for (const char *at = heading; (at = strcasestr(at, *words)); at++)
			if ((at == heading || !isalpha((unsigned char)at[-1])) &&
			    !isalpha((unsigned char)at[strlen(*words)]))
				return true;
	}
	return false;
}

/* A heading row can put the columns in any order, among others. Without one, the MIN or IMSI is first. */
static void reader_take_headings(struct reader *reader, const struct csv_row *row)
{
	static const char *const ids[] = { "imsi", "min", "msid", "identity", NULL };
	static const char *const numbers[] = { "msisdn", "mdn", NULL };
	static const char *const loose_numbers[] = { "number", "phone", "telephone", "line", "dn", NULL };
	struct reader found = *reader;
	int best = 0;

	found.id_count = 0;
	for (size_t i = 0; i < row->count; i++) {
		int rank = names_any(row->cells[i], numbers) ? 2 : names_any(row->cells[i], loose_numbers);

		if (names_any(row->cells[i], ids)) {
			if (found.id_count < ARRAY_SIZE(found.id_columns))
				found.id_columns[found.id_count++] = i;
		} else if (rank > best) {
			best = rank;
			found.number_column = i;
		}
	}
	if (!found.id_count && best)
		found.id_columns[found.id_count++] = found.number_column == 0;
	else if (found.id_count && !best)
		found.number_column = found.id_columns[0] == 0;
	if (found.id_count)
		*reader = found;
}

static bool row_is_heading(const struct csv_row *row)
{
	for (size_t i = 0; i < row->count; i++) {
		size_t digits = 0;

		for (const char *c = row->cells[i]; *c; c++)
			digits += isdigit((unsigned char)*c) != 0;
		if (digits >= SHORTEST_ID - 1)
			return false;
	}
	return true;
}

/* 2.02E+09, 2,02E+09 or 2025550143.00. Dots may also part the groups of a number, but then there are several. */
static bool is_mangled(const char *text)
{
	const char *at = text + strspn(text, DIGITS ".,");

	if (at > text && toupper((unsigned char)at[0]) == 'E' && at[1] && strchr("+-" DIGITS, at[1]))
		return true;
	at = text + strspn(text, DIGITS);
	return at - text >= SHORTEST_ID && (*at == '.' || *at == ',') && strlen(at) <= 3;
}

/* Returns NULL, or what is wrong with the cell. */
static const char *cell_read(struct number *number, const struct csv_row *row, size_t column)
{
	char text[CSV_CELL_SIZE];
	const char *cell = column < row->count ? row->cells[column] : "";

	/* '0123 and ="0123" are how people keep a spreadsheet from taking digits for a quantity. */
	OSMO_STRLCPY_ARRAY(text, cell + strspn(cell, "'=\""));
	text[strcspn(text, "\"")] = '\0';
	if (!text[0])
		return "is missing";
	if (is_mangled(text))
		return "was turned into a quantity by a spreadsheet (like 2.02E+09): format the column as text and "
		       "enter it again";
	if (number_parse(number, text))
		return "holds something other than digits";
	return strlen(number->text) < MOBILE_NUMBER_SIZE ? NULL : "is too long";
}

static const char *cell_read_id(uint64_t *id, const struct csv_row *row, size_t column)
{
	struct number digits;
	const char *why = cell_read(&digits, row, column);
	size_t len;

	if (why)
		return why;
	len = strlen(digits.text);
	if (strspn(digits.text, DIGITS) != len || len < SHORTEST_ID || len >= MOBILE_ID_SIZE)
		return "must be 6 to 15 digits";
	*id = strtoull(digits.text, NULL, 10);
	return NULL;
}

static void reader_refuse_cell(const struct reader *reader, const struct csv_row *row, const char *what,
			       const char *why)
{
	char text[160];

	snprintf(text, sizeof(text), "the %s %s", what, why);
	reader->refuse(reader->priv, row->number, text);
}

static void directory_add(struct directory *directory, uint64_t id, const char *number, size_t row)
{
	struct listing *listing;

	if (directory->count == talloc_array_length(directory->listings)) {
		size_t room = OSMO_MIN(2 * directory->count + 64, DIRECTORY_LIMIT + 2);

		directory->listings = talloc_realloc(directory, directory->listings, struct listing, room);
		OSMO_ASSERT(directory->listings);
	}
	listing = &directory->listings[directory->count++];
	*listing = (struct listing){ .id = id, .row = row };
	OSMO_STRLCPY_ARRAY(listing->number, number);
}

static void reader_take_row(const struct reader *reader, const struct csv_row *row)
{
	uint64_t ids[ARRAY_SIZE(reader->id_columns)];
	const char *why = NULL;
	struct number number;
	size_t count = 0;

	if (row->open_quote) {
		reader->refuse(reader->priv, row->number, "a quotation mark is not closed");
		return;
	}
	for (size_t i = 0; i < reader->id_count && !why; i++)
		if (reader->id_columns[i] < row->count && row->cells[reader->id_columns[i]][0])
			why = cell_read_id(&ids[count++], row, reader->id_columns[i]);
	if (why || !count) {
		reader_refuse_cell(reader, row, "MIN or IMSI", why ? why : "is missing");
		return;
	}
	why = cell_read(&number, row, reader->number_column);
	if (why) {
		reader_refuse_cell(reader, row, "number", why);
		return;
	}
	for (size_t i = 0; i < count; i++)
		directory_add(reader->directory, ids[i], number.text, row->number);
}

static int compare_ids(const void *a, const void *b)
{
	return OSMO_CMP(((const struct listing *)a)->id, ((const struct listing *)b)->id);
}

static int compare_ids_then_rows(const void *a, const void *b)
{
	int order = compare_ids(a, b);

	return order ? order : OSMO_CMP(((const struct listing *)a)->row, ((const struct listing *)b)->row);
}

/* Sorts the listings, and keeps the first of each mobile. */
static void reader_finish(const struct reader *reader)
{
	struct directory *directory = reader->directory;
	struct listing *kept = directory->listings;
	char why[80];

	if (!directory->count)
		return;
	qsort(kept, directory->count, sizeof(*kept), compare_ids_then_rows);
	for (const struct listing *next = kept + 1; next < directory->listings + directory->count; next++) {
		if (next->id != kept->id) {
			*++kept = *next;
		} else if (strcmp(next->number, kept->number) != 0) {
			snprintf(why, sizeof(why), "row %u gives this mobile another number", kept->row);
			reader->refuse(reader->priv, next->row, why);
		}
	}
	directory->count = kept + 1 - directory->listings;
}

/* Returns NULL, or why the file is of no use. */
static const char *reader_read(struct reader *reader, struct csv *csv)
{
	bool in_table = false;
	struct csv_row row;

	while (csv_next(csv, &row)) {
		in_table = in_table || !row_is_heading(&row);
		if (in_table)
			reader_take_row(reader, &row);
		else if (row.count > 1)
			reader_take_headings(reader, &row);
		if (reader->directory->count > DIRECTORY_LIMIT)
			return "it lists more than " OSMO_STRINGIFY_VAL(DIRECTORY_LIMIT) " mobiles";
	}
	reader_finish(reader);
	if (!reader->directory->count && (in_table || csv->rows > 1))
		return "no row holds a MIN or IMSI and a number";
	return NULL;
}

struct directory *directory_parse(void *ctx, const char *data, size_t len, directory_refuse_fn *refuse, void *priv)
{
	struct directory *directory = talloc_zero(ctx, struct directory);
	struct reader reader = { directory, refuse, priv, .number_column = 1, .id_count = 1 };
	void *scratch = talloc_new(directory);
	struct csv csv;
	const char *why;

	OSMO_ASSERT(directory && scratch);
	why = csv_open(&csv, scratch, data, len);
	if (!why)
		why = reader_read(&reader, &csv);
	talloc_free(scratch);
	if (why) {
		refuse(priv, 0, why);
		TALLOC_FREE(directory);
	}
	return directory;
}

size_t directory_count(const struct directory *directory)
{
	return directory->count;
}

static const char *directory_find(const struct directory *directory, const char *digits)
{
	char *end;
	const struct listing wanted = { .id = strtoull(digits, &end, 10) };
	const struct listing *found;

	if (end == digits || *end)
		return NULL;
	found = bsearch(&wanted, directory->listings, directory->count, sizeof(wanted), compare_ids);
	return found ? found->number : NULL;
}

const char *directory_lookup(const struct directory *directory, const struct mobile_id *id)
{
	const char *number;

	if (!directory || !directory->count)
		return NULL;
	number = directory_find(directory, id->min);
	return number ? number : directory_find(directory, id->imsi);
}
