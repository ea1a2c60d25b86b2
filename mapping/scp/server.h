/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The gateway's end of the link from one SCP (docs/scp-link.md). Datagrams and the time are passed in. */
#pragma once

#include "mapping/scp/message.h"
#include "tcap/table.h"

#define SCP_WAITING_LIMIT 4096
#define SCP_ANSWERS_LIMIT 65536
#define SCP_ANSWER_LIFETIME MINUTE

struct scp_server;

struct scp_server_config {
	uint32_t server_id;
	/* From 1, and different for each peer. Every hold of this server has it in its upper 32 bits, so its holds
	 * are none of another's, nor of the mapper's. */
	uint32_t link_id;
};

/* A hook may call scp_server_dispose() for other calls, and nothing else here. */
struct scp_server_hooks {
	/* To the peer. */
	void (*send)(void *priv, struct asn1_bytes datagram);
	/* A call has met a line: TB, with its `hold`. The hook may fill in its time and call. Returns false if the line
	 * is not online; else `verdict`, which starts as zeros, says what to do, as a mapper's listener would. */
	bool (*request)(void *priv, struct event *event, struct verdict *verdict);
	/* A held call stopped waiting without a disposition: the caller left, time ran out, or the link closed. */
	void (*hold_lost)(void *priv, uint64_t hold);
	/* The link has opened or closed. Optional. */
	void (*bound)(void *priv, bool bound);
	void *priv;
};

/* Free it with talloc; that calls no hook. */
struct scp_server *scp_server_create(void *ctx, const struct scp_server_config *config,
				     const struct scp_server_hooks *hooks);
/* A datagram from this server's peer. The caller has checked its source. */
void scp_server_receive(struct scp_server *server, struct asn1_bytes datagram, int64_t now);
/* Runs time-outs, to the precision with which it is called. */
void scp_server_tick(struct scp_server *server, int64_t now);
/* False if the call is not this server's, or no longer waits. */
bool scp_server_dispose(struct scp_server *server, uint64_t hold, const struct disposition *disposition);
/* Continues every held call, and unbinds. */
void scp_server_close(struct scp_server *server);

bool scp_server_is_bound(const struct scp_server *server);
