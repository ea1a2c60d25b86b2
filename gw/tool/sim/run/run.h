/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The two ways to run the simulator. Each returns the exit status. */
#pragma once

#include "gw/tool/sim/hlr.h"
#include "gw/tool/sim/sim.h"

struct sim_options {
	struct sim_config config;
	const char *capture; /* the file to write */
	enum ss7_variant variant;
	int64_t start; /* of a capture's clock */
	bool json;
	bool quiet;
};

/* Plays both ends on a clock of its own, into a capture file. */
int sim_record(void *ctx, const struct sim_options *options);
