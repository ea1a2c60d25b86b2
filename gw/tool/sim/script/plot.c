/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/sim/script/plot.h"

#include <stdio.h>

#include "gw/tool/sim/player/player.h"
#include "mapping/inap/dialect.h"

const struct dialect dialects[] = {
	{ "inap", "INAP CS-2", PROTOCOL_INAP, &inap_player, INAP_CS2, BY_DEFAULT },
	{ "inap-dp", "INAP CS-2, DP-specific operations", PROTOCOL_INAP, &inap_player, INAP_CS2_DP, BY_NAME_ONLY },
	{ "inap-cs1", "ETSI core INAP CS-1", PROTOCOL_INAP, &inap_player, INAP_CS1, BY_NAME_ONLY },
	{ "inap-cs1-dp", "INAP CS-1, DP-specific operations", PROTOCOL_INAP, &inap_player, INAP_CS1_DP, BY_NAME_ONLY },
	{ "cap", "CAP v4", PROTOCOL_CAP, &inap_player, INAP_CAP4, BY_DEFAULT },
	{ "cap3", "CAP v3", PROTOCOL_CAP, &inap_player, INAP_CAP3, BY_NAME_ONLY },
	{ "cap2", "CAP v2", PROTOCOL_CAP, &inap_player, INAP_CAP2, BY_NAME_ONLY },
	{ "cap1", "CAP v1", PROTOCOL_CAP, &inap_player, INAP_CAP1, BY_NAME_ONLY },
	{ "win", "ANSI-41 and WIN", PROTOCOL_WIN, &win_player, 0, BY_DEFAULT },
	{ "map", "MAP, from a VLR to the gsmSCF", PROTOCOL_MAP, &map_scf_player, 3, BY_DEFAULT },
	{ "map-hlr", "MAP v3, from a VLR to the HLR", PROTOCOL_MAP, &map_hlr_player, 3, BY_DEFAULT_IN_FILES },
	{ "map2-hlr", "MAP v2, from a VLR to the HLR", PROTOCOL_MAP, &map_hlr_player, 2, BY_NAME_ONLY },
	{ 0 },
};

static void plot_fit(struct plot *plot)
{
	struct repertoire can = plot->dialect->player->repertoire(plot->dialect);

	script_keep(&plot->script, can.first, can.later);
}

bool plot_from_script(struct plot *plot, const struct dialect *dialect, const struct script *script)
{
	*plot = (struct plot){ .dialect = dialect, .script = *script, .share = 1 };
	plot_fit(plot);
	return plot->script.count == script->count;
}

bool plot_from_scenario(struct plot *plot, const struct dialect *dialect, const struct scenario *scenario)
{
	*plot = (struct plot){ .dialect = dialect, .scenario = scenario->name, .share = scenario->share };
	script_parse(&plot->script, scenario->script);
	plot_fit(plot);
	return event_in(scenario->point, script_events(&plot->script));
}

void plot_print_list(void)
{
	struct plot plot;

	printf("%-13s%s\n", "PROTOCOL", "IS");
	for (const struct dialect *dialect = dialects; dialect->name; dialect++)
		printf("%-13s%s\n", dialect->name, dialect->description);
	printf("\n%-22s%-39s%s\n", "SCENARIO", "SCRIPT", "IN");
	for (const struct scenario *scenario = scenarios; scenario->name; scenario++) {
		printf("%-22s%-38s", scenario->name, scenario->script);
		for (const struct dialect *dialect = dialects; dialect->name; dialect++)
			if (dialect->chosen != BY_NAME_ONLY && plot_from_scenario(&plot, dialect, scenario))
				printf(" %s", dialect->name);
		putchar('\n');
	}
	printf("\nEach protocol leaves out the events that it cannot carry.\n");
}
