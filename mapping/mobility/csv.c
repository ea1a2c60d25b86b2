/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/mobility/csv.h"

#include <iconv.h>
#include <string.h>
#include <strings.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#define SEPARATORS ";\t,|" /* the comma comes late: where another is used, it is the decimal sign */
#define NO_BREAK_SPACE "\xc2\xa0"
#define BYTE_ORDER_MARK "\xef\xbb\xbf"

static bool csv_skip(struct csv *csv, const char *text)
{
	size_t len = strlen(text);

	if ((size_t)(csv->end - csv->at) < len || strncasecmp(csv->at, text, len) != 0)
		return false;
	csv->at += len;
	return true;
}

static bool csv_skip_line_end(struct csv *csv)
{
	return csv_skip(csv, "\r\n") || csv_skip(csv, "\n") || csv_skip(csv, "\r");
}

static const char *line_end(const struct csv *csv)
{
	const char *at = csv->at;

	while (at < csv->end && *at != '\r' && *at != '\n')
		at++;
	return at;
}

/* By its byte-order mark, or else by the zero half of a first character in ASCII. NULL for UTF-8 and its like. */
static const char *wide_encoding(const char *data, size_t len)
{
	if (len >= 4 && !data[2] && !data[3])
		return "UTF-32LE";
	if (len >= 4 && !data[0] && !data[1])
		return "UTF-32BE";
	if (len >= 2 && (!memcmp(data, "\xff\xfe", 2) || !data[1]))
		return "UTF-16LE";
	if (len >= 2 && (!memcmp(data, "\xfe\xff", 2) || !data[0]))
		return "UTF-16BE";
	return NULL;
}

static bool csv_convert(struct csv *csv, void *ctx, const char *encoding)
{
	size_t in_left = csv->end - csv->at;
	size_t out_left = in_left / 2 * 3;
	char *in = (char *)csv->at;
	char *out = talloc_size(ctx, out_left);
	iconv_t converter = out ? iconv_open("UTF-8", encoding) : (iconv_t)-1;

	if (converter == (iconv_t)-1)
		return false;
	csv->at = out;
	iconv(converter, &in, &in_left, &out, &out_left);
	iconv_close(converter);
	csv->end = out;
	return in_left == 0;
}

/* The first separator under which the first row has two cells. */
static char csv_guess_separator(const struct csv *csv)
{
	for (const char *separator = SEPARATORS; *separator; separator++) {
		struct csv trial = { csv->at, csv->end, *separator, 0 };
		struct csv_row row;

		if (csv_next(&trial, &row) && row.count > 1 && !row.open_quote)
			return *separator;
	}
	/* A title stands above the table. */
	for (const char *separator = SEPARATORS; *separator; separator++)
		if (memchr(csv->at, *separator, csv->end - csv->at))
			return *separator;
	return ',';
}

const char *csv_open(struct csv *csv, void *ctx, const char *data, size_t len)
{
	const char *encoding = wide_encoding(data, len);

	*csv = (struct csv){ .at = data, .end = data + len };
	if (csv_skip(csv, "PK\3\4") || csv_skip(csv, "\xd0\xcf\x11\xe0"))
		return "it is a workbook: save it as CSV";
	if ((encoding && !csv_convert(csv, ctx, encoding)) || memchr(csv->at, '\0', csv->end - csv->at))
		return "it is not text, or is cut short within a character";
	csv_skip(csv, BYTE_ORDER_MARK);
	if (csv_skip(csv, "sep=") && csv->at < csv->end) { /* Excel's way of naming it */
		csv->separator = *csv->at;
		csv->at = line_end(csv);
	} else {
		csv->separator = csv_guess_separator(csv);
	}
	return NULL;
}

static bool csv_at_cell_end(const struct csv *csv)
{
	return csv->at == csv->end || *csv->at == csv->separator || *csv->at == '\r' || *csv->at == '\n';
}

/* Whether the quotation mark just passed has a partner that ends the cell. A stray one must not eat the rows below. */
static bool csv_quote_closes(struct csv csv)
{
	while ((csv.at = memchr(csv.at, '"', csv.end - csv.at))) {
		if (csv_skip(&csv, "\"\""))
			continue;
		csv.at++;
		while (csv_skip(&csv, " "))
			continue;
		return csv_at_cell_end(&csv);
	}
	return false;
}

static void csv_read_cell(struct csv *csv, char cell[CSV_CELL_SIZE], bool *open_quote)
{
	bool quoted = false;
	size_t len = 0;

	while (!csv_at_cell_end(csv) && (csv_skip(csv, " ") || csv_skip(csv, "\t") || csv_skip(csv, NO_BREAK_SPACE) ||
					 csv_skip(csv, BYTE_ORDER_MARK)))
		continue;
	if (csv_skip(csv, "\"")) {
		quoted = csv_quote_closes(*csv);
		*open_quote |= !quoted;
	}
	while (quoted || !csv_at_cell_end(csv)) {
		char c = *csv->at++;

		if (quoted && c == '"' && !csv_skip(csv, "\""))
			quoted = false;
		else if (len < CSV_CELL_SIZE - 1)
			cell[len++] = c;
	}
	while (len && strchr(" \t\r\n", cell[len - 1]))
		len--;
	cell[len] = '\0';
}

/* Returns whether any cell holds something. */
static bool csv_read_row(struct csv *csv, struct csv_row *row)
{
	const char separator[] = { csv->separator, '\0' };
	char beyond[CSV_CELL_SIZE];
	bool filled = false;

	row->number = ++csv->rows;
	row->count = 0;
	row->open_quote = false;
	if (csv_skip(csv, "#"))
		csv->at = line_end(csv);
	do {
		char *cell = row->count < CSV_COLUMNS ? row->cells[row->count++] : beyond;

		csv_read_cell(csv, cell, &row->open_quote);
		filled |= cell[0] != '\0';
	} while (csv_skip(csv, separator));
	csv_skip_line_end(csv);
	return filled;
}

bool csv_next(struct csv *csv, struct csv_row *row)
{
	while (csv->at < csv->end)
		if (csv_read_row(csv, row))
			return true;
	return false;
}
