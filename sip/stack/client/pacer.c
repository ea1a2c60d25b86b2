/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/client/pacer.h"

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "sip/stack/internal.h"

/* Linux's default socket buffer holds about 90 NOTIFYs. */
#define WINDOW 64
#define REFILL (10 * SIP_MSEC)

static void release(struct pacer *pacer)
{
	while (pacer->credit && !llist_empty(&pacer->waiters)) {
		struct pacer_waiter *waiter = llist_first_entry(&pacer->waiters, struct pacer_waiter, entry);

		pacer->credit--;
		llist_del_init(&waiter->entry);
		waiter->go(waiter);
	}
	if (llist_empty(&pacer->waiters))
		sip_timer_stop(pacer->stack, &pacer->timer);
	else
		sip_timer_start(pacer->stack, &pacer->timer, REFILL);
}

static void fill(struct pacer *pacer, int64_t now)
{
	pacer->credit = WINDOW;
	pacer->filled_at = now;
}

static void refill(struct sip_timer *timer)
{
	struct pacer *pacer = container_of(timer, struct pacer, timer);

	fill(pacer, monotonic_now());
	release(pacer);
}

bool pacer_admit(struct pacer *pacer, struct pacer_waiter *waiter)
{
	if (llist_empty(&pacer->waiters)) {
		int64_t now = monotonic_now();

		if (now - pacer->filled_at >= REFILL)
			fill(pacer, now);
		if (pacer->credit) {
			pacer->credit--;
			return true;
		}
		sip_timer_start(pacer->stack, &pacer->timer, REFILL);
	}
	llist_add_tail(&waiter->entry, &pacer->waiters);
	return false;
}

void pacer_answered(struct pacer *pacer)
{
	if (pacer->credit < WINDOW)
		pacer->credit++;
	pacer->filled_at = monotonic_now();
	release(pacer);
}

void pacers_init(struct sip_stack *stack)
{
	stack->pacers = talloc_zero_array(stack, struct pacer, PACER_COUNT);
	OSMO_ASSERT(stack->pacers);
	for (struct pacer *pacer = stack->pacers; pacer < stack->pacers + PACER_COUNT; pacer++) {
		pacer->stack = stack;
		pacer->timer.fire = refill;
		pacer->credit = WINDOW;
		INIT_LLIST_HEAD(&pacer->waiters);
	}
}
