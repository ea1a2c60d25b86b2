/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/directory_file.h"

#include <string.h>
#include <strings.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#include "gw/text_file.h"

#define COLUMNS 64
#define SAMPLE_SIZE 16384
#define ROWS_NAMED 100 /* a mangled column would otherwise fill the log */

struct loading {
	const char *path;
	directory_complain_fn *complain;
	void *priv;
	size_t refused;
};

static void say(const struct loading *loading, char *message)
{
	loading->complain(loading->priv, message);
	talloc_free(message);
}

static void row_refused(void *priv, size_t row, const char *why)
{
	struct loading *loading = priv;

	if (++loading->refused <= ROWS_NAMED)
		say(loading, talloc_asprintf(NULL, "%s: row %zu is refused: %s", loading->path, row, why));
}

/* How many of the first rows this separator divides. */
static size_t rows_divided(const char *text, char separator)
{
	char sample[SAMPLE_SIZE];
	const char *cells[2];
	char *cursor = sample;
	unsigned int lines = 0;
	size_t rows = 0;
	int count;

	*(char *)mempcpy(sample, text, strnlen(text, sizeof(sample) - 1)) = '\0';
	while ((count = text_next_row(&cursor, separator, cells, ARRAY_SIZE(cells), &lines)) >= 0)
		rows += count > 1;
	return rows;
}

/* The comma loses a tie: beside another separator it is a decimal sign, or part of a name. */
static char find_separator(const char *text)
{
	char best = ',';
	size_t most = 0;

	if (!strncasecmp(text, "sep=", 4) && text[4] && text[4] != '\n') /* Excel's way of naming it */
		return text[4];
	for (const char *separator = ";\t|,"; *separator; separator++) {
		size_t rows = rows_divided(text, *separator);

		if (rows > most) {
			most = rows;
			best = *separator;
		}
	}
	return best;
}

/* Returns NULL, or why the file is of no use. */
static const char *read_rows(struct directory *directory, char *text, const struct loading *loading)
{
	const char *cells[COLUMNS];
	struct directory_row row = { .cells = cells };
	char separator = find_separator(text);
	unsigned int lines = 0;
	size_t filled = 0;
	int count;

	while ((count = text_next_row(&text, separator, cells, COLUMNS, &lines)) >= 0) {
		row.number++;
		row.count = count;
		filled += count > 0 && cells[0][0] != '#';
		if (!directory_add_row(directory, &row))
			return "it lists more than " OSMO_STRINGIFY_VAL(DIRECTORY_LIMIT) " mobiles";
	}
	directory_finish(directory);
	if (!filled)
		return "it is empty";
	if (!directory_count(directory) && (loading->refused || filled > 1))
		return "no row holds a MIN or IMSI and a number";
	return NULL;
}

struct directory *directory_file_load(void *ctx, const char *path, directory_complain_fn *complain, void *priv)
{
	struct loading loading = { path, complain, priv, 0 };
	struct directory *directory = directory_alloc(ctx, row_refused, &loading);
	const char *why = NULL;
	char *text = text_file_read(directory, path, &why);

	if (text)
		why = read_rows(directory, text, &loading);
	talloc_free(text);
	if (loading.refused > ROWS_NAMED)
		say(&loading,
		    talloc_asprintf(NULL, "%s: %zu more rows are refused", path, loading.refused - ROWS_NAMED));
	if (why) {
		say(&loading, talloc_asprintf(NULL, "%s: %s", path, why));
		TALLOC_FREE(directory);
	}
	return directory;
}
