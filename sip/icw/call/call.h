/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A waiting call, from the event that holds it to its instruction; and on to its end, if it is taken by VoIP. */
#pragma once

#include "sip/icw/line/line.h"

enum call_state {
	CALL_ASKING,
	CALL_FREEING_LINE, /* it is to ring on the line, whose owner has a moment to hang up */
	CALL_TALKING,	   /* through a media gateway */
};

/* A talloc child of its line, and the parent of its legs and its port. */
struct waiting_call {
	struct llist_head in_line;
	struct lookup_entry by_hold; /* while the network holds it */
	struct line *line;
	enum call_state state;
	struct event event; /* without what the caller withheld */
	struct icw_call_info info;
	uint64_t caller_key;
	bool ask_owner; /* and not only a static trigger's host */
	struct llist_head legs;
	struct taken_port *port; /* NULL if none was free */
	struct sip_timer timer;
	int64_t due;
	int64_t held_until; /* the switch waits no longer than this */
};

/* Takes the call up, if it may, and fills in the verdict. `trigger` may be NULL. */
void call_offer(struct line *line, const struct event *event, bool ask_owner, const struct icw_trigger *trigger,
		struct verdict *verdict);

/* The network's call has ended. `line` may be NULL. */
void calls_disconnect(struct line *line, uint64_t id);
/* The events that the line's calls need to hear of. */
event_set calls_wants(const struct line *line);

/* For the legs. Each may free the call. */
void call_decide(struct waiting_call *call, const struct choice *choice, enum decider decider);
void call_decide_by_default(struct waiting_call *call);
/* Whether a phone or a page could still answer. */
bool call_is_offered(const struct waiting_call *call);
void call_end(struct waiting_call *call);
