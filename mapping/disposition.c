/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/disposition.h"

#include <string.h>

#include <osmocom/core/utils.h>

#define E(name) EVENT_BIT(EVENT_##name)
#define ATTEMPTS (E(OAA) | E(OCI) | E(OAI) | E(TAA))
#define FAILURES (E(OCPB) | E(ONA) | E(TB) | E(TNA))
#define CAP_EVENTS (EVENTS_CALL & ~(E(OAA) | E(TFSA)))
#define WIN_HELD (ATTEMPTS | FAILURES | E(TFSA))

static const char *const actions[] = {
	[DISPOSITION_CONTINUE] = "continue",
	[DISPOSITION_RELEASE] = "release",
	[DISPOSITION_ROUTE] = "route",
};

/* The events at which each action is legal. A call is never routed once it is answered or abandoned. */
static const event_set legal[PROTOCOL_END][ARRAY_SIZE(actions)] = {
	[PROTOCOL_INAP] = { EVENTS_CALL, EVENTS_CALL, ATTEMPTS | FAILURES | E(ORSF) | E(TFSA) },
	[PROTOCOL_CAP] = { CAP_EVENTS, CAP_EVENTS, (ATTEMPTS | FAILURES | E(ORSF)) & CAP_EVENTS },
	[PROTOCOL_WIN] = { WIN_HELD, WIN_HELD, ATTEMPTS | FAILURES },
};

const char *disposition_action_name(enum disposition_action action)
{
	return actions[action];
}

bool disposition_action_by_name(enum disposition_action *action, const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(actions); i++) {
		if (strcmp(actions[i], name) == 0) {
			*action = i;
			return true;
		}
	}
	return false;
}

bool disposition_legal(enum event_protocol protocol, enum event_type type, enum disposition_action action)
{
	return event_in(type, legal[protocol][action]);
}

event_set disposition_holdable_events(void)
{
	event_set set = 0;

	for (size_t protocol = 0; protocol < ARRAY_SIZE(legal); protocol++)
		set |= legal[protocol][DISPOSITION_CONTINUE];
	return set;
}
