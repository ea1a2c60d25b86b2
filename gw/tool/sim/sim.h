/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One run of the simulator: it starts calls at their rate, and is their TCAP. Time is libosmocore's, which a written
 * capture overrides. */
#pragma once

#include <osmocom/core/timer.h>

#include "gw/tool/sim/report.h"
#include "gw/tool/sim/script/plot.h"
#include "tcap/dialogue.h"

struct scene;

struct sim_config {
	const struct plot *plots;
	size_t plot_count;
	uint64_t calls;
	bool mixed; /* the plots are drawn by their shares, and not taken in turn */
	uint64_t seed;
	double rate;
	uint64_t parallel;

	struct number line; /* the first of the range */
	uint64_t lines;
	struct number other;
	char caller_name[EVENT_NAME_SIZE];
	uint32_t service_key;
	uint8_t ssn; /* of the far end; 0 is each protocol's usual one */

	int64_t timeout;
	int64_t abandon_after; /* negative is never */
};

/* The far ends, and the way to them. */
struct sim_network {
	bool live;
	enum ss7_variant variant;
	uint32_t own_pc;
	uint32_t scp_pc;
	uint32_t hlr_pc;
	void *link;
	/* `scene` is that of the call which sends, or NULL. */
	void (*send)(void *priv, const struct sccp_unitdata *unit, const struct scene *scene);
	void *priv;
};

struct sim {
	struct sim_config config;
	struct sim_network network;
	struct report *report;
	struct tcap_stack *tcap;
	struct hlr *hlr; /* NULL unless we play that too */
	const struct scene *speaking;

	struct osmo_timer_list pacer;
	int64_t started;
	uint64_t random;
	uint32_t first_id;
	uint64_t calls_begun;
	uint64_t calls_active;
	struct llist_head calls;
};

/* Ids of transactions and calls count up from `first_id`. Call sim_stop() before freeing it with talloc. */
struct sim *sim_create(void *ctx, const struct sim_config *config, const struct sim_network *network,
		       struct report *report, uint32_t first_id);
/* Starts the configured calls. */
void sim_start(struct sim *sim);
/* Starts one more, of the next plot, on this line. */
void sim_start_call(struct sim *sim, const struct number *line, int64_t delay);
void sim_receive(struct sim *sim, const struct sccp_unitdata *unit);
bool sim_done(const struct sim *sim);
/* Starts no more calls, and aborts those in progress. */
void sim_stop(struct sim *sim);

/* For call.c. */
void sim_call_ended(struct sim *sim);

/* The microseconds since 1970, and the same as a stamp. */
int64_t sim_now(void);
struct ss7_stamp sim_stamp(void);
void sim_schedule(struct osmo_timer_list *timer, int64_t delay);

/* The number so far after `first`, with as many digits. False if the digits run out. */
bool sim_line_after(struct number *line, const struct number *first, uint64_t offset);
