/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/inap/call.h"

#include <string.h>
#include <talloc.h>

#include "mapping/inap/bcsm.h"
#include "mapping/inap/codes.h"

struct inap_call *inap_call_create(struct mapper *mapper, struct tcap_dialogue *dialogue)
{
	struct inap_call *call = talloc_zero(dialogue, struct inap_call);

	OSMO_ASSERT(call);
	call->id = mapper_new_call(mapper);
	dialogue->user = call;
	return call;
}

const struct number *inap_call_line(const struct inap_call *call, event_set events)
{
	if (!(events & EVENTS_ORIGINATING))
		return &call->parties.called;
	/* The caller must not learn where a call was forwarded. */
	return call->parties.forwarded ? &call->parties.redirecting : &call->parties.calling;
}

/* A number that is known stays: a later one may be a routing number of the SCP's. Only dialling can add to it. */
static void number_learn(struct number *known, const struct number *told, enum event_type at)
{
	if (!number_known(known) || (at == EVENT_OCI && strncmp(known->text, told->text, strlen(known->text)) == 0))
		*known = *told;
}

/* An SCP's Connect can add a redirecting party to later reports, but the call stays with the line that made it. */
static void parties_learn(struct inap_parties *known, const struct inap_parties *told, enum event_type at)
{
	number_learn(&known->calling, &told->calling, EVENT_NONE);
	number_learn(&known->called, &told->called, at);
	number_learn(&known->dialled, &told->dialled, at);
	known->calling_restricted |= told->calling_restricted;
	if (!known->calling_name[0])
		OSMO_STRLCPY_ARRAY(known->calling_name, told->calling_name);
}

static void event_fill(struct event *event, struct inap_call *call, const struct inap_report *report)
{
	const struct inap_parties *parties = &call->parties;

	if (event_in(report->event, call->seen & INAP_DISCONNECTS)) /* the other leg's report */
		return;
	call->seen |= EVENT_BIT(report->event);
	event->type = report->event;
	event->call = call->id;
	event->trigger = report->trigger;
	event->line = *inap_call_line(call, EVENT_BIT(report->event));
	event->calling = parties->calling;
	event->called = parties->called;
	if (event_params(report->event) & EVENT_PARAM_DIALLED)
		event->dialled = parties->dialled;
	if (report->event == EVENT_TB)
		event->cause = inap_bcsm_busy_cause(report->cause);
	event->calling_restricted = parties->calling_restricted;
	memcpy(event->calling_name, parties->calling_name, sizeof(event->calling_name));
	memcpy(event->cell, report->cell, sizeof(event->cell));
}

static enum event_type default_event(struct mapper *mapper, const struct sccp_addr *scf)
{
	return scf->has_ssn ? mapper_get_config(mapper)->subsystems[scf->ssn].default_event : EVENT_OAI;
}

static enum dp_type dp_type(bool trigger, bool notification)
{
	if (trigger)
		return notification ? DP_TDP_N : DP_TDP_R;
	return notification ? DP_EDP_N : DP_EDP_R;
}

/* A dialogue often ends by prearrangement, or in the direction that a tap does not see. */
static bool dialogue_lasts(const struct inap_report *report, bool trigger)
{
	if (event_in(report->event, INAP_CALL_ENDS))
		return false;
	return !report->notification || !(trigger || event_in(report->event, INAP_FAILURES));
}

struct inap_call *inap_call_report(struct mapper *mapper, const struct mapper_msg *msg,
				   const struct mapper_component *component, struct inap_report *report,
				   struct event *event)
{
	const struct operation *operation = component->operation;
	struct tcap_dialogue *dialogue = msg->ind->dialogue;
	struct inap_call *call = inap_call_of(dialogue);
	bool trigger = operation->code == INAP_OP_INITIAL_DP ||
		       (operation->code != INAP_OP_EVENT_REPORT_BCSM && dialogue->begun && !(call && call->triggered));

	inap_report_read(report, operation->code, component->value);
	if (report->untyped)
		report->event = default_event(mapper, &msg->ind->unit->called);
	report->notification |= msg->ind->msg->type == TCAP_UNIDIRECTIONAL;
	*event = (struct event){ .operation = operation->name, .dp_type = dp_type(trigger, report->notification) };
	if (trigger) {
		call = call ? call : inap_call_create(mapper, dialogue);
		call->triggered = true;
		call->parties = report->parties;
	} else if (call && call->triggered) {
		parties_learn(&call->parties, &report->parties, report->event);
	} else {
		if (report->event != EVENT_NONE)
			mapper_orphan(mapper, msg, operation->name);
		return NULL;
	}
	tcap_dialogue_set_lasting(dialogue, dialogue_lasts(report, trigger));
	event_fill(event, call, report);
	return call;
}

void inap_call_end(struct mapper *mapper, const struct inap_call *call)
{
	if (call->seen & EVENTS_ORIGINATING)
		mapper_end_call(mapper, call->id, inap_call_line(call, EVENTS_ORIGINATING));
	if (call->seen & EVENTS_TERMINATING)
		mapper_end_call(mapper, call->id, inap_call_line(call, EVENTS_TERMINATING));
}
