/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The index from lines and prefixes to the subscriptions that watch them. */
#pragma once

#include "sip/subscription/package.h"

#define WATCH_ENDINGS 10000

struct watch_index {
	struct lookup lookup;
	/* How many prefixes there are of each length: only those lengths are looked up. */
	uint32_t prefixes[sizeof(struct number)];
	size_t prefix_count;
	/* One watch for each four last digits, to notice a number in another form. */
	const struct watch *by_ending[WATCH_ENDINGS];

	/* Those being visited. A visit may start another, and may replace watches, which then wait in `retired`. */
	struct match *matches;
	size_t match_count, match_room;
	struct watch **retired;
	size_t retired_count, retired_room;
};

typedef void watch_visit_cb(void *priv, struct subscription *subscription, const struct watch *watch);

/* A subscription's watches are one block; NULL if there are none. */
struct watch *watches_create(struct subscription *subscription, const struct watch_terms *terms, size_t count,
			     const struct numbering *plan);
void watches_free(struct watch *watches);
bool watches_cover(const struct watch *watches, const struct number *line);
/* Such as "2025550143 TA TD(R), 303555* OA". */
void watches_describe(struct text *out, const struct watch *watches);

void watch_index_add(struct watch_index *index, struct watch *watch);
/* Takes out the whole block; those that are not in the index are skipped. */
void watch_index_remove(struct watch_index *index, struct watch *watches);
/* Frees a block that is out of the index, once no visit can be under way: in watch_index_tidy(). */
void watch_index_retire(struct watch_index *index, struct watch *watches);
void watch_index_tidy(struct watch_index *index);
void watch_index_free(struct watch_index *index);

/* The watches on exactly this line, one after another. Start with NULL. */
struct watch *watch_index_next(const struct watch_index *index, const char *line, const struct watch *previous);

void watch_index_wants(const struct watch_index *index, const struct number *line, struct event_wants *wants);
/* Visits each subscription once that wants any of the events on the line, the oldest first. 0 is any watcher. */
void watch_index_visit(struct watch_index *index, const struct number *line, event_set events, watch_visit_cb *visit,
		       void *priv);
/* Finds, with luck, a watched number or prefix that would cover the line if only their forms agreed. */
bool watch_index_near_miss(const struct watch_index *index, const struct number *line, struct number *watched);
