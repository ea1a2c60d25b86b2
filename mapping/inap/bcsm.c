/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/inap/bcsm.h"

#include <InEventTypeBCSM.h>

#define E(name) EVENT_BIT(EVENT_##name)
#define O_ACTIVE (E(OMC) | E(OD))
#define O_ALERTING (E(ORSF) | E(OCPB) | E(ONA) | E(OA) | E(OAB) | O_ACTIVE)
#define O_ROUTING (E(OTS) | O_ALERTING)
#define T_ACTIVE (E(TMC) | E(TD))
#define T_PRESENTING (E(TB) | E(TNA) | E(TA) | E(TAB) | T_ACTIVE)

/* X(event, EventTypeBCSM, leg, what can follow Continue) */
#define POINTS(X)                                                           \
	X(OAA, origAttemptAuthorized, CALLING, E(OCI) | E(OAI) | O_ROUTING) \
	X(OCI, collectedInfo, CALLING, E(OAI) | O_ROUTING)                  \
	X(OAI, analysedInformation, CALLING, O_ROUTING)                     \
	X(ORSF, routeSelectFailure, CALLED, 0)                              \
	X(OTS, oTermSeized, CALLED, O_ALERTING)                             \
	X(OCPB, oCalledPartyBusy, CALLED, 0)                                \
	X(ONA, oNoAnswer, CALLED, 0)                                        \
	X(OA, oAnswer, CALLED, O_ACTIVE)                                    \
	X(OMC, oMidCall, CALLING, O_ACTIVE)                                 \
	X(OD, oDisconnect, CALLING, 0)                                      \
	X(OAB, oAbandon, CALLING, 0)                                        \
	X(TAA, termAttemptAuthorized, CALLING, E(TFSA) | T_PRESENTING)      \
	X(TFSA, facilitySelectedAndAvailable, CALLED, T_PRESENTING)         \
	X(TB, tBusy, CALLED, 0)                                             \
	X(TNA, tNoAnswer, CALLED, 0)                                        \
	X(TA, tAnswer, CALLED, T_ACTIVE)                                    \
	X(TMC, tMidCall, CALLED, T_ACTIVE)                                  \
	X(TD, tDisconnect, CALLING, 0)                                      \
	X(TAB, tAbandon, CALLING, 0)

#define BY_EVENT(event, value, leg, ahead) [EVENT_##event] = { InEventTypeBCSM_##value, INAP_LEG_##leg, (ahead) },
#define BY_VALUE(event, value, leg, ahead) [InEventTypeBCSM_##value] = EVENT_##event,

static const struct {
	uint8_t value;
	uint8_t leg;
	event_set ahead;
} points[EVENT_TYPE_END] = { POINTS(BY_EVENT) };

static const enum event_type events[] = { POINTS(BY_VALUE) };

enum event_type inap_bcsm_event(long event_type_bcsm)
{
	return (unsigned long)event_type_bcsm < sizeof(events) / sizeof(*events) ? events[event_type_bcsm] : EVENT_NONE;
}

long inap_bcsm_value(enum event_type event)
{
	return points[event].value;
}

uint8_t inap_bcsm_leg(enum event_type event)
{
	return points[event].leg;
}

event_set inap_bcsm_ahead(enum event_type event, enum disposition_action action)
{
	switch (action) {
	case DISPOSITION_RELEASE:
		return 0;
	case DISPOSITION_ROUTE:
		return event_in(event, EVENTS_ORIGINATING) ? O_ROUTING : E(TFSA) | T_PRESENTING;
	default:
		return points[event].ahead;
	}
}

enum event_cause inap_bcsm_busy_cause(uint8_t q850)
{
	switch (q850) {
	case 1:	 /* unallocated number */
	case 3:	 /* no route to destination */
	case 18: /* no user responding */
	case 20: /* subscriber absent */
	case 27: /* destination out of order */
		return CAUSE_UNREACHABLE;
	default:
		return CAUSE_BUSY;
	}
}
