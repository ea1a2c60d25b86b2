/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `show counters`. */
#include <inttypes.h>

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/stat_item.h>

#include "gw/console/command.h"

struct listing {
	struct vty *vty;
	bool all;
	/* The group's heading is printed before its first row. */
	const char *heading;
	const char *name;
};

static void print_row(struct listing *listing, const char *name, int64_t value, const char *description)
{
	if (!value && !listing->all)
		return;
	if (listing->heading)
		console_print(listing->vty, "%s%s%s", listing->heading, listing->name ? " " : "",
			      listing->name ? listing->name : "");
	listing->heading = NULL;
	console_print(listing->vty, "  %-30s %10" PRId64 "%s%s", name, value, description ? "  " : "",
		      description ? description : "");
}

static int print_counters(struct rate_ctr_group *group, void *priv)
{
	struct listing *listing = priv;

	listing->heading = group->desc->group_description;
	listing->name = group->name;
	for (unsigned int i = 0; i < group->desc->num_ctr; i++)
		print_row(listing, group->desc->ctr_desc[i].name, group->ctr[i].current,
			  group->desc->ctr_desc[i].description);
	return 0;
}

static int print_gauges(struct osmo_stat_item_group *group, void *priv)
{
	struct listing *listing = priv;

	listing->heading = group->desc->group_description;
	listing->name = group->name;
	for (unsigned int i = 0; i < group->desc->num_items; i++)
		print_row(listing, group->desc->item_desc[i].name, osmo_stat_item_get_last(group->items[i]),
			  group->desc->item_desc[i].description);
	return 0;
}

static const char *show_counters(struct console_call *call)
{
	struct listing listing = { .vty = call->vty, .all = call->argc > 0, .heading = "Events" };

	for (enum event_type type = EVENT_NONE + 1; type < EVENT_TYPE_END; type++)
		print_row(&listing, event_name(type), call->gateway->totals.events[type], NULL);
	rate_ctr_for_each_group(print_counters, &listing);
	osmo_stat_item_for_each_group(print_gauges, &listing);
	if (!listing.all)
		console_print(call->vty, "The rest are 0; `show counters all` lists them.");
	return NULL;
}

const struct console_command console_counter_commands[] = {
	{ "show counters [all]",
	  "Show running system information\nWhat was read, sent, ignored and dropped\nThose at 0 too\n", show_counters,
	  false },
	{ 0 },
};
