/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Which call, and which line of it, a component is about. */
#include "mapping/win/internal.h"

#define ATTEMPTS (EVENT_BIT(EVENT_OAA) | EVENT_BIT(EVENT_OCI) | EVENT_BIT(EVENT_OAI) | EVENT_BIT(EVENT_TAA))
#define DISCONNECTS (EVENT_BIT(EVENT_OD) | EVENT_BIT(EVENT_TD))
/* After this long, the same attempt under the same BillingID is another call. */
#define ATTEMPT_WINDOW MINUTE

/* What an event's component gives us to go by. */
struct clues {
	struct win_legs *legs;
	const struct win_values *values;
	enum event_type type;
	enum win_side side;
	mobile_key mobile;
	uint64_t billing_id;
	struct number line;
	bool forwarded;
	struct win_call call;
};

static struct win_leg *leg_of_mobile(const struct clues *clues, mobile_key mobile)
{
	for (size_t i = 0; i < clues->call.count; i++) {
		if (clues->call.legs[i]->side == clues->side && clues->call.legs[i]->mobile == mobile)
			return clues->call.legs[i];
	}
	return NULL;
}

static struct win_leg *leg_of_line(const struct clues *clues)
{
	for (size_t i = 0; i < clues->call.count; i++) {
		struct win_leg *leg = clues->call.legs[i];

		if (leg->side == clues->side && win_legs_same_line(clues->legs, &leg->line, &clues->line))
			return leg;
	}
	return NULL;
}

/* The call's latest leg on this side, unless that is known to be another mobile's. */
static struct win_leg *leg_of_side(const struct clues *clues)
{
	for (size_t i = 0; i < clues->call.count; i++) {
		struct win_leg *leg = clues->call.legs[i];

		if (leg->side == clues->side && !(leg->mobile && clues->mobile))
			return leg;
	}
	return NULL;
}

/* The line of a mobile whose number nobody has given. */
static const struct number *line_infer(const struct clues *clues)
{
	const struct win_values *values = clues->values;
	const struct win_leg *leg = clues->mobile ? leg_of_mobile(clues, clues->mobile) : NULL;

	if (leg && !(clues->type == EVENT_TAA && leg->state == WIN_LEG_ENDED))
		return &leg->line;
	if (clues->type == EVENT_TAA)
		return &values->digits;
	leg = leg_of_side(clues);
	if (!leg && clues->mobile)
		leg = win_legs_latest_of_mobile(clues->legs, clues->mobile, clues->side);
	if (leg)
		return &leg->line;
	return clues->side == WIN_ORIGINATING ? &values->calling : &values->mdn;
}

static void clues_gather(struct clues *clues, const struct win_component *component, enum event_type type)
{
	const struct win_values *values = &component->values;

	clues->legs = component->win->legs;
	clues->values = values;
	clues->type = type;
	clues->side = event_in(type, EVENTS_ORIGINATING) ? WIN_ORIGINATING : WIN_TERMINATING;
	clues->mobile = mobile_id_key(&values->id);
	clues->forwarded = clues->side == WIN_ORIGINATING && number_known(&values->redirecting);
	clues->line = values->mdn;
	clues->billing_id = values->billing_id;
	if (!event_in(type, ATTEMPTS))
		clues->billing_id = win_legs_unalias(clues->legs, values->billing_id);
	win_legs_of_call(clues->legs, clues->billing_id, &clues->call);
	if (!number_known(&clues->line))
		mobility_number(mapper_mobility(component->win->mapper), &values->id, &clues->line);
	if (clues->forwarded) {
		/* The caller must not learn where the call went, and it may be the caller's mobile that is named. */
		if (number_known(&clues->line) && !win_legs_same_line(clues->legs, &clues->line, &values->redirecting))
			clues->mobile = 0;
		clues->line = values->redirecting;
	}
	if (!number_known(&clues->line))
		clues->line = *line_infer(clues);
}

static bool leg_is_superseded(const struct clues *clues, const struct win_leg *leg)
{
	if (!event_in(clues->type, ATTEMPTS))
		return false;
	if (leg->state == WIN_LEG_ENDED || leg->state == WIN_LEG_SILENT)
		return true;
	return event_in(clues->type, leg->raised) && win_leg_idle(clues->legs, leg) > ATTEMPT_WINDOW;
}

/* Whether a component that names no call that we know can be about the line's latest one. */
static bool leg_can_adopt(const struct clues *clues, const struct win_leg *leg)
{
	const struct win_values *values = clues->values;

	if (number_known(&values->calling) && number_known(&leg->calling) &&
	    !win_legs_same_line(clues->legs, &values->calling, &leg->calling))
		return false;
	if (values->billing_id && (leg->alias || event_in(clues->type, ATTEMPTS | leg->raised)))
		return false;
	/* A serving MSC may use a BillingID of its own. Two from one switch are two calls. */
	if (values->billing_id >> 24 == leg->key.billing_id >> 24)
		return false;
	if (event_in(clues->type, DISCONNECTS))
		return leg->state != WIN_LEG_ENDED;
	if (!leg->billed && event_in(clues->type, leg->raised & ~ATTEMPTS))
		return false;
	return leg->state == WIN_LEG_SETUP && !leg_is_superseded(clues, leg);
}

