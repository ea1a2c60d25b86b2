/* SPDX-License-Identifier: GPL-3.0-or-later */
/* WIN's trigger types: their names and events, which of them a switch can arm, and lists of armed ones. */
#pragma once

#include "asn1/codec.h"
#include "mapping/event.h"

/* The trigger types that the code names. trigger.c has them all. */
enum win_trigger {
	WIN_NO_TRIGGER = 0,
	WIN_ALL_CALLS = 1,
	WIN_MOBILE_TERMINATION = 32,
	WIN_ORIGINATION_ATTEMPT_AUTHORIZED = 36,
	WIN_CALLING_ROUTING_ADDRESS_AVAILABLE = 37,
	WIN_INITIAL_TERMINATION = 38,
	WIN_O_ANSWER = 40,
	WIN_O_DISCONNECT = 41,
	WIN_O_CALLED_PARTY_BUSY = 42,
	WIN_O_NO_ANSWER = 43,
	WIN_TERMINATING_RESOURCE_AVAILABLE = 64,
	WIN_T_BUSY = 65,
	WIN_T_NO_ANSWER = 66,
	WIN_T_NO_PAGE_RESPONSE = 67,
	WIN_T_UNROUTABLE = 68,
	WIN_T_ANSWER = 69,
	WIN_T_DISCONNECT = 70,
	WIN_TRIGGER_END,
};

/* TriggerCapability's three octets, the first lowest. */
typedef uint32_t win_trigger_capability;
#define WIN_CAN_ARM_ALL 0x1fffff

/* For each trigger type, the enum dp_type that it is armed as. All zeros arms nothing. */
struct win_arming {
	uint8_t dp_type[WIN_TRIGGER_END];
};

/* NULL and EVENT_NONE for a value that the standard does not define. */
const char *win_trigger_name(enum win_trigger trigger);
enum event_type win_trigger_event(enum win_trigger trigger);
/* The usual trigger for an event, or WIN_NO_TRIGGER if WIN has none. `cause` matters only for TB. */
enum win_trigger win_trigger_for(enum event_type type, enum event_cause cause);

/* DP_UNKNOWN unless this octet of a WIN_TriggerList is a marker. */
enum dp_type win_marker_dp_type(uint8_t octet);

/* Adds a WIN_TriggerList's triggers. */
void win_arming_decode(struct win_arming *arming, struct asn1_bytes octets);
/* In the arena. Empty if nothing is armed. */
struct asn1_bytes win_arming_encode(const struct win_arming *arming);
/* Arms the triggers of these events, as far as the switch can. Returns whether it armed any. */
bool win_arming_add(struct win_arming *arming, event_set events, enum dp_type dp_type, win_trigger_capability can);
/* What `more` arms replaces what `arming` had for that trigger. */
void win_arming_merge(struct win_arming *arming, const struct win_arming *more);
struct event_wants win_arming_events(const struct win_arming *arming);
