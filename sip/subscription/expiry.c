/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Subscriptions expire at a measured pace, so that many at once delay neither the switch nor other subscribers. */
#include "sip/subscription/internal.h"

#define AT_ONCE 8
#define PAUSE SIP_MSEC
/* Those who let a subscription expire are often gone, and each then costs eleven NOTIFYs. */
#define UNANSWERED_MANY 20000
#define PAUSE_WHILE_UNANSWERED (10 * SIP_MSEC)

static struct deadlines *expiries_of(const struct subscription *subscription)
{
	return &subscription_notifier(subscription)->table.expiries;
}

void subscription_set_expiry(struct subscription *subscription, int64_t due)
{
	deadline_set(expiries_of(subscription), &subscription->expiry, due);
}

unsigned int subscription_expires_in(const struct subscription *subscription)
{
	int64_t due = deadline_due(expiries_of(subscription), &subscription->expiry);
	int64_t left = due == SIP_NEVER ? 0 : due - monotonic_now();

	return left > 0 ? (left + SIP_SECOND - 1) / SIP_SECOND : 0;
}

static void expire(struct subscription *subscription)
{
	subscription_end(subscription, END_TIMEOUT, "it has expired");
}

void subscription_expire_if_due(struct subscription *subscription)
{
	if (deadline_due(expiries_of(subscription), &subscription->expiry) <= monotonic_now())
		expire(subscription);
}

int64_t subscriptions_next_expiry(const struct notifier *notifier)
{
	return OSMO_MAX(deadlines_next(&notifier->table.expiries), notifier->table.expire_again_at);
}

void subscriptions_expire(struct notifier *notifier)
{
	struct subscription_table *table = &notifier->table;
	int64_t now = monotonic_now();
	struct deadline *due;

	if (now < subscriptions_next_expiry(notifier))
		return;
	for (int i = 0; i < AT_ONCE && (due = deadlines_pop(&table->expiries, now)); i++)
		expire(container_of(due, struct subscription, expiry));
	/* A turn that came late is made up for, once. */
	table->expire_again_at =
		OSMO_MAX(table->expire_again_at, now - PAUSE) +
		(sip_clients_waiting(notifier->stack) > UNANSWERED_MANY ? PAUSE_WHILE_UNANSWERED : PAUSE);
}
