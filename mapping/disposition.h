/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What to do with a held call, and what the mapping tells the SIP side about a call besides its events. */
#pragma once

#include "mapping/event.h"

enum disposition_action {
	DISPOSITION_CONTINUE,
	DISPOSITION_RELEASE,
	DISPOSITION_ROUTE,
};

/* Q.850 */
#define Q850_NO_ROUTE 3
#define Q850_NORMAL_CLEARING 16
#define Q850_USER_BUSY 17
#define Q850_SUBSCRIBER_ABSENT 20
#define Q850_CALL_REJECTED 21
#define Q850_SERVICE_NOT_AVAILABLE 63

/* All zeros is the default instruction: continue. */
struct disposition {
	enum disposition_action action;
	uint8_t cause;	      /* for release; 0 is Q850_CALL_REJECTED */
	struct number number; /* for route */
};

/* A listener's answer to an event. All zeros lets the call go on at once. */
struct verdict {
	/* How long to hold the call for a disposition. After that it continues. Ignored where event.hold is 0. */
	uint32_t hold_ms;
	/* What to do at once, where hold_ms is 0. */
	struct disposition disposition;
};

/* One side of a call is no longer followed: its dialogue ended, was aborted or timed out. */
struct call_end {
	uint64_t call;
	struct number line;
};

const char *disposition_action_name(enum disposition_action action);
bool disposition_action_by_name(enum disposition_action *action, const char *name);

/* Whether the protocol can instruct a call that is held at this event in this way. */
bool disposition_legal(enum event_protocol protocol, enum event_type type, enum disposition_action action);

/* The events at which some protocol can hold a call. */
event_set disposition_holdable_events(void);
