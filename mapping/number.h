/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Telephone numbers: as the network gives them, as people write them, and the normal form in which they compare. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define NUMBER_MAX_DIGITS 80 /* CAP's called party BCD number, the longest of all */

/* Digits, `*` and `#`, after a `+` if international. The network's other BCD codes are A to F. Empty is unknown. */
struct number {
	char text[1 + NUMBER_MAX_DIGITS + 1];
};

/* The operator's dialling plan. Without a country code, numbers compare as they are. */
struct numbering {
	char country_code[4];
	char national_prefix[5];
	char international_prefix[7];
};

static inline bool number_known(const struct number *number)
{
	return number->text[0] != '\0';
}

bool number_equal(const struct number *a, const struct number *b);

/* Reads a number as people write it: spaces, dots, hyphens and brackets are ignored, and a tel: URI is accepted.
 * Returns NULL, or why it is no number. */
const char *number_parse(struct number *number, const char *text);

/* The same, but a closing `*` marks a prefix and is not kept. `*` alone is the empty prefix, which covers all. */
const char *number_parse_pattern(struct number *number, bool *is_prefix, const char *text);

/* The number with all but its last digits hidden, for logs. `out` may be `number`. Returns out->text. */
const char *number_mask(struct number *out, const struct number *number);

/* Sets the country code, and the prefixes that are usual with it. */
void numbering_init(struct numbering *plan, const char *country_code);

/* The form in which numbers and prefixes compare. `plan` may be NULL, and `out` may be `number`. */
void number_normalise(struct number *out, const struct number *number, const struct numbering *plan);

/* Whether two unequal numbers could be one line, in its national and its international form. */
bool number_differs_in_form(const struct number *a, const struct number *b);
