/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The basic call state models of Q.1224 and 23.078: each event's detection point, its legs, and what can follow. */
#pragma once

#include "mapping/disposition.h"

#define INAP_LEG_CALLING 1
#define INAP_LEG_CALLED 2

#define INAP_DISCONNECTS (EVENT_BIT(EVENT_OD) | EVENT_BIT(EVENT_TD))
#define INAP_ABANDONS (EVENT_BIT(EVENT_OAB) | EVENT_BIT(EVENT_TAB))
#define INAP_CALL_ENDS (INAP_DISCONNECTS | INAP_ABANDONS)
#define INAP_MID_CALLS (EVENT_BIT(EVENT_OMC) | EVENT_BIT(EVENT_TMC))
#define INAP_NO_ANSWERS (EVENT_BIT(EVENT_ONA) | EVENT_BIT(EVENT_TNA))
/* The called leg is lost, and the caller still waits. */
#define INAP_FAILURES (INAP_NO_ANSWERS | EVENT_BIT(EVENT_ORSF) | EVENT_BIT(EVENT_OCPB) | EVENT_BIT(EVENT_TB))

/* EVENT_NONE for an EventTypeBCSM that RFC 3910 has no name for. */
enum event_type inap_bcsm_event(long event_type_bcsm);
long inap_bcsm_value(enum event_type event);

/* The leg on which the event happens. A disconnect happens on either: this gives the calling one. */
uint8_t inap_bcsm_leg(enum event_type event);

/* The events that can still happen once the call has left this one in this way. None means that it is over. */
event_set inap_bcsm_ahead(enum event_type event, enum disposition_action action);

/* What TB says of a Q.850 cause, which may be 0. */
enum event_cause inap_bcsm_busy_cause(uint8_t q850);
