/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The answer to each message from a switch. */
#include <inttypes.h>
#include <talloc.h>

#include "mapping/inap/bcsm.h"
#include "mapping/inap/codes.h"
#include "mapping/inap/scf/control.h"
#include "mapping/log.h"
#include "tcap/counters.h"

/* However many components are bad, the instruction must fit too. */
#define ANSWERS_MAX (REPLY_MAX / 2)

static const struct rate_ctr_desc counters[] = {
	[SCF_CTR_FOLLOWED] = { "calls_followed", "calls on which detection points were armed" },
	[SCF_CTR_FAILED_OPEN] = { "failed_open", "calls continued, and left, because of a fault" },
	[SCF_CTR_REJECTED] = { "rejects_sent", "components from a switch that we rejected" },
	[SCF_CTR_REFUSED] = { "refusals_received", "operations of ours that drew an error or a Reject" },
	[SCF_CTR_ACTIVITY_TESTS] = { "activity_tests", "silent dialogues that were asked whether they live" },
	[SCF_CTR_DEAD] = { "dropped:dead_dialogue", "dialogues aborted because the switch did not answer" },
};

static const struct rate_ctr_group_desc inap_counters = COUNTER_GROUP("inap", "The scf role in INAP", counters);
static const struct rate_ctr_group_desc cap_counters = COUNTER_GROUP("cap", "The scf role in CAP", counters);

struct inap_scf *inap_scf_create(void *ctx, struct mapper *mapper, enum event_protocol protocol)
{
	struct inap_scf *scf = talloc_zero(ctx, struct inap_scf);

	OSMO_ASSERT(scf);
	scf->mapper = mapper;
	scf->protocol = protocol;
	scf->counters = counters_create(scf, protocol == PROTOCOL_CAP ? &cap_counters : &inap_counters);
	for (size_t i = 0; i < ARRAY_SIZE(scf->timers); i++)
		INIT_LLIST_HEAD(&scf->timers[i]);
	return scf;
}

/* One message, while it is being answered. */
struct exchange {
	struct inap_scf *scf;
	const struct mapper_msg *msg;
	struct tcap_dialogue *dialogue;
	const struct inap_dialect *dialect; /* by the context alone */
	struct reply reply;
	bool moved; /* a notification has moved the call on */
};

static struct inap_control *control_of(const struct exchange *exchange)
{
	const struct inap_call *call = inap_call_of(exchange->dialogue);

	return call ? call->control : NULL;
}

static void answer(struct exchange *exchange, struct tcap_component component)
{
	if (exchange->reply.count < ANSWERS_MAX)
		reply_add(&exchange->reply, component);
}

static void reject(struct exchange *exchange, const struct mapper_component *component, enum tcap_problem problem)
{
	scf_count(exchange->scf, SCF_CTR_REJECTED);
	answer(exchange, tcap_reject(component->tcap, problem));
}

static void fail_open(struct exchange *exchange)
{
	struct inap_control *control = control_of(exchange);

	if (exchange->reply.end)
		return;
	if (control) {
		control_fail_open(control, &exchange->reply);
		return;
	}
	scf_count(exchange->scf, SCF_CTR_FAILED_OPEN);
	reply_invoke(&exchange->reply, exchange->dialogue, (struct inap_invoke){ .operation = INAP_OP_CONTINUE });
	exchange->reply.end = true;
}

static void on_request(struct exchange *exchange, struct inap_control *control, struct event *event)
{
	struct disposition disposition;

	event->hold_limit_s = control->dialect->id == INAP_CAP1 ? CAP1_HOLD_S : 0;
	if (mapper_request(exchange->scf->mapper, exchange->msg, event, &control->hold, &disposition))
		control_prepare_hold(control, &exchange->reply);
	else
		control_instruct(control, &exchange->reply, &disposition);
	exchange->moved = false;
}

static void on_notification(struct exchange *exchange, struct inap_control *control, struct event *event)
{
	if (!control->ahead)
		mapper_cancel_hold(exchange->scf->mapper, &control->hold);
	mapper_notify(exchange->scf->mapper, exchange->msg, event);
	if (event->dp_type == DP_TDP_N) /* it opens no relationship */
		exchange->reply.end = true;
	else if (!control->ahead)
		control_timer_start(control, TIMER_LINGERING);
	else
		exchange->moved = true;
}

static void on_report(struct exchange *exchange, const struct mapper_component *component)
{
	struct mapper *mapper = exchange->scf->mapper;
	struct inap_control *control = control_of(exchange);
	struct inap_report report;
	struct event event;

	if (!inap_call_report(mapper, exchange->msg, component, &report, &event)) {
		if (!report.notification)
			fail_open(exchange);
		return;
	}
	if (!control)
		control = control_create(exchange->scf, exchange->dialogue, exchange->dialect);
	if (event.dp_type == DP_TDP_R)
		control->dialect = inap_dialect_shown_by(exchange->dialect, component->operation->code);
	if (exchange->dialogue->closed || exchange->reply.end) { /* too late for an instruction */
		mapper_cancel_hold(mapper, &control->hold);
		mapper_notify(mapper, exchange->msg, &event);
		return;
	}
	/* The switch counts its requests. One that a new one overtakes still needs its answer, unless the call ends. */
	if (control->hold.id && !report.notification && !event_in(report.event, INAP_CALL_ENDS))
		reply_invoke(&exchange->reply, exchange->dialogue,
			     (struct inap_invoke){ .operation = INAP_OP_CONTINUE });
	control_arrive(control, &report);
	if (report.notification)
		on_notification(exchange, control, &event);
	else
		on_request(exchange, control, &event);
}

