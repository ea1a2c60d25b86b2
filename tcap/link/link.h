/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * A SIGTRAN link as its user sees it: a connectionless SCCP endpoint (Q.714) on the ASPs of one cs7 instance. It runs
 * on libosmocore's loop, and connects and reconnects by itself.
 */
#pragma once

#include "tcap/link/mtp.h"
#include "tcap/sccp/unitdata.h"

struct link;

/* No hook may free the link. */
struct link_hooks {
	/* Each whole message; stamp.now is on the monotonic clock. False if nobody here can take it. */
	bool (*unitdata)(void *priv, const struct sccp_unitdata *unitdata);
	/* The rest are optional. Subsystem tests are answered for these, and for any that has taken a message. */
	bool (*serves)(void *priv, uint8_t ssn);
	void (*problem)(void *priv, const struct ss7_stamp *stamp, const char *cause);
	void *priv;
	bool returns_incomplete; /* a message whose segments do not all come is sent back, if it asked for that */
};

/*
 * Takes the cs7 instance over, from the configuration or from mtp_define(), and ends it when the link is freed with
 * talloc. On failure returns NULL, with the reason in `*error`, which belongs to `ctx`.
 */
struct link *link_open(void *ctx, unsigned int instance, const struct link_hooks *hooks, char **error);

/*
 * Sends from our own point code, in segments if need be. Over M3UA it goes to the called party's point code if that
 * address routes on one, and otherwise to `dpc`. Returns 0, or a negative errno once the loss is counted: -ENETDOWN,
 * -ENOBUFS, or what sccp_encode() gives.
 */
int link_send(struct link *link, const struct sccp_unitdata *unitdata);

/* The same, but always to `dpc` and with the addresses untouched, as for a message out of a capture. */
int link_forward(struct link *link, const struct sccp_unitdata *unitdata);

/* Sends a message that could not be delivered back to its sender, if it asked for that. */
void link_return(struct link *link, const struct sccp_unitdata *unitdata);

/* For the link's state, queue and point codes. */
struct mtp *link_mtp(const struct link *link);
