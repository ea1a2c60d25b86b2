/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The operator's list from MIN or IMSI to directory number, read from CSV as a spreadsheet saves it. */
#pragma once

#include <stddef.h>

#include "mapping/mobility/mobile.h"

struct directory;

/* Hears of each row that is refused. Rows count from 1, as in the spreadsheet; 0 stands for the file as a whole.
 * `why` quotes nothing from the file. */
typedef void directory_refuse_fn(void *priv, size_t row, const char *why);

/* Returns the rows that were not refused, as a child of `ctx`, or NULL if the file as a whole was. */
struct directory *directory_parse(void *ctx, const char *data, size_t len, directory_refuse_fn *refuse, void *priv);

size_t directory_count(const struct directory *directory);
/* The number, which lasts as long as the directory, or NULL. `directory` may be NULL. */
const char *directory_lookup(const struct directory *directory, const struct mobile_id *id);
