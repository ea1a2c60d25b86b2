/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The fields of a stored record: numbers in LEB128, and bytes after their length and before a NUL. A later release
 * may add fields at the end; a reader sees `left` at 0 where an older one stopped. */
#pragma once

#include <stdbool.h>

#include "sip/util/text.h"

void pack_number(struct text *record, uint64_t value);
void pack_bytes(struct text *record, const void *bytes, size_t len);
void pack_string(struct text *record, const char *string);

/* Past the end, or on damage, each read gives 0 or "" and sets `damaged`: check it once, at the end. */
struct unpack {
	const char *next;
	size_t left;
	bool damaged;
};

uint64_t unpack_number(struct unpack *record);
/* Both point into the record. */
const char *unpack_bytes(struct unpack *record, size_t *len);
const char *unpack_string(struct unpack *record);
