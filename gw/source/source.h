/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Where signalling comes from. A kind of source is a file with a struct source_driver, and a row in source.c. */
#pragma once

#include "gw/gateway.h"
#include "tcap/sccp/unitdata.h"

enum source_state {
	SOURCE_DOWN, /* cannot deliver: the daemon is not healthy */
	SOURCE_UP,
	SOURCE_ENDED, /* a capture that has been read */
};

/* One `source` line at work, and the talloc context for its driver. */
struct source {
	struct llist_head entry; /* in gateway->sources */
	struct gateway *gateway;
	const struct config_source *config; /* lives as long as the source */
	const struct source_driver *driver;
	const char *label; /* for those who have not logged in: it has no file name, which could hold a number */
	uint64_t messages;
	void *priv;
};

struct source_driver {
	/* Returns 0, or the exit status from gateway_fail(). close() is not called after a failure. */
	int (*open)(struct source *source);
	void (*close)(struct source *source);
	enum source_state (*state)(const struct source *source);
	/* The rest are optional. A few words for the console, as a talloc string under `ctx`. */
	char *(*describe)(void *ctx, const struct source *source);
	/* Sends an answer, or drops and counts it. */
	void (*send)(struct source *source, const struct sccp_unitdata *unitdata);
	/* For a dialogue that we begin: fills in the link, variant and label that lead to a point code, written as the
	 * source's own are. False if it is not. */
	bool (*route)(struct source *source, const char *point_code, struct sccp_unitdata *route);
	/* Whether something is still to be sent; shutdown waits a little for it. */
	bool (*busy)(const struct source *source);
};

/* Hands a message to the mapper. This sets stamp.now, and `link` if the driver can send. */
void source_deliver(struct source *source, const struct sccp_unitdata *unitdata);

/* Sends through the source that is `unitdata->link`. */
void source_send(const struct sccp_unitdata *unitdata);

const char *source_state_name(enum source_state state);

extern const struct gateway_part sources_part;
extern const struct source_driver capture_source_driver;
extern const struct source_driver interface_source_driver;
extern const struct source_driver sigtran_source_driver;