static struct win_leg *leg_adopt(const struct clues *clues)
{
	struct win_leg *leg = win_legs_latest_of_line(clues->legs, &clues->line, clues->side);

	/* The call may be under the number as it was dialled, which is not always the mobile's own. */
	if (clues->mobile && !(leg && leg_can_adopt(clues, leg)))
		leg = win_legs_latest_of_mobile(clues->legs, clues->mobile, clues->side);
	return leg && leg_can_adopt(clues, leg) ? leg : NULL;
}

/* The leg from which a new one takes its call. An attempt joins only a call that is still going on. */
static const struct win_leg *leg_sibling(const struct clues *clues)
{
	for (size_t i = 0; i < clues->call.count; i++) {
		const struct win_leg *leg = clues->call.legs[i];

		if (!event_in(clues->type, ATTEMPTS) || leg->state == WIN_LEG_SETUP || leg->state == WIN_LEG_ANSWERED)
			return leg;
	}
	return NULL;
}

static struct win_leg *leg_begin(const struct clues *clues, const struct win_leg *sibling, uint64_t billing_id)
{
	/* Making room for the new leg may free the sibling. */
	const struct win_leg from = sibling ? *sibling : (struct win_leg){ 0 };
	struct win_leg *leg = win_leg_create(clues->legs, billing_id, clues->side, &clues->line);

	leg->call = sibling ? from.call : mapper_new_call(clues->legs->mapper);
	leg->calling = from.calling;
	leg->calling_restricted = from.calling_restricted;
	OSMO_STRLCPY_ARRAY(leg->calling_name, from.calling_name);
	leg->arming = from.arming;
	return leg;
}

static struct win_leg *leg_join(struct clues *clues)
{
	uint64_t billing_id = clues->billing_id;
	struct win_leg *leg = leg_of_line(clues);

	if (leg && !leg_is_superseded(clues, leg))
		return leg;
	if (leg) {
		win_leg_free(clues->legs, leg);
		win_legs_of_call(clues->legs, billing_id, &clues->call);
	} else if (!clues->call.count && (leg = leg_adopt(clues))) {
		if (billing_id)
			win_leg_set_alias(clues->legs, leg, billing_id);
		if (win_legs_same_line(clues->legs, &leg->line, &clues->line))
			return leg;
		return leg_begin(clues, leg, leg->key.billing_id);
	}
	return leg_begin(clues, leg_sibling(clues), billing_id);
}

struct win_leg *win_join_event(const struct win_component *component, enum event_type type)
{
	struct clues clues;
	struct win_leg *leg;

	clues_gather(&clues, component, type);
	if (!number_known(&clues.line))
		return NULL;
	leg = leg_join(&clues);
	leg->forwarded |= clues.forwarded;
	win_leg_set_mobile(clues.legs, leg, clues.mobile);
	return leg;
}

struct win_leg *win_join_known(const struct win_component *component)
{
	struct clues clues = {
		.legs = component->win->legs,
		.side = WIN_TERMINATING,
		.mobile = mobile_id_key(&component->values.id),
		.line = component->values.mdn,
	};
	struct win_leg *leg = NULL;

	win_legs_of_call(clues.legs, component->values.billing_id, &clues.call);
	for (int side = WIN_TERMINATING; !leg && side >= WIN_ORIGINATING; side--) {
		clues.side = side;
		leg = leg_of_line(&clues);
		if (!leg && clues.mobile)
			leg = leg_of_mobile(&clues, clues.mobile);
	}
	for (int side = WIN_TERMINATING; !leg && side >= WIN_ORIGINATING; side--) {
		clues.side = side;
		leg = leg_of_side(&clues);
	}
	return leg;
}

void win_leg_absorb(struct win_leg *leg, const struct win_component *component)
{
	const struct win_values *values = &component->values;
	enum win_trigger answer = leg->side == WIN_ORIGINATING ? WIN_O_ANSWER : WIN_T_ANSWER;

	if (!number_known(&leg->calling))
		leg->calling = values->calling;
	leg->calling_restricted |= values->calling_restricted;
	if (values->calling_name[0])
		OSMO_STRLCPY_ARRAY(leg->calling_name, values->calling_name);
	if (values->has_arming)
		win_arming_merge(&leg->arming, &values->arming);
	leg->answer_due |= leg->arming.dp_type[answer] != DP_UNKNOWN;
}
