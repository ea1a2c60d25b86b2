/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The state of call waiting, for the files of sip/icw/. */
#pragma once

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/stat_item.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "sip/auth/auth.h"
#include "sip/icw/icw.h"
#include "sip/service.h"
#include "sip/util/lookup.h"

enum icw_counter {
	ICW_CALLS,
	ICW_PRIMED,
	ICW_TIMEOUTS,
	ICW_VOIP_DECLINED,
	ICW_DROPPED_CHOICE,
	ICW_DROPPED_CALL,
	ICW_DROPPED_LINE,
	ICW_DROPPED_LOG,
	ICW_DROPPED_RECORD,
	ICW_OUTCOME, /* and one more for each enum treatment */
};

enum icw_gauge {
	ICW_REGISTRATIONS,
	ICW_PAGES,
	ICW_WAITING,
	ICW_PORTS_IN_USE,
};

/* It owns the lines, and each line its bindings, calls, log and preferences. */
struct icw {
	struct notifier *notifier;
	struct rate_ctr_group *counters;
	struct osmo_stat_item_group *gauges;
	struct lookup lines;
	struct lookup held_calls;
	struct lookup taken_ports;
	size_t next_port;
	struct lookup recent;
	struct llist_head log; /* of all lines, oldest first */
	size_t log_count;
	struct sip_timer log_timer;
};

const struct icw_settings *icw_settings(const struct icw *icw);
const char *icw_realm(const struct icw *icw);
void icw_normalise(const struct icw *icw, struct number *normal, const struct number *number);
/* `normal` is in its normal form, and the pattern as written. */
bool icw_matches(const struct icw *icw, const struct icw_pattern *pattern, const struct number *normal);
/* The user of this name, if there is one with the control right on the line. */
const struct user *icw_controller(const struct icw *icw, const char *name, const struct number *line);

/* Without a store, these do nothing. */
void icw_store(const struct icw *icw, enum store_kind kind, int64_t id, const struct text *record);
void icw_unstore(const struct icw *icw, enum store_kind kind, int64_t id);
void icw_load(struct icw *icw, enum store_kind kind, store_load_cb *each);

static inline struct sip_stack *icw_stack(const struct icw *icw)
{
	return notifier_stack(icw->notifier);
}

static inline void icw_count(struct icw *icw, unsigned int counter)
{
	rate_ctr_inc2(icw->counters, counter);
}

static inline void icw_gauge_add(struct icw *icw, enum icw_gauge gauge, int change)
{
	osmo_stat_item_inc(osmo_stat_item_group_get_item(icw->gauges, gauge), change);
}
