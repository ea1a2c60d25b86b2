/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A file of vectors: a table whose columns are found by name. */
#pragma once

#include <stdbool.h>

enum vector_column {
	COLUMN_ID,
	COLUMN_LAYER,
	COLUMN_OPERATION,
	COLUMN_HEX,
	COLUMN_EXPECT,
	COLUMN_COUNT,
};

struct vector {
	unsigned int line;
	const char *cells[COLUMN_COUNT]; /* empty where the file has none; they point into the table's text */
};

struct vector_table {
	char *cursor;
	char separator;
	unsigned int lines_read;
	int places[COLUMN_COUNT]; /* -1 for a column that the file does not have */
};

/* Finds the header in `text`, which is cut up as it is read. Returns NULL, or what the file lacks. */
const char *vector_table_open(struct vector_table *table, char *text);

/* The next row that is neither blank, a # comment nor the header again. */
bool vector_table_next(struct vector_table *table, struct vector *vector);
