/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A user's `allow` or `route-to` lines: numbers and prefixes with rights, looked up in their normal form. */
#pragma once

#include <osmocom/core/linuxlist.h>

#include "mapping/number.h"
#include "sip/util/lookup.h"

struct grant {
	struct llist_head entry;
	struct lookup_entry by_key;
	unsigned int rights;
	bool is_prefix;
	char written[]; /* without the closing `*` */
};

struct grants {
	struct llist_head list; /* in the order of the configuration */
	struct lookup by_key;
	const struct numbering *plan;
	uint64_t prefix_lengths[2]; /* a bit for each length worth a look-up */
};

/* A talloc object. `plan` is borrowed: call grants_renumber() when it changes. */
struct grants *grants_alloc(void *ctx, const struct numbering *plan);
void grants_renumber(struct grants *grants);

/* Both take the pattern as it was written. Rights add up. grants_revoke() tells whether it found the pattern. */
void grants_add(struct grants *grants, const struct number *pattern, bool is_prefix, unsigned int rights);
bool grants_revoke(struct grants *grants, const struct number *pattern, bool is_prefix, unsigned int rights);

/* The rights on a number, or on every number under a prefix. */
unsigned int grants_lookup(const struct grants *grants, const struct number *normal, bool is_prefix);
