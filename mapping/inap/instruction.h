/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What an SCF tells a switch. The gateway encodes these, and the simulator decodes them. */
#pragma once

#include "mapping/disposition.h"
#include "mapping/inap/report.h"

#define INAP_ARM_MAX 30 /* the longest list that CAP allows */

/* Not numbered as MonitorMode is, so that zero means disarmed. */
enum inap_mode {
	INAP_TRANSPARENT,
	INAP_NOTIFY,
	INAP_INTERRUPT,
};

/* One BCSMEvent. */
struct inap_arm {
	enum event_type event; /* decoded as EVENT_NONE for a point that RFC 3910 does not have */
	enum inap_mode mode;
	uint8_t leg;	/* decoded as the event's usual leg where none is given */
	uint16_t timer; /* seconds without an answer; 0 leaves that to the switch */
	bool automatic_rearm;
};

enum inap_instruction_type {
	INAP_OTHER_OPERATION, /* decoded only */
	INAP_ARM,	      /* RequestReportBCSMEvent */
	INAP_DISPOSE,	      /* Continue, ReleaseCall or Connect; also decoded from ContinueWithArgument */
	INAP_RESET_TIMER,
	INAP_ACTIVITY_TEST,
};

struct inap_instruction {
	enum inap_instruction_type type;
	struct inap_arm arms[INAP_ARM_MAX];
	size_t n_arms;
	struct disposition disposition;
	uint32_t seconds;		    /* for INAP_RESET_TIMER */
	char calling_name[EVENT_NAME_SIZE]; /* decoded only: what the SCF has the called line display */
};

/* Returns NULL, or why the argument cannot be read. */
const char *inap_instruction_decode(struct inap_instruction *instruction, struct inap_invoke invoke);
/* The same for an argument that is decoded already, or is NULL where the operation has none. */
const char *inap_instruction_read(struct inap_instruction *instruction, int32_t operation, const void *argument);

struct inap_invoke inap_arm_encode(const struct inap_dialect *dialect, const struct inap_arm *arms, size_t n_arms);
/* Arms each of the events that the dialect can arm in that mode, on each leg where it happens. The argument is empty
 * if there is none. */
struct inap_invoke inap_arm_encode_events(const struct inap_dialect *dialect, event_set events, enum inap_mode mode);
struct inap_invoke inap_disposition_encode(const struct disposition *disposition);
struct inap_invoke inap_reset_timer_encode(uint32_t seconds);
