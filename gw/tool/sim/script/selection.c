/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/sim/script/selection.h"

#include <string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#define ROW(index) (UINT64_C(1) << (index))

struct plots {
	void *ctx;
	struct plot *all;
	size_t count;
};

static bool word_is(const char *word, const char *name)
{
	size_t len = strcspn(word, ",");

	return strlen(name) == len && strncasecmp(word, name, len) == 0;
}

static const char *next_word(const char *word)
{
	word = strchr(word, ',');
	return word ? word + 1 : NULL;
}

void selection_add_protocols(struct selection *selection, const struct command_line *line)
{
	for (const char *word = line->value; word; word = next_word(word)) {
		uint64_t rows = 0;

		for (size_t i = 0; dialects[i].name; i++)
			if (word_is(word, dialects[i].name) || word_is(word, "all"))
				rows |= ROW(i);
		if (!rows)
			option_error(line, "expected inap, cap, win, map or one of the versions that --list shows");
		selection->dialects |= rows;
	}
}

void selection_add_scenarios(struct selection *selection, const char *names)
{
	for (const char *word = names; word; word = next_word(word)) {
		size_t i = 0;

		while (scenarios[i].name && !word_is(word, scenarios[i].name))
			i++;
		if (!scenarios[i].name)
			usage_error("unknown scenario %s; --list shows them",
				    osmo_quote_str(word, (int)strcspn(word, ",")));
		selection->scenarios |= ROW(i);
	}
}

void selection_add_script(struct selection *selection, const struct command_line *line)
{
	const char *reason;

	if (selection->script_count == SELECTION_MAX_SCRIPTS)
		option_error(line, "no more than %d scripts can be given", SELECTION_MAX_SCRIPTS);
	reason = script_parse(&selection->scripts[selection->script_count++], line->value);
	if (reason)
		option_error(line, "%s", reason);
}

static bool is_chosen(const struct selection *selection, const struct dialect *dialect, bool live)
{
	if (selection->dialects)
		return selection->dialects & ROW(dialect - dialects);
	return dialect->chosen == BY_DEFAULT || (dialect->chosen == BY_DEFAULT_IN_FILES && !live);
}

static void add_plot(struct plots *plots, const struct selection *selection, struct plot *plot)
{
	for (size_t i = 1; selection->has_pause && i < plot->script.count; i++)
		plot->script.steps[i].pause = selection->pause;
	plots->all = talloc_realloc(plots->ctx, plots->all, struct plot, plots->count + 1);
	plots->all[plots->count++] = *plot;
}

/* Of the scenario or else the script. Returns whether any protocol can play it. */
static bool add_plots(struct plots *plots, const struct selection *selection, bool live,
		      const struct scenario *scenario, const struct script *script)
{
	size_t before = plots->count;
	struct plot plot;

	for (const struct dialect *dialect = dialects; dialect->name; dialect++)
		if (is_chosen(selection, dialect, live) && (scenario ? plot_from_scenario(&plot, dialect, scenario)
								     : plot_from_script(&plot, dialect, script)))
			add_plot(plots, selection, &plot);
	return plots->count > before;
}

struct plot *selection_plots(void *ctx, const struct selection *selection, bool live, size_t *count)
{
	bool every_scenario = !selection->scenarios && !selection->script_count;
	struct plots plots = { .ctx = ctx };

	for (size_t i = 0; scenarios[i].name; i++) {
		bool named = selection->scenarios & ROW(i);

		if ((named || every_scenario) && !add_plots(&plots, selection, live, &scenarios[i], NULL) && named)
			usage_error("the chosen protocols cannot carry %s, and so have no scenario %s",
				    event_name(scenarios[i].point), scenarios[i].name);
	}
	for (size_t i = 0; i < selection->script_count; i++)
		if (!add_plots(&plots, selection, live, NULL, &selection->scripts[i]))
			usage_error("none of the chosen protocols can begin with %s and carry all the events after it",
				    event_name(selection->scripts[i].steps[0].event));
	*count = plots.count;
	return plots.all;
}
