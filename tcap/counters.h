/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Counter groups that go when their owner does. */
#pragma once

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/stats.h>

#define COUNTER_GROUP(name, description, counters)                                         \
	{                                                                                  \
		name, description, OSMO_STATS_CLASS_GLOBAL, ARRAY_SIZE(counters), counters \
	}

/* Takes the first free index, and leaves libosmocore's list when `owner` is freed. Never NULL. */
struct rate_ctr_group *counters_create(void *owner, const struct rate_ctr_group_desc *desc);
