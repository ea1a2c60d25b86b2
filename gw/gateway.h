/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The daemon: its configuration, its parts and the loop that they share. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <osmocom/core/linuxlist.h>

#include "gw/config/config.h"
#include "gw/metrics/histogram.h"

/* What the wiring between the parts counts. */
struct gateway_totals {
	uint64_t events[EVENT_TYPE_END];
	uint64_t decode_errors;
	struct histogram answer_time;
	struct histogram delivery_time;
};

/* The talloc parent of every part. A part's member is NULL unless it is running. */
struct gateway {
	/* Replaced or changed at each reload and console edit. A part that keeps a pointer into it renews that in
	 * reload(). */
	const struct config *config;
	/* The one that the daemon started with, which stays: read here only what needs a restart. */
	const struct config *boot_config;
	size_t parts_started;
	bool stopping;
	bool reload_wanted;
	bool reload_failed;
	bool partly_applied; /* set by a part that had to keep what it had, and has logged why */
	struct gateway_totals totals;

	struct store *store;

	struct signalling *signalling;
	struct mapper *mapper;
	struct mobiles *mobiles;
	struct hlr *hlr;

	struct auth *auth;
	struct notifier *notifier;

	struct llist_head sources;
	struct scp_link *scp_link;

	struct web *web;
	struct http *http;
	struct telnet *telnet;
	struct trace *trace;
	struct watchdog *watchdog;
};

/* One row of the table in parts.c. Parts start and reload in its order, and drain and stop in the opposite one.
 * Each function is optional. */
struct gateway_part {
	/* Returns 0, or the exit status from gateway_fail(). stop() is not called after a failure. */
	int (*start)(struct gateway *gateway);
	/* gateway->config is new or edited, and has passed its checks. The loop stands still: leave the rest for later.
	 */
	void (*reload)(struct gateway *gateway);
	/* That rest, as a chore (chore.h), once all parts have reloaded. `only_user`, unless it is NULL, names the one
	 * user whose block has changed. */
	void (*catch_up)(struct gateway *gateway, const char *only_user);
	/* Between turns of the loop: does the chores that wait, and returns whether there were any. */
	bool (*attend)(struct gateway *gateway);
	/* Before each wait of the loop. */
	void (*prepare)(struct gateway *gateway);
	/* Shutdown begins: take no new work, and finish what is held. */
	void (*drain)(struct gateway *gateway);
	/* The loop runs on after drain(), for a short while, as long as this is true. */
	bool (*busy)(const struct gateway *gateway);
	void (*stop)(struct gateway *gateway);
};

/* Ends in NULL. */
extern const struct gateway_part *const gateway_parts[];

#define EXIT_BAD_CONFIG 2

/* Tells the operator why the daemon cannot start, as FILE:LINE if `line` is not 0. Returns `status`. */
int gateway_fail(const struct gateway *gateway, int status, unsigned int line, const char *format, ...)
	__attribute__((format(printf, 4, 5)));

/* Takes `config` over, serves until a signal ends it, and returns the exit status. */
int gateway_run(void *ctx, struct config *config);
