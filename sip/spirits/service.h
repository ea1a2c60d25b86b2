/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What all SPIRITS subscriptions share. */
#pragma once

#include <osmocom/core/rate_ctr.h>

#include "sip/spirits/packages.h"

/* What has matched is delivered, dropped, or still queued. */
enum spirits_counter {
	SPIRITS_MATCHED,
	SPIRITS_DELIVERED,
	SPIRITS_DROPPED_THROTTLE,
	SPIRITS_DROPPED_BACKLOG,
	SPIRITS_DROPPED_REFUSED,
	SPIRITS_DROPPED_ENDED,
	SPIRITS_HELD,
	SPIRITS_NOT_HELD,
	SPIRITS_DROPPED_DISPOSITION,
};

struct spirits {
	struct rate_ctr_group *counters;
	size_t queued_bytes;
	struct text scratch;
};

static inline struct spirits *spirits_of(const struct subscription *subscription)
{
	return notifier_service(subscription_notifier(subscription), &spirits_service);
}

static inline void spirits_count(struct spirits *spirits, enum spirits_counter counter)
{
	rate_ctr_inc(&spirits->counters->ctr[counter]);
}
