/* SPDX-License-Identifier: GPL-3.0-or-later */
/* SIP over TCP and TLS, on sofia's transports. */
#pragma once

#include <osmocom/core/linuxlist.h>

#include "sip/stack/transport/listener.h"

struct sip_stack;
struct streams;

/* Someone who waits for an answer on a connection. llist_del_init() on `entry` ends the wait. */
struct stream_waiter {
	struct llist_head entry;
	/* The connection has closed or could not be made. Called from deep within sofia: send nothing from here. */
	void (*lost)(struct stream_waiter *waiter);
};

enum stream_result {
	STREAM_SENT, /* or queued */
	STREAM_BUSY, /* the peer is not reading: try again later */
	STREAM_FAILED,
};

/* A talloc child of the stack. */
struct streams *streams_create(struct sip_stack *stack);
/* Returns NULL, or why not. */
const char *streams_listen(struct streams *streams, struct listener *listener);

/* Without `name`, sends on the flow's connection if it is still open. With it, connects if there is none; over TLS the
 * peer must prove to be that host. `waiter` may be NULL. */
enum stream_result streams_send(struct streams *streams, const struct sip_flow *flow, const char *name,
				const char *data, size_t len, struct stream_waiter *waiter);

/* Whether the flow has a connection that has carried any SIP. */
bool streams_know(const struct streams *streams, const struct sip_flow *flow);
/* Whether the flow has a connection that is fit for our requests: we made it, or its peer has authenticated. */
bool streams_usable(const struct streams *streams, const struct sip_flow *flow);
/* The peer has authenticated, so the connection may stay idle for as long as it likes. */
void streams_trust(tport_t *tport);
/* Gives up on a connection that is still being made. Returns whether there was one. */
bool streams_abort_connect(struct streams *streams, const struct sip_flow *flow);
