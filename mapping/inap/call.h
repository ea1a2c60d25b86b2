/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A call as its dialogue shows it: the parties, and the events that its reports give. */
#pragma once

#include "mapping/inap/report.h"
#include "mapping/protocol.h"

struct inap_control;

/* A dialogue's `user`, and its talloc child. */
struct inap_call {
	uint64_t id;
	bool triggered; /* false until a dialogue that began empty has its first operation */
	event_set seen;
	struct inap_parties parties;
	struct inap_control *control; /* where we are the call's SCF */
};

/* NULL if the dialogue has not shown a call. */
static inline struct inap_call *inap_call_of(const struct tcap_dialogue *dialogue)
{
	return dialogue->user;
}

struct inap_call *inap_call_create(struct mapper *mapper, struct tcap_dialogue *dialogue);

/* The line that these events belong to, which are all of one side. */
const struct number *inap_call_line(const struct inap_call *call, event_set events);

/* Reads a component that is a readable report, and creates the call if the report begins one. Gives the event to
 * raise, which may be of EVENT_NONE. Returns the call, or NULL, already counted, where none is known. */
struct inap_call *inap_call_report(struct mapper *mapper, const struct mapper_msg *msg,
				   const struct mapper_component *component, struct inap_report *report,
				   struct event *event);

/* Tells the mapper that no more events will come. */
void inap_call_end(struct mapper *mapper, const struct inap_call *call);
