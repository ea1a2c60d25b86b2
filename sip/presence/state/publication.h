/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the owners of lines have published (RFC 3903), in memory and in the store. */
#pragma once

#include "sip/presence/presence.h"
#include "sip/presence/state/published.h"

#define PUBLICATIONS_LIMIT 1000000
#define PUBLICATIONS_LINE_LIMIT 16

struct publication {
	struct lookup_entry entry;
	struct sip_timer timer;
	struct publications *table;
	int64_t id;
	uint64_t etag;
	int64_t modified; /* wall time */
	int64_t expires;  /* likewise */
	const char *user;
	struct number written;
	struct number line;
	struct published *content;
};

struct publications {
	struct presence *presence;
	struct lookup by_line;
	struct lookup storing; /* publish.c: the requests that wait for the store, by line */
};

/* A talloc child of `presence`, with what the store holds. */
struct publications *publications_create(struct presence *presence);
/* Drops those whose users no longer own their lines. */
void publications_recheck(struct publications *table);

/* The line's publications, the last modified first. Returns how many. */
size_t publications_on_line(const struct publications *table, const char *line,
			    struct publication *found[PUBLICATIONS_LINE_LIMIT]);

/* Each of these changes memory alone. A record is what publication_pack() wrote; it replaces one with the same id. */
void publication_pack(struct text *record, const struct publication *publication);
bool publications_install(struct publications *table, int64_t id, const char *record, size_t len);
void publications_drop(struct publications *table, const struct number *line, int64_t id);

/* publish.c: the method. */
void publish_handle(struct publications *table, struct sip_request *request, const struct user *user);
