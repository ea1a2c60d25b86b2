/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Private to the adapter: one ASP's connection to an STP. The library connects it and runs the state machine.
 * Sending, reading traffic and layer management are ours; association.c, ipa.h, m3ua.h and manager.c say why.
 */
#pragma once

#include <osmocom/core/select.h>
#include <osmocom/core/stat_item.h>
#include <osmocom/core/timer.h>
#include <osmocom/sigtran/osmo_ss7.h>

#include "tcap/link/ipa.h"
#include "tcap/link/mtp.h"

#define MTP_WAYS_BACK 1024

enum association_phase {
	PHASE_CONNECTING,
	PHASE_GREETING, /* ASP Up, or IPA's identification */
	PHASE_AWAITING_NOTIFY,
	PHASE_REGISTERING,
	PHASE_ACTIVATING,
	PHASE_ACTIVE,
	PHASE_STANDBY, /* another ASP has taken over an AS in override mode */
};

/* A talloc child of the library's ASP, which the console can delete at any time. */
struct association {
	struct llist_head entry;
	struct mtp *mtp;
	struct osmo_ss7_asp *asp;
	int (*library_ready)(struct osmo_fd *ofd, unsigned int what);

	enum association_phase phase;
	struct osmo_stat_item_group *gauges;
	struct osmo_timer_list timer;
	const char *fault; /* why it is not active */
	bool hung_up;
	bool asked_without_context; /* in this phase */
	uint32_t traffic_mode;	    /* as ASP Active names it; 0 is none */
	uint32_t routing_context;
	uint32_t ipa_peer; /* the one point code that an IPA association reaches */

	struct llist_head queue;
	size_t queued;
	bool gathering; /* a run of messages is being read: their answers leave together */
	struct ipa_input ipa_input;
};

struct mtp {
	struct osmo_ss7_instance *instance;
	struct osmo_ss7_user ss7_user;
	struct mtp_user user;
	struct llist_head associations;
	struct association *receiving;
	/* Where a point code's messages last came in. An STP that brought one can take the answer. */
	struct mtp_way_back {
		uint32_t point_code;
		struct association *association;
	} ways_back[MTP_WAYS_BACK];
};

void mtp_receive(struct mtp *mtp, const struct mtp_message *message);

void association_start(struct mtp *mtp, struct osmo_ss7_asp *asp);
/* The first AS that the ASP serves, or NULL. */
struct osmo_ss7_as *association_as(const struct osmo_ss7_asp *asp);
bool association_is_up(const struct association *association);
int association_send(struct association *association, const struct mtp_message *message);
void association_drop_queue(struct association *association);
void association_hang_up(struct association *association);

/* Before the library starts the ASP. */
void manager_attach(struct association *association);
void manager_detach(struct association *association);
/* After the library has handled the socket: IPA's state machine does not tell its manager that it is active. */
void manager_poll(struct association *association);
/* Gives the library's state machine the event of this name. */
void manager_dispatch(const struct association *association, const char *event);

/* For what the library takes to be of another protocol. */
osmo_ss7_asp_rx_unknown_cb unlabelled_receive;
