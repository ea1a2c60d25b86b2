/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a switch says of a detection point that a call has met, in whichever operation it says it: InitialDP,
 * EventReportBCSM or a DP-specific one. The gateway decodes these, and the simulator encodes them. */
#pragma once

#include "mapping/inap/dialect.h"

struct inap_parties {
	struct number calling;
	struct number called;
	struct number dialled;
	struct number redirecting; /* the line that forwarded the call */
	bool forwarded;		   /* decoded only: true even where `redirecting` is not given */
	bool calling_restricted;
	char calling_name[EVENT_NAME_SIZE];
};

struct inap_report {
	enum event_type event; /* EVENT_NONE for a point that RFC 3910 does not have */
	bool notification;     /* the call has gone on, and waits for no instruction */
	uint8_t leg;	       /* 0 is the event's usual leg */
	uint8_t cause;	       /* Q.850; 0 is none */
	uint32_t service_key;
	struct inap_parties parties;

	/* Decoded only. */
	bool untyped;	       /* an InitialDP without eventTypeBCSM */
	const char *trigger;   /* the TriggerType's name, or NULL */
	event_set not_offered; /* what a CAP v4 switch says that it cannot report */
	event_set precedes;    /* at the points before OAA and TAA, which give no event: that side's events */
	char cell[EVENT_CELL_SIZE];
};

/* An invoke's operation and argument. The argument is in the arena (asn1/arena.h), and may be empty. */
struct inap_invoke {
	int32_t operation;
	struct asn1_bytes argument;
};

bool inap_operation_is_report(enum event_protocol protocol, int32_t operation);

/* `argument` is the decoded argument of an operation that is a report. */
void inap_report_read(struct inap_report *report, int32_t operation, const void *argument);
/* What is wrong with its numbers, or NULL. */
const char *inap_report_check(int32_t operation, const void *argument);

/* The operation that begins a dialogue (`initial`), or reports in one. False if the dialect has none for the event.
 * EventReportBCSM and some DP-specific operations have no place for some of the parties, or for a cause. */
bool inap_report_encode(struct inap_invoke *invoke, const struct inap_dialect *dialect,
			const struct inap_report *report, bool initial);
