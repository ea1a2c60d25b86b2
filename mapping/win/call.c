/* SPDX-License-Identifier: GPL-3.0-or-later */
/* From ANSI-41's call operations to call events. */
#include "mapping/win/internal.h"

#define E(name) EVENT_BIT(EVENT_##name)
#define ORIGINATIONS (E(OAA) | E(OCI) | E(OAI))
#define FAILURES (E(OCPB) | E(ONA) | E(TB) | E(TNA))

struct meaning {
	enum event_type type;
	enum event_cause cause;
};

static const struct rule {
	event_set by_trigger;	 /* the events that its TriggerType can choose */
	enum event_type untyped; /* its event without one */
	bool by_reason;		 /* a RedirectionReason comes before `untyped` */
	bool instructs;		 /* its result can hold an instruction */
} rules[WIN_OPERATION_END] = {
	[WIN_OP_ORIGINATION_REQUEST] = { ORIGINATIONS, EVENT_OCI, false, true },
	[WIN_OP_ANALYZED_INFORMATION] = { ORIGINATIONS | E(TAA), EVENT_NONE, false, true },
	[WIN_OP_LOCATION_REQUEST] = { E(TAA), EVENT_TAA, false, true },
	[WIN_OP_O_ANSWER] = { E(OA), EVENT_OA, false, false },
	[WIN_OP_O_DISCONNECT] = { E(OD), EVENT_OD, false, false },
	[WIN_OP_O_CALLED_PARTY_BUSY] = { E(OCPB), EVENT_OCPB, false, true },
	[WIN_OP_O_NO_ANSWER] = { E(ONA), EVENT_ONA, false, true },
	[WIN_OP_FACILITY_SELECTED_AND_AVAILABLE] = { E(TFSA), EVENT_TFSA, false, true },
	[WIN_OP_T_BUSY] = { E(TB) | E(TNA), EVENT_TB, true, true },
	[WIN_OP_T_NO_ANSWER] = { E(TB) | E(TNA), EVENT_TNA, true, true },
	[WIN_OP_T_ANSWER] = { E(TA), EVENT_TA, false, false },
	[WIN_OP_T_DISCONNECT] = { E(TD), EVENT_TD, false, false },
	[WIN_OP_TRANSFER_TO_NUMBER_REQUEST] = { 0, EVENT_NONE, true, true },
	[WIN_OP_REDIRECTION_REQUEST] = { 0, EVENT_NONE, true, false },
};

static const struct meaning redirections[] = {
	[WinRedirectionReason_busy] = { EVENT_TB, CAUSE_BUSY },
	[WinRedirectionReason_noAnswer] = { EVENT_TNA, CAUSE_NONE },
	[WinRedirectionReason_noPageResponse] = { EVENT_TB, CAUSE_UNREACHABLE },
	[WinRedirectionReason_unavailable] = { EVENT_TB, CAUSE_UNREACHABLE },
	[WinRedirectionReason_unroutable] = { EVENT_TB, CAUSE_UNREACHABLE },
};

static const struct meaning denials[] = {
	[WinAccessDeniedReason_inactive] = { EVENT_TB, CAUSE_UNREACHABLE },
	[WinAccessDeniedReason_busy] = { EVENT_TB, CAUSE_BUSY },
	[WinAccessDeniedReason_noPageResponse] = { EVENT_TB, CAUSE_UNREACHABLE },
	[WinAccessDeniedReason_unavailable] = { EVENT_TB, CAUSE_UNREACHABLE },
};

bool win_is_call_operation(enum win_operation operation)
{
	return rules[operation].by_trigger || rules[operation].by_reason;
}

static struct meaning invoke_meaning(const struct win_component *invoke)
{
	const struct rule *rule = &rules[invoke->operation];
	enum win_trigger trigger = invoke->values.trigger;
	uint8_t reason = invoke->values.redirection_reason;
	enum event_type type = win_trigger_event(trigger);

	if (event_in(type, rule->by_trigger)) {
		if (type == EVENT_TB)
			return (struct meaning){ type, trigger == WIN_T_BUSY ? CAUSE_BUSY : CAUSE_UNREACHABLE };
		return (struct meaning){ .type = type };
	}
	if (rule->by_reason && reason < ARRAY_SIZE(redirections) && redirections[reason].type)
		return redirections[reason];
	/* An attempt could be at any point, so a trigger that we do not know tells nothing. */
	if (trigger && rule->by_trigger & (ORIGINATIONS | E(TAA)))
		return (struct meaning){ 0 };
	return (struct meaning){ rule->untyped, rule->untyped == EVENT_TB ? CAUSE_BUSY : CAUSE_NONE };
}

/* As the message says, or the call or the profile armed it. Triggers are static unless the traffic shows otherwise. */
static enum dp_type invoke_dp_type(const struct win_component *invoke, const struct win_leg *leg)
{
	enum win_trigger trigger = invoke->values.trigger;
	enum dp_type dp_type = invoke->values.dp_type;

	if (!dp_type && leg)
		dp_type = leg->arming.dp_type[trigger];
	if (!dp_type && leg)
		dp_type = win_profile_dp_type(invoke->win, leg->mobile, trigger);
	if (invoke->msg->ind->msg->type == TCAP_UNIDIRECTIONAL)
		return dp_type == DP_EDP_R || dp_type == DP_EDP_N ? DP_EDP_N : DP_TDP_N;
	if (dp_type)
		return dp_type;
	return win_operation_layout(invoke->operation)->no_result ? DP_TDP_N : DP_TDP_R;
}

