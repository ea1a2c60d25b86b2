/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Holds a vector's `field=value` pairs against what was decoded. */
#pragma once

#include <stdbool.h>

#include <jansson.h>

/* Whether `text` has the form of pairs separated by semicolons. */
bool expectation_is_pairs(const char *text);

/* Returns NULL, or under `ctx` the first pair that `rows` do not bear out and what they have instead. */
const char *expectation_check(void *ctx, const char *pairs, json_t *rows);
