/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads CSV (RFC 4180) as spreadsheets write it: any byte-order mark, UTF-16, any line end and any usual separator. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define CSV_COLUMNS 32	 /* those beyond are ignored */
#define CSV_CELL_SIZE 96 /* a longer cell is cut */

struct csv_row {
	size_t number; /* from 1 */
	size_t count;
	bool open_quote;			/* a quotation mark is never closed */
	char cells[CSV_COLUMNS][CSV_CELL_SIZE]; /* UTF-8 or whatever the file holds, without the blanks around it */
};

struct csv {
	const char *at;
	const char *end;
	char separator;
	size_t rows;
};

/* Returns NULL, or why this is no CSV. `data` must outlast `csv`, and so must `ctx`, which may get a converted copy. */
const char *csv_open(struct csv *csv, void *ctx, const char *data, size_t len);

/* The next row that is neither blank nor a # comment. */
bool csv_next(struct csv *csv, struct csv_row *row);
