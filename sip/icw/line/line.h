/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What call waiting knows of one line. A line goes by itself, from a timer, once it holds nothing. */
#pragma once

#include "sip/icw/internal.h"

#define ICW_LINES_MOST 2000000

struct line {
	struct lookup_entry entry;
	struct icw *icw;
	struct number number; /* its normal form */
	struct llist_head bindings;
	struct llist_head pages;
	struct llist_head calls;
	struct llist_head log; /* newest first */
	size_t log_count;
	struct preferences *preferences; /* may be NULL */
	struct priming *priming;	 /* NULL unless it is primed */
	bool was_online;
	struct sip_timer sweep;
};

struct line *line_find(const struct icw *icw, const struct number *number);
/* Finds or adds. NULL at the limit. */
struct line *line_get(struct icw *icw, const struct number *number);
/* Call after any change to what the line holds: tells its pages, and the network if it has gone on or off line. */
void line_changed(struct line *line);
bool line_is_online(const struct line *line);

static inline bool line_is_primed(const struct line *line)
{
	return line->priming;
}

/* log.c */
void log_restore(struct icw *icw);
void log_add(struct line *line, const struct icw_call_info *call);
/* These two apply the settings' limits. */
void log_trim_line(struct line *line);
void log_expire(struct icw *icw);

/* preferences.c. A choice that is no longer allowed counts as none. */
void preferences_restore(struct icw *icw);
struct choice preferences_default(const struct line *line);
/* The closest rule for this caller, or NULL. */
const struct choice *preferences_rule(const struct line *line, const struct icw_caller *caller);

/* priming.c. `verdict` is NULL where the call cannot be instructed. */
void priming_event(struct icw *icw, const struct event *event, const struct number *number, struct verdict *verdict);
void priming_call_end(struct line *line, uint64_t call);
