/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Loads the directory of mobiles from a CSV file, for the daemon and for `spirits decode`. */
#pragma once

#include "mapping/mobility/directory.h"

/* Hears of each fault, as "FILE: row N: cause". */
typedef void directory_complain_fn(void *priv, const char *message);

/* Returns the rows that are sound, as a child of `ctx`, or NULL if the file is of no use at all. */
struct directory *directory_file_load(void *ctx, const char *path, directory_complain_fn *complain, void *priv);
