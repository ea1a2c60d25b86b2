/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The ways to run the simulator. Each returns the exit status. */
#pragma once

#include "gw/tool/link_options.h"
#include "gw/tool/sim/hlr.h"
#include "gw/tool/sim/sim.h"

struct sim_options {
	struct sim_config config;
	const char *capture; /* the file to write */
	bool has_variant;
	enum ss7_variant variant;
	int64_t start; /* of a capture's clock */
	bool json;
	bool quiet;

	/* On a link. */
	struct link_options link;
	int64_t duration; /* 0 has no end */
	bool plays_hlr;
	struct hlr_config hlr;
	bool plays_scp;	    /* to the address in `link` */
	uint32_t server_id; /* 0 is any */
};

/* Plays both ends on a clock of its own, into a capture file. */
int sim_record(void *ctx, const struct sim_options *options);
/* Plays our end against a gateway. A capture file gets both directions. */
int sim_live(void *ctx, const struct sim_options *options);
/* Plays an SCP on its UDP link to a gateway. Each plot has a TB. */
int sim_scp(void *ctx, const struct sim_options *options);

/* From now on the first SIGINT or SIGTERM only asks the run to stop. */
void stop_catch_signals(void);
bool stop_is_asked(void);
