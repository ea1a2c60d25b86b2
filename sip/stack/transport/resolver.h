/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Names to addresses without blocking (RFC 3263, without NAPTR): the hosts file, then SRV, A and AAAA. */
#pragma once

#include <osmocom/core/linuxlist.h>

#include "sip/stack/address.h"

struct resolver;
struct sip_stack;

#define RESOLVER_TARGETS_MOST 8

/* A next hop, as its URI gives it. */
struct hop {
	const char *host;
	uint16_t port;		      /* 0 if it gives none */
	enum sip_transport transport; /* SIP_TRANSPORT_END if it gives none */
};

/* Best first. None if the name does not resolve. */
struct targets {
	struct target {
		struct sip_address address;
		enum sip_transport transport; /* as in the hop, unless SRV has decided */
	} all[RESOLVER_TARGETS_MOST];
	size_t count;
};

/* llist_del_init() on `entry` ends the wait. */
struct resolver_waiter {
	struct llist_head entry;
	void (*resolved)(struct resolver_waiter *waiter);
};

/* A talloc child of the stack. */
struct resolver *resolver_create(struct sip_stack *stack);

/* What is known now, which is good until the loop's next turn; or NULL, and the waiter is told when to ask again. */
const struct targets *resolver_lookup(struct resolver *resolver, const struct hop *hop, struct resolver_waiter *waiter);
