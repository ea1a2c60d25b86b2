/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What we take from a line owner's PIDF: notes, activities and willingness. The rest is the network's to say. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "sip/util/xml.h"

#define PUBLISHED_NOTES 8
#define PUBLISHED_NOTE_SIZE 1024

struct note {
	const char *language; /* NULL for none */
	const char *text;
};

struct published {
	struct note notes[PUBLISHED_NOTES];
	size_t note_count;
	uint32_t activities; /* bits of rpid_activities */
	const char *other_activity;
	const char *willingness; /* a value of subsStatus; this and the next may be NULL */
	const char *basic;
};

/* RFC 4480's, closed by NULL. */
extern const char *const rpid_activities[];
#define ACTIVITY_ON_THE_PHONE (1U << 0)
#define ACTIVITY_MEAL (1U << 9)

/* Returns a talloc object, or NULL with the reason in `why`. */
struct published *published_read(void *ctx, const char *data, size_t len, const char *charset, char why[XML_WHY_SIZE]);
