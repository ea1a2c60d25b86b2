/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The basic call state models of Q.1224 and 23.078: each event's detection point, its legs, and what can follow. */
#pragma once

#include "mapping/disposition.h"

#define INAP_LEG_CALLING 1
#define INAP_LEG_CALLED 2

/* EVENT_NONE for an EventTypeBCSM that RFC 3910 has no name for. */
enum event_type inap_bcsm_event(long event_type_bcsm);
long inap_bcsm_value(enum event_type event);

/* The leg on which the event happens. A disconnect happens on either: this gives the calling one. */
uint8_t inap_bcsm_leg(enum event_type event);

/* The events that can still happen once the call has left this one in this way. None means that it is over. */
event_set inap_bcsm_ahead(enum event_type event, enum disposition_action action);
