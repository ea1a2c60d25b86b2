/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/vectors/table.h"

#include <stdio.h>
#include <string.h>

#include "gw/text_file.h"

#define MAX_CELLS 64
#define MAX_HEADER 2048

static const char *const column_names[COLUMN_COUNT] = { "id", "layer", "operation", "hex", "expect" };

static bool read_header(struct vector_table *table, const char *line, char separator)
{
	char copy[MAX_HEADER], *cursor = copy;
	const char *cells[MAX_CELLS];
	unsigned int lines = 0;
	int count;

	snprintf(copy, sizeof(copy), "%s", line + strspn(line, "#"));
	count = text_next_row(&cursor, separator, cells, MAX_CELLS, &lines);
	for (enum vector_column column = 0; column < COLUMN_COUNT; column++) {
		table->places[column] = -1;
		for (int i = count - 1; i >= 0; i--)
			if (strcasecmp(cells[i], column_names[column]) == 0)
				table->places[column] = i;
	}
	table->separator = separator;
	return table->places[COLUMN_LAYER] >= 0 && table->places[COLUMN_HEX] >= 0;
}

const char *vector_table_open(struct vector_table *table, char *text)
{
	const char *line;

	*table = (struct vector_table){ .cursor = text };
	/* A title or comments may stand above the header, and a spreadsheet may have saved it as CSV. */
	while ((line = text_next_line(&table->cursor))) {
		table->lines_read++;
		for (const char *separator = "\t,;|"; *separator; separator++)
			if (read_header(table, line, *separator))
				return table->places[COLUMN_EXPECT] < 0 ? "its header has no column \"expect\"" : NULL;
	}
	return "no header names the columns id, layer, operation, hex and expect, separated by tabs";
}

bool vector_table_next(struct vector_table *table, struct vector *vector)
{
	const char *cells[MAX_CELLS];

	while (table->cursor) {
		int count;

		vector->line = table->lines_read + 1;
		count = text_next_row(&table->cursor, table->separator, cells, MAX_CELLS, &table->lines_read);
		if (count < 0)
			break;
		for (enum vector_column column = 0; column < COLUMN_COUNT; column++)
			vector->cells[column] = table->places[column] < 0 ? "" : cells[table->places[column]];
		if (count && cells[0][0] != '#' && strcasecmp(vector->cells[COLUMN_LAYER], "layer") != 0)
			return true;
	}
	return false;
}
