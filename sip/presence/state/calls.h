/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The calls in progress on every line, watched or not, so that a new watcher sees a call that began before it came. */
#pragma once

#include "sip/presence/presence.h"

#define CALLS_LIMIT 2000000
#define CALLS_LINE_LIMIT 32

/* RFC 4235's names. */
enum call_state {
	CALL_EARLY,
	CALL_CONFIRMED,
	CALL_TERMINATED,
};

struct call {
	struct lookup_entry entry;
	struct sip_timer timer;
	struct calls *calls;
	uint64_t id;
	uint64_t ended;	 /* once terminated: its place among the calls that ended, from 1 */
	const char *why; /* likewise: RFC 4235's event; may be NULL */
	enum call_state state;
	bool outgoing;
	bool withheld;
	char name[EVENT_NAME_SIZE];
	const char *remote; /* the other party's number; empty if unknown or withheld */
	char line[];
};

/* A talloc child of `presence`. */
struct calls *calls_create(struct presence *presence);

void calls_event(struct calls *calls, const struct event *event, const struct number *line);
void calls_end(struct calls *calls, uint64_t id, const struct number *line);

/* The line's calls, the oldest first. Those that have just ended are among them. Returns how many. */
size_t calls_on_line(const struct calls *calls, const char *line, const struct call *found[CALLS_LINE_LIMIT]);
/* How many calls have ended so far. */
uint64_t calls_ended(const struct calls *calls);
