/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A script as one version of one protocol plays it. */
#pragma once

#include "gw/tool/sim/script/script.h"

struct dialect {
	const char *name;
	const char *description;
	enum event_protocol protocol;
	const struct player *player;
	int version; /* the player's own numbering */
	enum {
		BY_NAME_ONLY,
		BY_DEFAULT,
		BY_DEFAULT_IN_FILES, /* no gateway would answer it */
	} chosen;
};

/* Closed by an empty row. */
extern const struct dialect dialects[];

struct plot {
	const struct dialect *dialect;
	const char *scenario; /* NULL for a user's script */
	struct script script;
	unsigned int share;
};

/* Each returns false if the dialect cannot play it: a script in full, or what a scenario is about. */
bool plot_from_script(struct plot *plot, const struct dialect *dialect, const struct script *script);
bool plot_from_scenario(struct plot *plot, const struct dialect *dialect, const struct scenario *scenario);

/* Prints the dialects and the scenarios. */
void plot_print_list(void);
