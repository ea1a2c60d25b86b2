/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The scf role at a point where the switch waits: its instruction, the triggers armed with it, and holding the call. */
#include <talloc.h>

#include "mapping/win/internal.h"

#define E(name) EVENT_BIT(EVENT_##name)

/* A switch waits some 16 s for a result. A shorter hold than the first of these needs no ResetTimer. */
#define HOLD_UNANNOUNCED (4 * SECOND)
#define RESET_INTERVAL (10 * SECOND)

/* A talloc child of its dialogue. */
struct win_request {
	struct hold hold;
	struct table_entry timer;
	struct win *win;
	struct tcap_dialogue *dialogue;
	struct win_query *query; /* once it is held */
	struct win_leg_key leg;
	enum win_operation operation;
	struct tcap_component invoke; /* for its id */
	enum tcap_msg_type package;   /* that takes the result */
	uint32_t mscid;
	win_trigger_capability can_arm;
	bool can_reset_timer;
	uint32_t scp_pc;
	uint8_t scp_ssn;
};

static event_set leg_events_ahead(const struct win_leg *leg)
{
	event_set ahead = leg->side == WIN_ORIGINATING ? EVENTS_ORIGINATING : EVENTS_TERMINATING;

	if (leg->raised & ~E(OAA))
		ahead &= ~E(OCI);
	if (leg->raised & ~(E(OAA) | E(OCI)))
		ahead &= ~E(OAI);
	return ahead & ~leg->raised;
}

/* As TDPs, because EDPs would be disarmed when this transaction ends. The disconnect frees the leg. */
static void request_arm(const struct win_request *request, struct win_leg *leg, struct win_arming *arming)
{
	struct event_wants wants = mapper_wants(request->win->mapper, &leg->line);
	event_set ahead = leg_events_ahead(leg);
	event_set holdable = 0;

	if (!win_arming_add(arming, (wants.notify | wants.request) & ahead, DP_TDP_N, request->can_arm))
		return;
	for (enum event_type type = EVENT_OAA; type <= EVENT_TB; type++) {
		if (disposition_legal(PROTOCOL_WIN, type, DISPOSITION_CONTINUE))
			holdable |= EVENT_BIT(type);
	}
	win_arming_add(arming, wants.request & ahead & holdable, DP_TDP_R, request->can_arm);
	win_arming_add(arming, (E(OD) | E(TD)) & ahead, DP_TDP_N, request->can_arm);
	leg->answer_due |= arming->dp_type[WIN_O_ANSWER] || arming->dp_type[WIN_T_ANSWER];
}

static void result_release(struct win_values *result, enum win_operation operation, uint8_t cause)
{
	result->action = WIN_ACTION_DISCONNECT_CALL;
	if (cause == Q850_USER_BUSY)
		result->access_denied = WinAccessDeniedReason_busy;
	else if (operation == WIN_OP_LOCATION_REQUEST) /* whose result has no ActionCode */
		result->access_denied = WinAccessDeniedReason_terminationDenied;
}

static struct tcap_component request_result(const struct win_request *request, const struct disposition *disposition)
{
	struct win_values result = { .mscid = request->mscid, .scp_pc = request->scp_pc, .scp_ssn = request->scp_ssn };
	struct win_legs *legs = request->win->legs;
	struct win_leg *leg = win_legs_find(legs, request->leg);

	if (disposition->action == DISPOSITION_RELEASE)
		result_release(&result, request->operation, disposition->cause);
	else if (disposition->action == DISPOSITION_ROUTE)
		result.route = disposition->number;
	else
		result.action = WIN_ACTION_CONTINUE;

	if (leg && disposition->action == DISPOSITION_RELEASE) {
		win_leg_set_state(legs, leg, WIN_LEG_ENDED);
	} else if (leg && leg->state != WIN_LEG_ENDED) {
		request_arm(request, leg, &result.arming);
		leg->failed &= disposition->action != DISPOSITION_ROUTE;
		win_leg_set_state(legs, leg, leg->state);
	}
	return tcap_result(&request->invoke, win_result_encode(request->operation, &result));
}

/* It stays allocated for as long as its dialogue, since the mapper may still be looking at the hold. */
static void request_unlink(struct win_request *request)
{
	struct win_leg *leg = win_legs_find(request->win->legs, request->leg);

	if (leg && leg->held == request)
		leg->held = NULL;
	table_del(&request->win->held, &request->timer);
	request->query->request = NULL;
	tcap_dialogue_set_lasting(request->dialogue, false);
}

static void request_resolve(struct hold *hold, const struct disposition *disposition)
{
	struct win_request *request = container_of(hold, struct win_request, hold);
	struct tcap_component result;

	request_unlink(request);
	result = request_result(request, disposition);
	tcap_dialogue_send(request->dialogue, request->package, &result, 1);
}

