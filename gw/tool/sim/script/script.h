/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a simulated call does, free of any protocol: a list of events and pauses, as in "TAA 2s TB:unreachable". */
#pragma once

#include "mapping/event.h"

#define SCRIPT_MAX_STEPS 32

/* The called party is not reached; a party hangs up. */
#define EVENTS_FAILING                                                                                \
	(EVENT_BIT(EVENT_ORSF) | EVENT_BIT(EVENT_OCPB) | EVENT_BIT(EVENT_ONA) | EVENT_BIT(EVENT_TB) | \
	 EVENT_BIT(EVENT_TNA))
#define EVENTS_ENDING (EVENT_BIT(EVENT_OD) | EVENT_BIT(EVENT_TD) | EVENT_BIT(EVENT_OAB) | EVENT_BIT(EVENT_TAB))

enum step_flag {
	STEP_UNREACHABLE = 1 << 0, /* TB's cause, in place of busy */
	STEP_BY_CALLED = 1 << 1,   /* the called party hangs up, not the caller */
	STEP_NOTIFY = 1 << 2,	   /* on the first step: the trigger asks for no instruction */
	STEP_WITHHELD = 1 << 3,	   /* on the first step: the caller withholds the number */
	STEP_FORWARDED = 1 << 4,   /* on the first step: the line forwards the other party's call */
};

struct step {
	enum event_type event;
	unsigned int flags;
	int64_t pause; /* before it */
};

struct script {
	struct step steps[SCRIPT_MAX_STEPS];
	size_t count;
};

struct scenario {
	const char *name;
	enum event_type point; /* a protocol that cannot carry this event does not have the scenario */
	unsigned int share;    /* of mixed traffic */
	const char *script;
};

/* Closed by an empty row. */
extern const struct scenario scenarios[];

/* Returns NULL, or why `text` is no script, in a buffer that lasts until the next call. */
const char *script_parse(struct script *script, const char *text);

event_set script_events(const struct script *script);
/* Keeps the first step whose event is among `first`, and after it those among `later`. The pause before a step that is
 * left out passes to the next. */
void script_keep(struct script *script, event_set first, event_set later);