static void event_fill(struct event *event, const struct win_leg *leg)
{
	event->call = leg->call;
	event->line = leg->line;
	event->calling = leg->calling;
	event->called = leg->called;
	event->calling_restricted = leg->calling_restricted;
	if (leg->side == WIN_TERMINATING && !number_known(&event->called))
		event->called = leg->line;
	if (leg->side == WIN_ORIGINATING && !leg->forwarded && !number_known(&event->calling))
		event->calling = leg->line;
	if (event->type == EVENT_OCI || event->type == EVENT_OAI)
		event->dialled = leg->called;
	if (!leg->calling_restricted)
		OSMO_STRLCPY_ARRAY(event->calling_name, leg->calling_name);
}

/* The first digits stand: later ones may be a routing number. */
static void leg_note_called(struct win_leg *leg, const struct win_values *values, enum event_type type)
{
	/* The digits at Origination_Attempt_Authorized need not be complete. */
	bool provisional = leg->raised == E(OAA) && event_in(type, ORIGINATIONS);

	if (number_known(&values->digits) && (provisional || !number_known(&leg->called)))
		leg->called = values->digits;
	if (!number_known(&leg->called) && leg->side == WIN_ORIGINATING)
		leg->called = values->destination;
}

static void leg_advance(struct win_legs *legs, struct win_leg *leg, enum event_type type)
{
	leg->raised |= EVENT_BIT(type);
	leg->failed = event_in(type, FAILURES);
	win_leg_set_state(legs, leg, leg->raised & (E(OA) | E(TA)) && !leg->failed ? WIN_LEG_ANSWERED : WIN_LEG_SETUP);
}

/* Returns the leg, or NULL with an event that has no line. */
static struct win_leg *point_place(struct win_point *point, const struct win_component *component,
				   struct meaning meaning)
{
	struct win_leg *leg = meaning.type ? win_join_event(component, meaning.type) : NULL;

	*point = (struct win_point){
		.event = { .type = meaning.type, .cause = meaning.cause, .operation = component->name },
	};
	if (!leg)
		return NULL;
	point->leg = leg->key;
	point->ends_leg = meaning.type == EVENT_OD || meaning.type == EVENT_TD;
	win_leg_absorb(leg, component);
	leg_note_called(leg, &component->values, meaning.type);
	event_fill(&point->event, leg);
	if (event_in(meaning.type, leg->raised))
		point->event.type = EVENT_NONE;
	leg_advance(component->win->legs, leg, meaning.type);
	return leg;
}

void win_point_begin(struct win_point *point, const struct win_component *invoke)
{
	const struct win_values *values = &invoke->values;
	struct meaning meaning = invoke_meaning(invoke);
	const struct win_leg *leg = point_place(point, invoke, meaning);
	struct event *event = &point->event;

	if (meaning.type && meaning.type == win_trigger_event(values->trigger)) {
		event->trigger = win_trigger_name(values->trigger);
		event->dp_type = invoke_dp_type(invoke, leg);
	}
	/* An MSCID alone may be the gateway MSC's, which says nothing of where the mobile is. */
	if (values->has_area || values->has_cell)
		win_values_cell(event->cell, values);
	point->is_request =
		rules[invoke->operation].instructs && event->dp_type != DP_TDP_N && event->dp_type != DP_EDP_N;
}

/* A call that is held elsewhere has nobody left to wait for it. */
static void call_abandon_holds(struct win_legs *legs, uint64_t billing_id)
{
	struct win_request *held[WIN_CALL_MAX_LEGS];
	struct win_call call;

	win_legs_of_call(legs, billing_id, &call);
	for (size_t i = 0; i < call.count; i++)
		held[i] = call.legs[i]->held;
	for (size_t i = 0; i < call.count; i++) {
		if (held[i])
			win_request_give_up(held[i]);
	}
}

void win_point_finish(struct win *win, const struct win_point *point)
{
	struct win_leg *leg;

	if (!point->ends_leg)
		return;
	call_abandon_holds(win->legs, point->leg.billing_id);
	leg = win_legs_find(win->legs, point->leg);
	if (leg)
		win_leg_set_state(win->legs, leg, WIN_LEG_ENDED);
}

void win_call_detail(const struct win_component *invoke)
{
	struct win_leg *leg = win_join_known(invoke);

	if (!leg)
		return;
	win_leg_absorb(leg, invoke);
	if (invoke->operation == WIN_OP_SERVICE_REQUEST)
		win_query_note(invoke)->leg = leg->key;
	else if (invoke->operation == WIN_OP_ROUTING_REQUEST && leg->side == WIN_TERMINATING)
		win_leg_set_mobile(invoke->win->legs, leg, mobile_id_key(&invoke->values.id));
}

static void location_denied(struct win_component *result, const struct win_leg *leg)
{
	struct win_values *values = &result->values;
	struct win_point point;

	if (values->access_denied >= ARRAY_SIZE(denials))
		return;
	values->billing_id = leg->key.billing_id;
	point_place(&point, result, denials[values->access_denied]);
	mapper_notify(result->win->mapper, result->msg, &point.event);
}

void win_call_result(struct win_component *result, const struct win_query *query)
{
	struct win_leg *leg = win_legs_find(result->win->legs, query->leg);
	struct win_values *values = &result->values;

	if (!leg)
		return;
	/* What an SCP puts here is for the handset to show, or for routing. It changes none of the call's numbers. */
	values->calling = values->digits = (struct number){ 0 };
	values->calling_restricted = false;
	win_leg_absorb(leg, result);
	if (number_known(&values->route) && leg->side == WIN_ORIGINATING)
		leg->failed = false;
	if (result->operation != WIN_OP_LOCATION_REQUEST)
		return;
	win_leg_set_mobile(result->win->legs, leg, mobile_id_key(&values->id));
	location_denied(result, leg);
}
