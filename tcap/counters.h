/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Groups of counters and of gauges that go when their owner does. */
#pragma once

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/stat_item.h>
#include <osmocom/core/stats.h>
#include <osmocom/core/utils.h>

/* Describes a group of either kind that belongs to no peer. */
#define COUNTER_GROUP(name, description, counters)                                         \
	{                                                                                  \
		name, description, OSMO_STATS_CLASS_GLOBAL, ARRAY_SIZE(counters), counters \
	}

/* Each takes the first free index, and leaves libosmocore's list when `owner` is freed. Never NULL. */
struct rate_ctr_group *counters_create(void *owner, const struct rate_ctr_group_desc *desc);
struct osmo_stat_item_group *gauges_create(void *owner, const struct osmo_stat_item_group_desc *desc);
/* For a group that the configuration numbers. */
struct rate_ctr_group *counters_create_at(void *owner, const struct rate_ctr_group_desc *desc, unsigned int index);

static inline void gauge_set(struct osmo_stat_item_group *gauges, unsigned int gauge, size_t value)
{
	osmo_stat_item_set(osmo_stat_item_group_get_item(gauges, gauge), (int32_t)value);
}
