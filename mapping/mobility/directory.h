/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The operator's list from MIN or IMSI to directory number, built from the rows of a spreadsheet. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "mapping/mobility/mobile.h"

#define DIRECTORY_LIMIT 5000000

struct directory;

struct directory_row {
	size_t number; /* from 1 */
	const char *const *cells;
	size_t count;
};

/* Hears of each row that is left out. `why` quotes nothing from the row. */
typedef void directory_refuse_fn(void *priv, size_t row, const char *why);

/* Add every row, finish, then look up. Free it with talloc. */
struct directory *directory_alloc(void *ctx, directory_refuse_fn *refuse, void *priv);
/* Titles, headings, blank rows and # comments are welcome. Returns false once the limit is passed. */
bool directory_add_row(struct directory *directory, const struct directory_row *row);
/* Of two rows that give one mobile different numbers, the later is refused. */
void directory_finish(struct directory *directory);

size_t directory_count(const struct directory *directory);
/* The number, which lasts as long as the directory, or NULL. `directory` may be NULL. */
const char *directory_lookup(const struct directory *directory, const struct mobile_id *id);
