/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the files behind mapper.h and protocol.h share. Private to this folder. */
#pragma once

#include <osmocom/core/rate_ctr.h>

#include "mapping/protocol.h"

enum mapper_counter {
	MAPPER_CTR_OPERATIONS,
	MAPPER_CTR_EVENTS,
	MAPPER_CTR_FOREIGN,
	MAPPER_CTR_UNKNOWN_OPERATION,
	MAPPER_CTR_UNDECODABLE,
	MAPPER_CTR_ORPHAN,
	MAPPER_CTR_NO_LINE,
	MAPPER_CTR_HELD,
	MAPPER_CTR_HOLD_TIMEOUT,
	MAPPER_CTR_HOLDS_FULL,
	MAPPER_CTR_ILLEGAL_DISPOSITION,
};

struct holds {
	struct table by_id;
	uint64_t last_id;
	int64_t next_deadline; /* no later than the earliest */
	/* The hold whose event is with the listener, and the disposition that may come before the listener returns. */
	uint64_t raising;
	bool answered_early;
	struct disposition early;
};

struct followers {
	struct table by_line;
	struct llist_head stale;
	bool all_stale;
};

struct mapper {
	struct mapper_config config;
	struct mapper_hooks hooks;
	int64_t now;
	uint64_t next_call;
	bool shutting_down;
	struct tcap_stack *tcap;
	struct mobility *mobility;
	void *states[PROTOCOL_END];
	struct holds holds;
	struct followers followers;
	struct rate_ctr_group *counters;
};

static inline void mapper_count(struct mapper *mapper, enum mapper_counter counter)
{
	rate_ctr_inc2(mapper->counters, counter);
}

/* dispatch.c */
void mapper_dispatch(void *priv, const struct tcap_indication *ind);

/* raise.c */
struct verdict mapper_emit(struct mapper *mapper, const struct event *event);
/* Completes an event of this message. False if it is not to be raised. */
bool mapper_prepare(struct mapper *mapper, const struct mapper_msg *msg, struct event *event);
void mapper_report(struct mapper *mapper, const struct ss7_stamp *stamp, const char *operation, const char *why);

/* hold.c */
void holds_init(struct mapper *mapper);
/* Continues the calls whose deadline is at or before `now`. */
void holds_expire(struct mapper *mapper, int64_t now);

/* follower.c */
void followers_init(struct mapper *mapper);
void followers_rearm(struct mapper *mapper);
