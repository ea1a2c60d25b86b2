/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/mobility/directory.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#define DIGITS "0123456789"
#define SHORTEST_ID 6
#define CELL_SIZE 96

struct listing {
	uint64_t id; /* its value, since a spreadsheet drops leading zeros */
	uint32_t row;
	char number[MOBILE_NUMBER_SIZE];
};

struct columns {
	size_t number;
	size_t ids[2]; /* a sheet may have one for the MIN and one for the IMSI */
	size_t id_count;
	bool named; /* by a row of headings */
};

struct directory {
	struct listing *listings; /* sorted by id, once finished */
	size_t count;
	directory_refuse_fn *refuse;
	void *priv;
	struct columns columns;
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

/* A heading row can put the columns in any order, among others. */
static void columns_from_headings(struct columns *columns, const struct directory_row *row)
{
	static const char *const ids[] = { "imsi", "min", "msid", "identity", NULL };
	static const char *const numbers[] = { "msisdn", "mdn", NULL };
	static const char *const loose_numbers[] = { "number", "phone", "telephone", "line", "dn", NULL };
	struct columns found = *columns;
	int best = 0;

	found.id_count = 0;
	found.named = true;
	for (size_t i = 0; i < row->count; i++) {
		int rank = names_any(row->cells[i], numbers) ? 2 : names_any(row->cells[i], loose_numbers);

		if (names_any(row->cells[i], ids)) {
			if (found.id_count < ARRAY_SIZE(found.ids))
				found.ids[found.id_count++] = i;
		} else if (rank > best) {
			best = rank;
			found.number = i;
		}
	}
	if (!found.id_count && best)
		found.ids[found.id_count++] = found.number == 0;
	else if (found.id_count && !best)
		found.number = found.ids[0] == 0;
	if (found.id_count)
		*columns = found;
}

/* Titles and headings may hold a date, but no cell of theirs starts as a long number does. */
static bool row_is_heading(const struct directory_row *row)
{
	for (size_t i = 0; i < row->count; i++)
		if (strspn(row->cells[i], DIGITS "+-.,()'=\" ") >= SHORTEST_ID - 2)
			return false;
	return true;
}

/* Without headings, the first two cells that hold anything. */
static void columns_from_cells(struct columns *columns, const struct directory_row *row)
{
	size_t filled[2];
	size_t count = 0;

	for (size_t i = 0; i < row->count && count < ARRAY_SIZE(filled); i++)
		if (row->cells[i][0])
			filled[count++] = i;
	if (count == ARRAY_SIZE(filled))
		*columns = (struct columns){ .ids = { filled[0] }, .id_count = 1, .number = filled[1] };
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
static const char *cell_read(struct number *number, const struct directory_row *row, size_t column)
{
	char text[CELL_SIZE];
	const char *cell = column < row->count ? row->cells[column] : "";

	if (strlen(cell) >= sizeof(text))
		return "is too long";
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

static const char *cell_read_id(uint64_t *id, const struct directory_row *row, size_t column)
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

static void directory_refuse_cell(const struct directory *directory, const struct directory_row *row, const char *what,
				  const char *why)
{
	char text[160];

	snprintf(text, sizeof(text), "the %s %s", what, why);
	directory->refuse(directory->priv, row->number, text);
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

static void directory_take_row(struct directory *directory, const struct directory_row *row)
{
	const struct columns *columns = &directory->columns;
	uint64_t ids[ARRAY_SIZE(columns->ids)];
	const char *why = NULL;
	struct number number;
	size_t count = 0;

	for (size_t i = 0; i < columns->id_count && !why; i++)
		if (columns->ids[i] < row->count && row->cells[columns->ids[i]][0])
			why = cell_read_id(&ids[count++], row, columns->ids[i]);
	if (why || !count) {
		directory_refuse_cell(directory, row, "MIN or IMSI", why ? why : "is missing");
		return;
	}
	why = cell_read(&number, row, columns->number);
	if (why) {
		directory_refuse_cell(directory, row, "number", why);
		return;
	}
	for (size_t i = 0; i < count; i++)
		directory_add(directory, ids[i], number.text, row->number);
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

void directory_finish(struct directory *directory)
{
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
			directory->refuse(directory->priv, next->row, why);
		}
	}
	directory->count = kept + 1 - directory->listings;
}

struct directory *directory_alloc(void *ctx, directory_refuse_fn *refuse, void *priv)
{
	struct directory *directory = talloc(ctx, struct directory);

	OSMO_ASSERT(directory);
	*directory = (struct directory){ .refuse = refuse, .priv = priv, .columns = { .number = 1, .id_count = 1 } };
	return directory;
}

bool directory_add_row(struct directory *directory, const struct directory_row *row)
{
	if (!row->count || row->cells[0][0] == '#')
		return true;
	if (!directory->count && row_is_heading(row)) {
		if (row->count > 1)
			columns_from_headings(&directory->columns, row);
		return true;
	}
	if (!directory->count && !directory->columns.named)
		columns_from_cells(&directory->columns, row);
	directory_take_row(directory, row);
	return directory->count <= DIRECTORY_LIMIT;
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