/* The switch may be waiting, unless nothing is armed as a request. A Reject would have it apply its default handling,
 * which may be to release the call. */
static void on_unreadable_report(struct exchange *exchange, const struct mapper_component *component)
{
	const struct inap_control *control = control_of(exchange);

	if (control && control->side && !control->armed.interrupt && component->operation->code != INAP_OP_INITIAL_DP)
		reject(exchange, component, TCAP_MISTYPED_PARAMETER);
	else
		fail_open(exchange);
}

/* What a switch may send to an SCF unasked, and expects no answer to. */
static bool is_harmless(int32_t operation)
{
	return operation == INAP_OP_APPLY_CHARGING_REPORT || operation == INAP_OP_CALL_INFORMATION_REPORT ||
	       operation == INAP_OP_EVENT_NOTIFICATION_CHARGING || operation == INAP_OP_ENTITY_RELEASED;
}

static void on_invoke(struct exchange *exchange, const struct mapper_component *component)
{
	int32_t operation = component->tcap->code.value;

	if (!component->operation) {
		reject(exchange, component, TCAP_UNRECOGNIZED_OPERATION);
	} else if (operation == INAP_OP_ACTIVITY_TEST) {
		answer(exchange, tcap_result(component->tcap, (struct asn1_bytes){ 0 }));
	} else if (!inap_operation_is_report(exchange->scf->protocol, operation)) {
		if (!is_harmless(operation))
			reject(exchange, component, TCAP_UNRECOGNIZED_OPERATION);
	} else if (component->value) {
		on_report(exchange, component);
	} else {
		on_unreadable_report(exchange, component);
	}
}

/* A switch that refuses an operation discards the rest of its message. If that held the instruction, or the
 * ResetTimer of a hold, the call is still waiting, and not for long. */
static void on_refusal(struct exchange *exchange, const struct mapper_component *component)
{
	const struct tcap_component *tcap = component->tcap;
	struct inap_control *control = control_of(exchange);

	scf_count(exchange->scf, SCF_CTR_REFUSED);
	if (!control || !component->operation || component->operation->code == INAP_OP_ACTIVITY_TEST)
		return;
	LOGP(DMAPPING, LOGL_INFO, "call %" PRIu64 ": the switch refused %s\n", control->call->id,
	     component->operation->name);
	if (!control->hold.id && tcap->id != control->unconfirmed[0] && tcap->id != control->unconfirmed[1])
		return;
	if (component->operation->code == INAP_OP_CONTINUE) {
		exchange->reply.end = true;
		return;
	}
	/* Disarming could be refused in turn, and take the Continue with it. */
	if (component->operation->code == INAP_OP_REQUEST_REPORT_BCSM_EVENT)
		control->armed = (struct arming){ 0 };
	fail_open(exchange);
}

static void on_component(struct exchange *exchange, const struct mapper_component *component)
{
	switch (component->tcap->type) {
	case TCAP_INVOKE:
		on_invoke(exchange, component);
		break;
	case TCAP_RESULT:
		if (!component->operation)
			reject(exchange, component, TCAP_RESULT_UNRECOGNIZED_ID);
		break;
	case TCAP_ERROR:
		if (component->operation)
			on_refusal(exchange, component);
		else
			reject(exchange, component, TCAP_ERROR_UNRECOGNIZED_ID);
		break;
	case TCAP_REJECT:
		on_refusal(exchange, component);
		break;
	case TCAP_UNREADABLE:
		reject(exchange, component, component->tcap->problem);
		break;
	}
}

/* A switch may ask for the context alone, and send its first operation once we have agreed. */
static void accept_empty_begin(struct exchange *exchange)
{
	inap_call_create(exchange->scf->mapper, exchange->dialogue);
	control_timer_start(control_create(exchange->scf, exchange->dialogue, exchange->dialect), TIMER_EXPECTING);
	tcap_dialogue_send(exchange->dialogue, TCAP_CONTINUE, NULL, 0);
}

static void exchange_finish(struct exchange *exchange)
{
	struct inap_control *control = control_of(exchange);
	struct reply *reply = &exchange->reply;

	if (!control) {
		tcap_dialogue_send(exchange->dialogue, TCAP_END, reply->components, reply->count);
		return;
	}
	if (exchange->moved && !reply->end && !control->hold.id && control->ahead)
		control_rearm(control, reply);
	if (control->side && (control->timer == TIMER_IDLE || control->timer == TIMER_EXPECTING))
		control_timer_start(control, TIMER_IDLE);
	control_send(control, reply);
}

void inap_scf_receive(struct inap_scf *scf, const struct mapper_msg *msg)
{
	struct exchange exchange = { .scf = scf, .msg = msg, .dialogue = msg->ind->dialogue };
	bool begins = msg->ind->msg->type == TCAP_BEGIN;
	bool for_calls = true;

	exchange.dialect = inap_dialect_by_context(&exchange.dialogue->context, &for_calls);
	if (!exchange.dialect)
		exchange.dialect = inap_dialect_default(scf->protocol);
	if (begins && !for_calls) {
		tcap_dialogue_refuse_context(exchange.dialogue, NULL);
	} else if (begins && !msg->n_components) {
		accept_empty_begin(&exchange);
	} else {
		for (size_t i = 0; i < msg->n_components; i++)
			on_component(&exchange, &msg->components[i]);
		exchange_finish(&exchange);
	}
}
