/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Keeps a burst of requests from overrunning one peer's socket. Each answer lets another request go, and so does
 * time: a silent peer is slowed down, but never blocks. Peers share a fixed number of pacers by hash. */
#pragma once

#include <osmocom/core/linuxlist.h>

#include "sip/stack/address.h"
#include "sip/util/timer.h"

struct sip_stack;

#define PACER_COUNT 1024

struct pacer {
	struct sip_stack *stack;
	struct llist_head waiters;
	struct sip_timer timer;
	int64_t filled_at;
	unsigned int credit;
	/* What the last requests have learnt of the way to the peer. */
	int64_t no_tcp_until;	    /* it has refused TCP for a large request */
	struct sip_address standby; /* this one of its addresses answered after others had failed */
	int64_t standby_until;
};

/* llist_del_init() on `entry` ends the wait. */
struct pacer_waiter {
	struct llist_head entry;
	void (*go)(struct pacer_waiter *waiter);
};

void pacers_init(struct sip_stack *stack);

/* Whether a request may go now. If not, the waiter is told when. */
bool pacer_admit(struct pacer *pacer, struct pacer_waiter *waiter);
void pacer_answered(struct pacer *pacer);
