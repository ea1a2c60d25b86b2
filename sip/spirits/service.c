/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/spirits/service.h"

#include <osmocom/core/stats.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

static const struct rate_ctr_desc counters[] = {
	[SPIRITS_MATCHED] = { "matched", "Events that a SPIRITS subscription wanted, once for each" },
	[SPIRITS_DELIVERED] = { "delivered", "Events in a NOTIFY that was accepted" },
	[SPIRITS_DROPPED_THROTTLE] = { "dropped:throttle", "Location updates that came too soon after the last" },
	[SPIRITS_DROPPED_BACKLOG] = { "dropped:backlog", "Events that found their subscriber too far behind" },
	[SPIRITS_DROPPED_REFUSED] = { "dropped:refused", "Events in a NOTIFY that got an error" },
	[SPIRITS_DROPPED_ENDED] = { "dropped:ended", "Events whose subscriber was gone, or had lost its right" },
	[SPIRITS_HELD] = { "held", "Calls held for a subscriber's disposition" },
	[SPIRITS_NOT_HELD] = { "not_held", "Mode R calls continued at once, under overload or for a stuck subscriber" },
	[SPIRITS_DROPPED_DISPOSITION] = { "dropped:disposition",
					  "Dispositions that were faulty, illegal or not allowed" },
};

static const struct rate_ctr_group_desc counter_group = {
	.group_name_prefix = "delivery",
	.group_description = "Events on their way to SPIRITS subscribers",
	.class_id = OSMO_STATS_CLASS_GLOBAL,
	.num_ctr = ARRAY_SIZE(counters),
	.ctr_desc = counters,
};

static int spirits_destroy(struct spirits *spirits)
{
	rate_ctr_group_free(spirits->counters);
	text_free(&spirits->scratch);
	return 0;
}

static void *spirits_create(struct notifier *notifier)
{
	struct spirits *spirits = talloc_zero(notifier, struct spirits);

	OSMO_ASSERT(spirits);
	spirits->counters = rate_ctr_group_alloc(spirits, &counter_group, 0);
	talloc_set_destructor(spirits, spirits_destroy);
	return spirits;
}

const struct service spirits_service = {
	.create = spirits_create,
};
