/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/win/leg.h"

#include <string.h>
#include <talloc.h>

#include "mapping/protocol.h"
#include "tcap/counters.h"

#define UNBILLED (UINT64_C(1) << 63) /* outside a BillingID's 48 bits */

static const struct rate_ctr_desc counters[] = {
	[WIN_CTR_LEGS] = { "legs", "call legs followed" },
	[WIN_CTR_UNFINISHED] = { "expired", "call legs forgotten because their end was never shown" },
	[WIN_CTR_FULL] = { "dropped:full", "call legs forgotten to make room for others" },
	[WIN_CTR_PROFILES_FULL] = { "dropped:profiles_full",
				    "mobiles whose armed triggers were forgotten to make room" },
};

static const struct rate_ctr_group_desc counter_group = COUNTER_GROUP("win", "ANSI-41 calls", counters);

static const struct osmo_stat_item_desc gauges[] = {
	{ "open_legs", "call legs being set up or answered", OSMO_STAT_ITEM_NO_UNIT, 1, 0 },
};

static const struct osmo_stat_item_group_desc gauge_group = COUNTER_GROUP("win", "ANSI-41 calls", gauges);

static const struct {
	size_t limit;
	int64_t lifetime;
} bounds[WIN_LEG_STATES] = {
	[WIN_LEG_SETUP] = { 200000, 5 * MINUTE },
	[WIN_LEG_ANSWERED] = { 2000000, 24 * HOUR },
	[WIN_LEG_SILENT] = { 30000, 24 * HOUR },
	[WIN_LEG_ENDED] = { 20000, 10 * SECOND },
};

static uint64_t call_hash(uint64_t billing_id)
{
	return table_hash(&billing_id, sizeof(billing_id), 0);
}

static uint64_t mobile_hash(mobile_key mobile, enum win_side side)
{
	return table_hash(&mobile, sizeof(mobile), side);
}

bool win_legs_same_line(struct win_legs *legs, const struct number *a, const struct number *b)
{
	const struct numbering *plan = &mapper_get_config(legs->mapper)->numbering;
	struct number normal_a, normal_b;

	if (number_equal(a, b))
		return true;
	number_normalise(&normal_a, a, plan);
	number_normalise(&normal_b, b, plan);
	return number_equal(&normal_a, &normal_b);
}

static void call_insert(struct win_call *call, struct win_leg *leg)
{
	size_t at = call->count++;

	for (; at && call->legs[at - 1]->entry.touched < leg->entry.touched; at--)
		call->legs[at] = call->legs[at - 1];
	call->legs[at] = leg;
}

void win_legs_of_call(struct win_legs *legs, uint64_t billing_id, struct win_call *call)
{
	uint64_t hash = call_hash(billing_id);
	struct win_leg *leg;

	call->count = 0;
	for (size_t state = 0; billing_id && state < WIN_LEG_STATES; state++) {
		table_for_each_possible(&legs->states[state], leg, entry, hash) {
			if (leg->key.billing_id == billing_id)
				call_insert(call, leg);
		}
	}
}

uint64_t win_legs_unalias(struct win_legs *legs, uint64_t billing_id)
{
	uint64_t hash = call_hash(billing_id);
	struct win_leg *leg;

	table_for_each_possible(&legs->by_alias, leg, by_alias, hash) {
		if (leg->alias == billing_id)
			return leg->key.billing_id;
	}
	return billing_id;
}

struct win_leg *win_legs_find(struct win_legs *legs, struct win_leg_key key)
{
	struct win_call call;

	win_legs_of_call(legs, key.billing_id, &call);
	for (size_t i = 0; i < call.count; i++) {
		if (call.legs[i]->key.serial == key.serial)
			return call.legs[i];
	}
	return NULL;
}

struct win_leg *win_legs_latest_of_line(struct win_legs *legs, const struct number *line, enum win_side side)
{
	uint64_t hash = mapper_line_hash(legs->mapper, line, side);
	struct win_leg *leg;

	table_for_each_possible(&legs->by_line, leg, by_line, hash) {
		if (leg->by_line.hash == hash && leg->side == side && win_legs_same_line(legs, &leg->line, line))
			return leg;
	}
	return NULL;
}

struct win_leg *win_legs_latest_of_mobile(struct win_legs *legs, mobile_key mobile, enum win_side side)
{
	uint64_t hash = mobile_hash(mobile, side);
	struct win_leg *leg;

	table_for_each_possible(&legs->by_mobile, leg, by_mobile, hash) {
		if (leg->mobile == mobile && leg->side == side)
			return leg;
	}
	return NULL;
}

int64_t win_leg_idle(const struct win_legs *legs, const struct win_leg *leg)
{
	return mapper_now(legs->mapper) - leg->entry.touched;
}

void win_leg_free(struct win_legs *legs, struct win_leg *leg)
{
	table_del(&legs->states[leg->state], &leg->entry);
	table_del(&legs->by_line, &leg->by_line);
	table_del(&legs->by_mobile, &leg->by_mobile);
	table_del(&legs->by_alias, &leg->by_alias);
	if (leg->state != WIN_LEG_ENDED)
		mapper_end_call(legs->mapper, leg->call, &leg->line);
	talloc_free(leg);
}

