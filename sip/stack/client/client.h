/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Client transactions (RFC 3261, 17.1) for every request that we send: finding the next hop, choosing the transport,
 * retransmitting, answering challenges, and for INVITE also ACK and CANCEL. Via, Contact and Max-Forwards are added. */
#pragma once

#include "sip/stack/stack.h"

struct sip_client;

#define SIP_CLIENT_CHALLENGES_MOST 2

/* Everything is copied. */
struct sip_outgoing {
	const char *method;
	const char *target; /* the remote target, a bare URI */
	const char *route;  /* the value of Route; NULL or empty for none */
	const char *from;   /* whole values, with their tags */
	const char *to;
	const char *call_id;
	/* Each answered challenge adds one: the final response has the last that was used. */
	uint32_t cseq;
	const char *headers; /* whole lines; may be NULL */
	struct sip_body body;

	/* How the peer, or its proxy, reached us; may be NULL. Its connection is used while it is open, TLS is never
	 * given up for less, and its address stands in for a name that does not resolve. */
	const struct sip_flow *flow;
	bool flow_is_indirect; /* it came from a proxy that is not on the route: only its TLS counts */
	/* Whose credentials answer a challenge (see auth_answer()); "" for the gateway's own, NULL for none. */
	const char *user;
	/* Go on trying until the time-out, though the next hop cannot be reached: it may be restarting. */
	bool patient;
};

/* Gives each provisional response to an INVITE, and then one final status, after which the client is gone.
 * `response` is NULL where the status is our own: 408 for a time-out, 503 for a next hop that cannot be reached.
 * Never called from within sip_client_send(). A 2xx to INVITE is already acknowledged. */
typedef void sip_client_cb(void *priv, int status, const sip_t *response);

/* Never fails. `answered` may be NULL. */
struct sip_client *sip_client_send(struct sip_stack *stack, const struct sip_outgoing *request, sip_client_cb *answered,
				   void *priv);

/* The owner loses interest and gets no more callbacks. An INVITE is cancelled, and ended with BYE if a 2xx crosses. */
void sip_client_abandon(struct sip_client *client);

/* The peer has moved: the same request goes there instead. Returns the client that takes this one's place. */
struct sip_client *sip_client_redirect(struct sip_client *client, const char *target, const struct sip_flow *flow,
				       bool flow_is_indirect);

/* When the request was made, by monotonic_now(). */
int64_t sip_client_started(const struct sip_client *client);
/* How many transactions wait for an answer. */
size_t sip_clients_waiting(const struct sip_stack *stack);
