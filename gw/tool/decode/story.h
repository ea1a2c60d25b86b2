/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Gathers rows (inspect/rows.h) into stories: all the dialogues of one call, or one dialogue that belongs to none. */
#pragma once

#include "gw/tool/inspect/rows.h"
#include "mapping/disposition.h"

#define STORY_LIMIT 20000 /* past these two, a story is told in parts */
#define STORY_MAX_ROWS 500

struct stories;

struct stories_config {
	bool all_wanted; /* or only those with an event that is */
	bool at_once;	 /* a wanted story is told as it goes, and not at its end */
	void (*tell)(void *priv, json_t *rows);
	void *priv;
};

/* Call stories_finish() before freeing it with talloc. */
struct stories *stories_create(void *ctx, const struct stories_config *config);

/* Takes over the rows of the message in hand. Its events follow, and then stories_settle(). */
void stories_message(struct stories *stories, const struct tcap_indication *ind, json_t *rows);
void stories_event(struct stories *stories, const struct event *event, bool wanted);
void stories_call_end(struct stories *stories, const struct call_end *end);
void stories_settle(struct stories *stories, int64_t now);

/* Tells those that never ended. */
void stories_finish(struct stories *stories);