void win_leg_set_state(struct win_legs *legs, struct win_leg *leg, enum win_leg_state state)
{
	if (leg->state == WIN_LEG_ENDED)
		return;
	table_del(&legs->states[leg->state], &leg->entry);
	leg->state = state;
	table_add(&legs->states[state], &leg->entry, call_hash(leg->key.billing_id), mapper_now(legs->mapper));
	if (state == WIN_LEG_ENDED)
		mapper_end_call(legs->mapper, leg->call, &leg->line);
}

/* A switch that gives many calls one BillingID must not make a chain of them. */
static void call_make_room(struct win_legs *legs, uint64_t billing_id)
{
	struct win_call call;

	win_legs_of_call(legs, billing_id, &call);
	if (call.count < WIN_CALL_MAX_LEGS)
		return;
	rate_ctr_inc2(legs->counters, WIN_CTR_FULL);
	win_leg_free(legs, call.legs[call.count - 1]);
}

/* A new call suggests that the line's last one is over. It may be call waiting, so that one is not dropped at once. */
static void line_make_room(struct win_legs *legs, const struct number *line, enum win_side side)
{
	struct win_leg *previous = win_legs_latest_of_line(legs, line, side);

	if (!previous)
		return;
	table_del(&legs->by_line, &previous->by_line);
	if (previous->state == WIN_LEG_ANSWERED)
		win_leg_set_state(legs, previous, WIN_LEG_SILENT);
}

struct win_leg *win_leg_create(struct win_legs *legs, uint64_t billing_id, enum win_side side,
			       const struct number *line)
{
	struct win_leg *leg = talloc_zero(legs, struct win_leg);

	OSMO_ASSERT(leg);
	call_make_room(legs, billing_id);
	line_make_room(legs, line, side);
	leg->key.serial = ++legs->last_serial;
	leg->key.billing_id = billing_id ? billing_id : UNBILLED | leg->key.serial;
	leg->billed = billing_id;
	leg->side = side;
	leg->line = *line;
	win_leg_set_state(legs, leg, WIN_LEG_SETUP);
	table_add(&legs->by_line, &leg->by_line, mapper_line_hash(legs->mapper, line, side), 0);
	rate_ctr_inc2(legs->counters, WIN_CTR_LEGS);
	return leg;
}

void win_leg_set_mobile(struct win_legs *legs, struct win_leg *leg, mobile_key mobile)
{
	struct win_leg *previous;

	if (!mobile || leg->mobile)
		return;
	previous = win_legs_latest_of_mobile(legs, mobile, leg->side);
	leg->mobile = mobile;
	if (previous && previous->key.serial > leg->key.serial)
		return;
	if (previous)
		table_del(&legs->by_mobile, &previous->by_mobile);
	table_add(&legs->by_mobile, &leg->by_mobile, mobile_hash(mobile, leg->side), 0);
}

void win_leg_set_alias(struct win_legs *legs, struct win_leg *leg, uint64_t billing_id)
{
	leg->alias = billing_id;
	table_add(&legs->by_alias, &leg->by_alias, call_hash(billing_id), 0);
}

static void leg_lost(void *priv, struct table_entry *entry, enum table_loss why)
{
	struct win_leg *leg = container_of(entry, struct win_leg, entry);
	struct win_legs *legs = priv;
	bool unanswered = leg->failed || (leg->answer_due && why == TABLE_EXPIRED);

	/* Where answers are not reported, a long call looks just like an abandoned one. */
	if (leg->state == WIN_LEG_SETUP && !unanswered) {
		win_leg_set_state(legs, leg, WIN_LEG_SILENT);
		return;
	}
	if (leg->state != WIN_LEG_ENDED && !leg->failed)
		rate_ctr_inc2(legs->counters,
			      leg->state == WIN_LEG_ANSWERED && why == TABLE_FULL ? WIN_CTR_FULL : WIN_CTR_UNFINISHED);
	win_leg_free(legs, leg);
}

void win_legs_tick(struct win_legs *legs, int64_t now)
{
	size_t open;

	for (size_t state = 0; state < WIN_LEG_STATES; state++)
		table_expire(&legs->states[state], now);
	open = legs->states[WIN_LEG_SETUP].count + legs->states[WIN_LEG_ANSWERED].count;
	gauge_set(legs->gauges, 0, open);
}

struct win_legs *win_legs_alloc(void *ctx, struct mapper *mapper)
{
	const struct table_config index = { .limit = SIZE_MAX };
	struct win_legs *legs = talloc_zero(ctx, struct win_legs);

	OSMO_ASSERT(legs);
	legs->mapper = mapper;
	legs->counters = counters_create(legs, &counter_group);
	legs->gauges = gauges_create(legs, &gauge_group);
	for (size_t state = 0; state < WIN_LEG_STATES; state++)
		table_init(&legs->states[state], legs,
			   &(struct table_config){ bounds[state].limit, bounds[state].lifetime, leg_lost, legs });
	table_init(&legs->by_line, legs, &index);
	table_init(&legs->by_mobile, legs, &index);
	table_init(&legs->by_alias, legs, &index);
	return legs;
}
