/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The closing summary, which lets an empty result explain itself. */
#include <inttypes.h>
#include <string.h>

#include <osmocom/core/rate_ctr.h>

#include "gw/tool/command.h"
#include "gw/tool/decode/decode.h"

struct section {
	const char *prefix; /* of its counters' names */
	const char *heading;
	uint64_t total;
	bool print;
};

static uint64_t counter_value(const char *group_name, const char *name)
{
	const struct rate_ctr_group *group = rate_ctr_get_group_by_name_idx(group_name, 0);
	const struct rate_ctr *counter = group ? rate_ctr_get_by_name(group, name) : NULL;

	return counter ? counter->current : 0;
}

static int visit_group(struct rate_ctr_group *group, void *priv)
{
	struct section *section = priv;

	for (unsigned int i = 0; i < group->desc->num_ctr; i++) {
		const struct rate_ctr_desc *desc = &group->desc->ctr_desc[i];
		uint64_t count = rate_ctr_group_get_ctr(group, i)->current;

		if (!count || strncmp(desc->name, section->prefix, strlen(section->prefix)) != 0)
			continue;
		section->total += count;
		if (section->print)
			fprintf(stderr, "  %s %" PRIu64 ": %s\n", section->heading, count, desc->description);
	}
	return 0;
}

static const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}

void decode_print_summary(const struct decode_totals *totals)
{
	struct section ignored = { .prefix = "ignored:", .heading = "ignored" };
	struct section skipped = { .prefix = "dropped:", .heading = "skipped" };
	uint64_t frames = counter_value("capture", "frames"), messages = counter_value("tcap", "received");

	rate_ctr_for_each_group(visit_group, &ignored);
	rate_ctr_for_each_group(visit_group, &skipped);
	command_warn("read %" PRIu64 " frame%s, %" PRIu64 " TCAP message%s, %" PRIu64 " event%s; %" PRIu64
		     " ignored, %" PRIu64 " skipped",
		     frames, plural(frames), messages, plural(messages), totals->events, plural(totals->events),
		     ignored.total, skipped.total);
	ignored.print = skipped.print = true;
	rate_ctr_for_each_group(visit_group, &ignored);
	rate_ctr_for_each_group(visit_group, &skipped);
	if (totals->shown < totals->events)
		fprintf(stderr, "  hidden %" PRIu64 ": events that --line or --event left out\n",
			totals->events - totals->shown);
	if (totals->events)
		return;
	if (counter_value("mapping", "ignored:other_protocol"))
		fprintf(stderr,
			"  --operations shows that TCAP; --subsystem names its protocol, if it is one of ours\n");
	else if (counter_value("mapping", "operations"))
		fprintf(stderr, "  no operation gave an event; --operations shows them\n");
}
