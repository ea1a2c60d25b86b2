/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The daemon's own figures, and every counter and gauge that any module has declared. */
#include <string.h>

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/stat_item.h>
#include <osmocom/core/talloc.h>

#include <config.h>

#include "gw/metrics/exposition.h"
#include "gw/metrics/pages.h"
#include "gw/part/scp_link.h"
#include "gw/source/source.h"
#include "mapping/mapper.h"
#include "sip/notifier.h"

#define DROPPED "dropped:"

static int add_counters(struct rate_ctr_group *group, void *exposition)
{
	const char *prefix = group->desc->group_name_prefix;
	struct metric_family *dropped =
		exposition_family(exposition, "dropped_total", "counter", "Things lost, by stage and reason");

	for (unsigned int i = 0; i < group->desc->num_ctr; i++) {
		const struct rate_ctr_desc *desc = &group->desc->ctr_desc[i];
		const char *total = strstr(desc->name, ":total") ? "" : "_total";
		char *name = talloc_asprintf(exposition, "%s_%s%s", prefix, desc->name, total);
		uint64_t value = group->ctr[i].current;

		metric_add(exposition_family(exposition, name, "counter", desc->description), value, "name",
			   group->name, NULL);
		if (osmo_str_startswith(desc->name, DROPPED))
			metric_add(dropped, value, "stage", prefix, "reason", desc->name + strlen(DROPPED), NULL);
	}
	return 0;
}

static int add_gauges(struct osmo_stat_item_group *group, void *exposition)
{
	for (unsigned int i = 0; i < group->desc->num_items; i++) {
		const struct osmo_stat_item_desc *desc = &group->desc->item_desc[i];
		char *name = talloc_asprintf(exposition, "%s_%s", group->desc->group_name_prefix, desc->name);

		metric_add(exposition_family(exposition, name, "gauge", desc->description),
			   osmo_stat_item_get_last(group->items[i]), "name", group->name, NULL);
	}
	return 0;
}

static void add_gauge(struct exposition *exposition, const char *name, const char *help, double value)
{
	metric_add(exposition_family(exposition, name, "gauge", help), value, NULL);
}

static void add_state(struct exposition *exposition, struct gateway *gateway)
{
	struct metric_family *up =
		exposition_family(exposition, "source_up", "gauge", "0 while a source cannot deliver, else 1");
	const struct source *source;

	llist_for_each_entry(source, &gateway->sources, entry)
		metric_add(up, source->driver->state(source) != SOURCE_DOWN, "source", source->label, NULL);
	add_gauge(exposition, "subscriptions", "Subscriptions that are pending or active",
		  notifier_live_subscriptions(gateway->notifier));
	add_gauge(exposition, "dialogues", "TCAP dialogues that are open",
		  tcap_stack_count(mapper_tcap(gateway->mapper)));
	add_gauge(exposition, "held_calls", "Calls that wait for a disposition", mapper_held_calls(gateway->mapper));
	add_gauge(exposition, "scp_links_bound", "SCPs that are bound", scp_link_bound_peers(gateway->scp_link));
	add_gauge(exposition, "config_reload_ok", "0 if the last reload failed, even in part, else 1",
		  !gateway->reload_failed);
	metric_add(exposition_family(exposition, "build_info", "gauge", "The version that runs"), 1, "version",
		   PACKAGE_VERSION, NULL);
}

static void add_totals(struct exposition *exposition, const struct gateway_totals *totals)
{
	struct metric_family *events = exposition_family(exposition, "events_total", "counter", "Events, by name");

	for (enum event_type type = EVENT_NONE + 1; type < EVENT_TYPE_END; type++)
		metric_add(events, totals->events[type], "event", event_name(type), NULL);
	metric_add(exposition_family(exposition, "decode_errors_total", "counter",
				     "Frames and messages that were skipped as unreadable or out of context"),
		   totals->decode_errors, NULL);
	exposition_histogram(exposition, "answer_seconds", "From a switch's message to our answer, where none is held",
			     &totals->answer_time);
	exposition_histogram(exposition, "delivery_seconds", "From an event to the subscriber's 2xx for its NOTIFY",
			     &totals->delivery_time);
}

void metrics_page(struct http_request *request)
{
	struct exposition *exposition = exposition_new(request);
	const char *text;

	add_state(exposition, request->gateway);
	add_totals(exposition, &request->gateway->totals);
	rate_ctr_for_each_group(add_counters, exposition);
	osmo_stat_item_for_each_group(add_gauges, exposition);
	text = exposition_text(exposition);
	http_reply(request, 200, "text/plain; version=0.0.4; charset=utf-8", text, strlen(text));
}
