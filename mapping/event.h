/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What happened to a line: the 24 events of RFC 3910, free of any SS7 detail. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#include "mapping/number.h"

/* The store keeps these values: add at the end. */
enum event_type {
	EVENT_NONE,
	/* 5.2.1, originating */
	EVENT_OAA,
	EVENT_OCI,
	EVENT_OAI,
	EVENT_OA,
	EVENT_OTS,
	EVENT_ONA,
	EVENT_OCPB,
	EVENT_ORSF,
	EVENT_OMC,
	EVENT_OAB,
	EVENT_OD,
	/* 5.2.2, terminating */
	EVENT_TA,
	EVENT_TNA,
	EVENT_TMC,
	EVENT_TAB,
	EVENT_TD,
	EVENT_TAA,
	EVENT_TFSA,
	EVENT_TB,
	/* 6.1, mobility */
	EVENT_LUSV,
	EVENT_LUDV,
	EVENT_REG,
	EVENT_UNREGMS,
	EVENT_UNREGNTWK,
	EVENT_TYPE_END,
};

typedef uint32_t event_set;
#define EVENT_BIT(type) ((event_set)1 << (type))
#define EVENT_RANGE(first, last) (EVENT_BIT((last) + 1) - EVENT_BIT(first))
#define EVENTS_ORIGINATING EVENT_RANGE(EVENT_OAA, EVENT_OD)
#define EVENTS_TERMINATING EVENT_RANGE(EVENT_TA, EVENT_TB)
#define EVENTS_CALL (EVENTS_ORIGINATING | EVENTS_TERMINATING)
#define EVENTS_MOBILITY EVENT_RANGE(EVENT_LUSV, EVENT_UNREGNTWK)

/* The parameters that RFC 3910 makes mandatory in an event's NOTIFY. */
enum event_param {
	EVENT_PARAM_CALLED = 1 << 0,
	EVENT_PARAM_CALLING = 1 << 1,
	EVENT_PARAM_DIALLED = 1 << 2,
	EVENT_PARAM_CELL = 1 << 3,
	EVENT_PARAM_CAUSE = 1 << 4,
};

enum event_protocol {
	PROTOCOL_NONE,
	PROTOCOL_INAP,
	PROTOCOL_CAP,
	PROTOCOL_WIN,
	PROTOCOL_MAP,
	PROTOCOL_END,
};

enum event_cause {
	CAUSE_NONE,
	CAUSE_BUSY,
	CAUSE_UNREACHABLE,
};

/* Numbered as ANSI-41's DetectionPointType. */
enum dp_type {
	DP_UNKNOWN,
	DP_TDP_R,
	DP_TDP_N,
	DP_EDP_R,
	DP_EDP_N,
};

#define EVENT_CELL_SIZE 40
#define EVENT_NAME_SIZE 16
#define EVENT_TIME_SIZE 40

/* Plain data that can be copied: its strings are constants. Numbers are as the network gave them. */
struct event {
	enum event_type type;
	enum event_protocol protocol;
	enum event_cause cause;
	enum dp_type dp_type;
	const char *operation;
	const char *trigger; /* NULL where the traffic does not show it */
	struct timespec time;
	uint64_t frame; /* 0 on a link */
	uint64_t call;	/* the same for every event of one call; 0 for mobility */
	uint64_t hold;	/* not 0 if the call can wait for a disposition, which must quote this */
	struct number line;
	struct number calling;
	struct number called;
	struct number dialled;
	bool calling_restricted;
	uint8_t hold_limit_s;		    /* the longest hold, where the switch cannot be told to wait; else 0 */
	char calling_name[EVENT_NAME_SIZE]; /* printable ASCII */
	char cell[EVENT_CELL_SIZE];
};

/* What the SIP side wants to hear about a line. */
struct event_wants {
	event_set notify;  /* mode N */
	event_set request; /* mode R: the call is to be held */
};

static inline bool event_in(enum event_type type, event_set set)
{
	return (EVENT_BIT(type) & set) != 0;
}

const char *event_name(enum event_type type);
/* EVENT_NONE for a name that RFC 3910 does not have. */
enum event_type event_by_name(const char *name);
/* The event's enum event_param bits. */
unsigned int event_params(enum event_type type);

/* Each gives NULL for the value that means "not known". */
const char *event_protocol_name(enum event_protocol protocol);
const char *event_cause_name(enum event_cause cause);
const char *dp_type_name(enum dp_type type);

enum event_protocol event_protocol_by_name(const char *name);

/* RFC 3339 in UTC, to the microsecond, or to the nanosecond where that adds something. Returns `buf`. */
const char *event_time_format(char buf[EVENT_TIME_SIZE], const struct timespec *time);
