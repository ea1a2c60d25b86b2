/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The SCP's end of the link (docs/scp-link.md), for the simulator. Datagrams and the time are passed in. */
#pragma once

#include "mapping/scp/message.h"
#include "tcap/table.h"

#define SCP_RESEND_INTERVAL (500 * MSEC)
#define SCP_RESENDS 5 /* in a row without a reply */

struct scp_client;

struct scp_client_config {
	uint32_t interval_ms; /* of activity tests */
	uint32_t server_id;   /* that the server must have; 0 is any */
	uint32_t first_tid;
};

enum scp_outcome {
	SCP_OUTCOME_ANSWERED,	   /* with a disposition */
	SCP_OUTCOME_NOT_AVAILABLE, /* cause 63 */
	SCP_OUTCOME_ABANDONED,	   /* the server has confirmed our abandon */
	SCP_OUTCOME_REFUSED,
	SCP_OUTCOME_TIMED_OUT,
	SCP_OUTCOME_LINK_CLOSED,
};

/* A hook may make and abandon requests, but not close or free the client. */
struct scp_client_hooks {
	void (*send)(void *priv, struct asn1_bytes datagram);
	/* The link has opened (`fault` is NULL), or has closed or failed to open. The client binds again by itself. */
	void (*link)(void *priv, const char *fault);
	/* Once for each request. `disposition` is continue unless the request was answered. */
	void (*outcome)(void *priv, uint32_t request, enum scp_outcome outcome, const struct disposition *disposition);
	void *priv;
};

/* It binds at its first tick. Free it with talloc; that calls no hook. */
struct scp_client *scp_client_create(void *ctx, const struct scp_client_config *config,
				     const struct scp_client_hooks *hooks);
void scp_client_receive(struct scp_client *client, struct asn1_bytes datagram, int64_t now);
void scp_client_tick(struct scp_client *client, int64_t now);

/* Returns the request's id, or 0 if the link is not open. */
uint32_t scp_client_request(struct scp_client *client, const struct scp_call *call, int64_t now);
/* The caller has hung up. False if the request has had its outcome. */
bool scp_client_abandon(struct scp_client *client, uint32_t request, int64_t now);
/* Unbinds, for good. */
void scp_client_close(struct scp_client *client);