void win_request_drop(struct win_request *request)
{
	request_unlink(request);
	mapper_cancel_hold(request->win->mapper, &request->hold);
}

void win_request_give_up(struct win_request *request)
{
	if (!request->hold.id)
		return;
	mapper_cancel_hold(request->win->mapper, &request->hold);
	request_resolve(&request->hold, &(struct disposition){ 0 });
}

void win_request_abandon(struct win_request *request)
{
	struct win_leg *leg;

	win_request_drop(request);
	leg = win_legs_find(request->win->legs, request->leg);
	if (leg)
		win_leg_set_state(request->win->legs, leg, WIN_LEG_ENDED);
}

void win_request_timer_refused(struct win_request *request)
{
	request->can_reset_timer = false;
}

struct win_request *win_request_held(const struct tcap_dialogue *dialogue)
{
	const struct win_query *query = dialogue->user;

	while (query && !query->request)
		query = query->next;
	return query ? query->request : NULL;
}

static void request_reset_timer(struct win_request *request)
{
	const struct win_values none = { 0 };
	struct tcap_component reset = tcap_invoke(request->dialogue, WIN_CODE(WIN_OP_RESET_TIMER),
						  win_argument_encode(WIN_OP_RESET_TIMER, &none));

	reset.has_linked_id = request->invoke.has_id;
	reset.linked_id = request->invoke.id;
	tcap_dialogue_send(request->dialogue, TCAP_CONTINUE, &reset, 1);
}

static void request_start_timer(struct win_request *request)
{
	int64_t now = mapper_now(request->win->mapper);

	table_add(&request->win->held, &request->timer, request->hold.id, now);
}

/* A switch whose timer cannot be reset gets its instruction while it still waits. */
static void request_timer_due(__attribute__((unused)) void *priv, struct table_entry *entry,
			      __attribute__((unused)) enum table_loss why)
{
	struct win_request *request = container_of(entry, struct win_request, timer);

	if (request->can_reset_timer) {
		request_reset_timer(request);
		request_start_timer(request);
	} else {
		win_request_give_up(request);
	}
}

void win_requests_init(struct win *win)
{
	table_init(&win->held, win, &(struct table_config){ SIZE_MAX, RESET_INTERVAL, request_timer_due, win });
}

static void request_hold(struct win_request *request, const struct win_component *invoke)
{
	struct win_leg *leg = win_legs_find(request->win->legs, request->leg);

	request->query = win_query_note(invoke);
	request->query->request = request;
	if (leg)
		leg->held = request;
	tcap_dialogue_set_lasting(request->dialogue, true);
	request_start_timer(request);
	if (request->can_reset_timer && request->hold.deadline - mapper_now(request->win->mapper) > HOLD_UNANNOUNCED)
		request_reset_timer(request);
}

static struct win_request *request_alloc(const struct win_component *invoke, const struct win_point *point)
{
	const struct tcap_indication *ind = invoke->msg->ind;
	const struct sccp_addr *own = &ind->unit->called;
	struct win_request *request = talloc(ind->dialogue, struct win_request);

	OSMO_ASSERT(request);
	*request = (struct win_request){
		.hold.resolve = request_resolve,
		.win = invoke->win,
		.dialogue = ind->dialogue,
		.leg = point->leg,
		.operation = invoke->operation,
		.invoke = { .has_id = invoke->tcap->has_id, .id = invoke->tcap->id },
		.package = win_answer_package(ind->msg),
		.mscid = invoke->values.mscid,
		.can_arm = invoke->values.can_arm,
		.can_reset_timer = invoke->values.can_operate & WIN_CAN_RESET_TIMER,
		.scp_pc = own->has_pc ? own->pc : ind->unit->dpc,
		.scp_ssn = own->ssn,
	};
	return request;
}

bool win_request_begin(const struct win_component *invoke, struct win_point *point, struct tcap_component *result)
{
	struct win_request *request = request_alloc(invoke, point);
	struct mapper *mapper = invoke->win->mapper;
	struct disposition disposition = { 0 };

	point->event.hold_limit_s = request->can_reset_timer ? 0 : RESET_INTERVAL / SECOND;
	/* Only an invoke that has its transaction to itself is held, so that no other waits behind it. */
	if (invoke->msg->ind->msg->type != TCAP_BEGIN || invoke->msg->n_components > 1) {
		mapper_notify(mapper, invoke->msg, &point->event);
	} else if (mapper_request(mapper, invoke->msg, &point->event, &request->hold, &disposition)) {
		request_hold(request, invoke);
		return false;
	}
	*result = request_result(request, &disposition);
	talloc_free(request);
	return true;
}
