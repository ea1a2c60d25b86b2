/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the configuration says about presence: the resource lists, and how long a call is believed. Plain data. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "mapping/number.h"

#define LIST_MEMBERS_MAX 2000

struct list_member {
	const char *written; /* a number or a URI */
	const char *name;    /* for display; may be NULL */
	const char *line;    /* the normal form of a line of ours; NULL for a member that another server knows */
	const char *uri;
};

struct resource_list {
	const char *uri;
	uint64_t user_hash; /* of the URI's user part, to find one among thousands */
	const char *owner;  /* the only user who may subscribe; NULL for any */
	struct list_member *members;
	size_t member_count;
};

struct presence_settings {
	struct resource_list **lists;
	size_t list_count;
	/* Seconds of silence after which a call counts as over. */
	unsigned int ringing_timeout;
	unsigned int call_timeout;
};

#define PRESENCE_RINGING_TIMEOUT 120
#define PRESENCE_CALL_TIMEOUT (4 * 3600)

/* Each returns NULL, or why the text will not do. */
const char *list_uri_check(const char *text);
const char *list_member_check(const char *written);
const char *list_name_check(const char *name);

/* Fills in the hash, and each member's line and URI, as talloc children of the list. A member that stands twice is kept
 * once. */
void list_resolve(struct resource_list *list, const char *realm, const struct numbering *plan);
