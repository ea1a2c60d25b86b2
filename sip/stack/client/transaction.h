/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A client transaction, as client.c (its life), outgoing.c (its text), route.c (its way) and invite.c share it. */
#pragma once

#include "sip/stack/internal.h"
#include "sip/stack/transport/resolver.h"
#include "sip/stack/transport/stream.h"

enum client_state {
	CLIENT_ROUTING,	   /* waits for its pacer, or for a name */
	CLIENT_TRYING,	   /* sent; also RFC 3261's Calling */
	CLIENT_PROCEEDING, /* has had a provisional response */
	CLIENT_COMPLETED,  /* an INVITE that stays to acknowledge repeated responses */
	CLIENT_BROKEN,	   /* its way has failed: the timer tries another */
	CLIENT_RESTING,	   /* all have failed: the timer starts over */
};

/* The ways that are tried, in this order. */
enum client_way {
	WAY_CONNECTION, /* the one by which the peer reached us */
	WAY_UPGRADE,	/* TCP to a UDP target, for a large request */
	WAY_TARGET,
	WAY_FIXED, /* a CANCEL follows its INVITE */
};

struct sip_client {
	struct lookup_entry entry; /* its hash is the branch */
	struct sip_stack *stack;
	sip_client_cb *answered;
	void *priv;

	struct sip_outgoing request; /* points into `strings` */
	struct sip_flow origin;	     /* what request.flow points to */
	char *credentials;	     /* whole lines, or NULL */
	unsigned int challenges;
	bool is_invite;
	bool cancelling;
	struct text accepted_tags; /* of each 2xx to an INVITE */

	enum client_state state;
	struct sip_timer timer;
	int64_t started;
	int64_t give_up_at;
	int64_t interval;
	struct pacer *pacer;
	/* It waits for one thing at a time, and `entry` comes first in each. */
	union {
		struct llist_head entry;
		struct pacer_waiter pacer;
		struct resolver_waiter resolver;
		struct stream_waiter stream;
	} wait;

	enum client_way way;
	unsigned int target;	      /* which of the next hop's addresses */
	struct sip_address favourite; /* is tried before the others; all zeros for none */
	bool has_other_targets;
	bool too_large; /* for a datagram: waiting will not mend that, and its owner may have a shorter one */
	struct sip_flow flow;
	uint8_t contact; /* the listener that Contact names */
	char strings[];
};

/* client.c */
struct sip_client *client_create(struct sip_stack *stack, const struct sip_outgoing *request, uint64_t branch);
void client_start(struct sip_client *client);
/* Sends it on client->flow and starts the timers. */
void client_transmit(struct sip_client *client);
/* No way is left. The owner hears of it from the timer. */
void client_fail(struct sip_client *client);

/* outgoing.c */
size_t outgoing_size(const struct sip_outgoing *request);
void outgoing_copy(struct sip_outgoing *copy, char *room, const struct sip_outgoing *request);
/* The Request-URI, which is the first route if that is a strict router. */
void outgoing_write_uri(struct text *out, const struct sip_outgoing *request);
/* Into the stack's scratch. `request` is the client's own, or an ACK made from it. */
const struct text *outgoing_write(const struct sip_client *client, const struct sip_outgoing *request);

/* route.c */
/* Finds the first way that is left, at once or after a name is resolved, and transmits or fails. */
void route_find(struct sip_client *client);
/* Gives up the present way. False if there can be no other. */
bool route_advance(struct sip_client *client);
/* The present address has been silent: gives it up, if there is another (RFC 3263, 4.3). */
bool route_skip_silent(struct sip_client *client);
/* An address other than the first has answered. */
void route_note_standby(const struct sip_client *client);
/* Sends the text on client->flow. */
enum stream_result route_send(struct sip_client *client, const struct text *message, struct stream_waiter *waiter);
struct pacer *route_pacer(const struct sip_client *client);

/* invite.c */
void invite_cancel(struct sip_client *client);
/* Acknowledges a final response, and hangs up a call that nobody wants. */
void invite_acknowledge(struct sip_client *client, const sip_t *response);
