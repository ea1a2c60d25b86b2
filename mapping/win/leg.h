/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The calls in progress. A call is a BillingID, and a leg is one line on one side of it. The table owns its legs:
 * a pointer to one is good until the next call here. */
#pragma once

#include <osmocom/core/rate_ctr.h>

#include "mapping/mapper.h"
#include "mapping/win/codec/values.h"

#define WIN_CALL_MAX_LEGS 16

enum win_counter {
	WIN_CTR_LEGS,
	WIN_CTR_UNFINISHED,
	WIN_CTR_FULL,
	WIN_CTR_PROFILES_FULL,
};

enum win_side {
	WIN_ORIGINATING,
	WIN_TERMINATING,
};

/* Each state has a table, with its own limit and lifetime. */
enum win_leg_state {
	WIN_LEG_SETUP,
	WIN_LEG_ANSWERED,
	WIN_LEG_SILENT, /* probably over, but its end was never shown */
	WIN_LEG_ENDED,	/* kept so that a second disconnect raises nothing */
	WIN_LEG_STATES,
};

/* Finds a leg again later. */
struct win_leg_key {
	uint64_t billing_id;
	uint64_t serial;
};

struct win_leg {
	struct win_leg_key key;
	uint64_t alias; /* a second BillingID, or 0 */
	uint64_t call;
	enum win_side side;
	enum win_leg_state state;
	event_set raised;
	bool billed;	 /* false if key.billing_id is made up */
	bool failed;	 /* its last event was busy or no answer */
	bool forwarded;	 /* the line redirected the call, and did not make it */
	bool answer_due; /* an answer would be reported */
	bool calling_restricted;
	mobile_key mobile;
	struct number line;
	struct number calling;
	struct number called;
	char calling_name[EVENT_NAME_SIZE];
	struct win_arming arming; /* as overheard */
	struct win_request *held;

	struct table_entry entry;
	struct table_entry by_line;
	struct table_entry by_mobile;
	struct table_entry by_alias;
};

struct win_legs {
	struct mapper *mapper;
	struct table states[WIN_LEG_STATES];
	/* The latest leg on each side. */
	struct table by_line;
	struct table by_mobile;

	struct table by_alias;
	uint64_t last_serial;
	struct rate_ctr_group *counters;
	struct osmo_stat_item_group *gauges;
};

/* The legs of one call, the one last heard of first. */
struct win_call {
	struct win_leg *legs[WIN_CALL_MAX_LEGS];
	size_t count;
};

struct win_legs *win_legs_alloc(void *ctx, struct mapper *mapper);
void win_legs_tick(struct win_legs *legs, int64_t now);

void win_legs_of_call(struct win_legs *legs, uint64_t billing_id, struct win_call *call);
/* The BillingID that an alias stands for. Any other is returned as it is. */
uint64_t win_legs_unalias(struct win_legs *legs, uint64_t billing_id);
/* Each returns NULL if there is none. */
struct win_leg *win_legs_find(struct win_legs *legs, struct win_leg_key key);
struct win_leg *win_legs_latest_of_line(struct win_legs *legs, const struct number *line, enum win_side side);
struct win_leg *win_legs_latest_of_mobile(struct win_legs *legs, mobile_key mobile, enum win_side side);
/* Whether the numbers are one under the operator's numbering. */
bool win_legs_same_line(struct win_legs *legs, const struct number *a, const struct number *b);

/* `billing_id` may be 0. The caller sets `call`. */
struct win_leg *win_leg_create(struct win_legs *legs, uint64_t billing_id, enum win_side side,
			       const struct number *line);
void win_leg_set_mobile(struct win_legs *legs, struct win_leg *leg, mobile_key mobile);
/* Once for each leg. */
void win_leg_set_alias(struct win_legs *legs, struct win_leg *leg, uint64_t billing_id);
/* Also notes that the leg was heard of. Entering WIN_LEG_ENDED tells the mapper's user, and is final. */
void win_leg_set_state(struct win_legs *legs, struct win_leg *leg, enum win_leg_state state);
int64_t win_leg_idle(const struct win_legs *legs, const struct win_leg *leg);
void win_leg_free(struct win_legs *legs, struct win_leg *leg);
