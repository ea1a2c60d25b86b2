/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/win/win.h"

#include <talloc.h>

#include "mapping/win/codec/format.h"
#include "mapping/win/internal.h"

/* Whether the sender waits for us. */
static bool is_ours(const struct tcap_indication *ind)
{
	return ind->dialogue->local && !ind->dialogue->closed;
}

static void number_learn(const struct win_component *component)
{
	struct mapper *mapper = component->win->mapper;

	mobility_learn(mapper_mobility(mapper), &component->values.id, &component->values.mdn, mapper_now(mapper));
}

/* Returns whether it has seen to the answer. */
static bool call_invoke(const struct win_component *invoke, struct win_answers *answers)
{
	const struct tcap_indication *ind = invoke->msg->ind;
	struct win_point point;

	win_point_begin(&point, invoke);
	if (point.is_request && is_ours(ind)) {
		answers->count += win_request_begin(invoke, &point, &answers->components[answers->count]);
		return true;
	}
	mapper_notify(invoke->win->mapper, invoke->msg, &point.event);
	win_point_finish(invoke->win, &point);
	if (!ind->dialogue->local && !ind->dialogue->closed && !point.ends_leg)
		win_query_note(invoke)->leg = point.leg;
	return false;
}

/* Returns whether it has seen to the answer. */
static bool invoke_receive(const struct win_component *invoke, struct win_answers *answers)
{
	number_learn(invoke);
	if (win_is_call_operation(invoke->operation))
		return call_invoke(invoke, answers);
	if (invoke->msg->ind->repeat)
		return false;
	if (invoke->operation == WIN_OP_ROUTING_REQUEST || invoke->operation == WIN_OP_SERVICE_REQUEST ||
	    invoke->operation == WIN_OP_CALL_CONTROL_DIRECTIVE)
		win_call_detail(invoke);
	else
		win_mobility_invoke(invoke);
	return false;
}

static void answer_receive(struct win_component *answer)
{
	const struct win_query *query = win_query_find(answer);
	struct mobile_id *id = &answer->values.id;

	if (!query) {
		number_learn(answer);
		return;
	}
	if (query->id.min[0])
		OSMO_STRLCPY_ARRAY(id->min, query->id.min);
	if (query->id.imsi[0])
		OSMO_STRLCPY_ARRAY(id->imsi, query->id.imsi);
	if (!answer->values.authorization_denied)
		number_learn(answer);
	if (win_is_call_operation(answer->operation) || answer->operation == WIN_OP_SERVICE_REQUEST)
		win_call_result(answer, query);
	else
		win_mobility_answer(answer, query);
}

static void win_receive(void *state, const struct mapper_msg *msg)
{
	struct win_answers answers = { .components = asn1_new(msg->n_components * sizeof(*answers.components)) };

	for (size_t i = 0; i < msg->n_components; i++) {
		const struct mapper_component *in = &msg->components[i];
		struct win_component component = {
			.win = state,
			.msg = msg,
			.tcap = in->tcap,
			.operation = win_operation_of(in->operation),
			.name = in->operation ? in->operation->name : NULL,
		};
		bool answered = false;

		win_values_read(&component.values, in->value);
		if (in->tcap->type != TCAP_INVOKE)
			answer_receive(&component);
		else if (!in->fault)
			answered = invoke_receive(&component, &answers);
		if (msg->ind->dialogue->local && !answered)
			win_answer(&answers, &component, !in->fault);
	}
	if (is_ours(msg->ind))
		win_answers_send(&answers, msg->ind);
}

static void win_closed(void *state, struct tcap_dialogue *dialogue, enum tcap_close_cause cause)
{
	struct win_request *request = win_request_held(dialogue);
	struct win *win = state;

	if (request)
		win_request_drop(request);
	if (cause != TCAP_CLOSED_ABORTED)
		return;
	for (const struct win_query *query = dialogue->user; query; query = query->next)
		mobility_deny(mapper_mobility(win->mapper), query->ticket);
}

static void win_returned(void *state, struct tcap_dialogue *dialogue)
{
	struct win *win = state;

	for (const struct win_query *query = dialogue->user; query; query = query->next)
		mobility_doubt(mapper_mobility(win->mapper), query->ticket);
}

static void win_tick(void *state, int64_t now)
{
	struct win *win = state;

	table_expire(&win->held, now);
	table_expire(&win->profiles, now);
	win_legs_tick(win->legs, now);
}

static void *win_create(struct mapper *mapper, __attribute__((unused)) enum event_protocol id)
{
	struct win *win = talloc_zero(mapper, struct win);

	OSMO_ASSERT(win);
	win->mapper = mapper;
	win->legs = win_legs_alloc(win, mapper);
	win_profiles_init(win);
	win_requests_init(win);
	return win;
}

static bool win_owns_operation(struct tcap_code code)
{
	return code.form == TCAP_CODE_LOCAL && code.value >> 8 == WIN_FAMILY;
}

static const char *win_check(const struct mapper_component *component)
{
	struct win_values values;
	const char *why = win_values_read(&values, component->value);

	if (why || component->tcap->type != TCAP_INVOKE)
		return why;
	return win_argument_check(win_operation_of(component->operation), component->value);
}

const struct protocol win_protocol = {
	.variant = TCAP_ANSI,
	.operations = win_operations,
	.n_operations = ARRAY_SIZE(win_operations),
	.errors = win_error_names,
	.formats = win_formats,
	.owns_operation = win_owns_operation,
	.check = win_check,
	.create = win_create,
	.receive = win_receive,
	.closed = win_closed,
	.returned = win_returned,
	.tick = win_tick,
};
