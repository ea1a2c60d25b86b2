/* SPDX-License-Identifier: GPL-3.0-or-later */
/* From the protocols, scenarios and scripts that the options name, to the plots that are played. */
#pragma once

#include "gw/tool/command.h"
#include "gw/tool/sim/script/plot.h"

#define SELECTION_MAX_SCRIPTS 16

/* All zeros chooses every scenario in the usual protocols. */
struct selection {
	uint64_t dialects; /* a bit for each row of their table */
	uint64_t scenarios;
	struct script scripts[SELECTION_MAX_SCRIPTS];
	size_t script_count;
	bool has_pause;
	int64_t pause; /* in place of every one in the scripts */
};

/* Each takes the current option, and exits with a usage error if it is wrong. */
void selection_add_protocols(struct selection *selection, const struct command_line *line);
void selection_add_script(struct selection *selection, const struct command_line *line);
/* Names separated by commas. */
void selection_add_scenarios(struct selection *selection, const char *names);

/* An array under `ctx`. Exits with a usage error if something that was named can be played in no chosen protocol. */
struct plot *selection_plots(void *ctx, const struct selection *selection, bool live, size_t *count);
