/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/source/source.h"

#include <osmocom/core/talloc.h>

#include "gw/part/signalling.h"

static const struct source_driver *const drivers[SOURCE_KIND_END] = {
	[SOURCE_CAPTURE] = &capture_source_driver,
	[SOURCE_SIGTRAN] = &sigtran_source_driver,
	[SOURCE_INTERFACE] = &interface_source_driver,
};

const char *source_state_name(enum source_state state)
{
	static const char *const names[] = { [SOURCE_DOWN] = "down", [SOURCE_UP] = "up", [SOURCE_ENDED] = "ended" };

	return names[state];
}

void source_deliver(struct source *source, const struct sccp_unitdata *unitdata)
{
	struct sccp_unitdata own = *unitdata;

	own.link = source->driver->send ? source : NULL;
	source->messages++;
	signalling_receive(source->gateway->signalling, &own);
}

void source_send(const struct sccp_unitdata *unitdata)
{
	struct source *source = unitdata->link;

	source->driver->send(source, unitdata);
}

static void stop(struct gateway *gateway)
{
	struct source *source, *next;

	llist_for_each_entry_safe(source, next, &gateway->sources, entry) {
		source->driver->close(source);
		llist_del(&source->entry);
		talloc_free(source);
	}
}

/* Captures are numbered from 1, in the order of their lines. */
static char *label_of(struct source *source, const struct config_signalling *config)
{
	unsigned int number = 0;

	if (source->config->kind != SOURCE_CAPTURE)
		return talloc_asprintf(source, "%s %s", source_kind_name(source->config->kind), source->config->name);
	for (const struct config_source *other = config->sources; other <= source->config; other++)
		number += other->kind == SOURCE_CAPTURE;
	return talloc_asprintf(source, "capture %u", number);
}

static int start(struct gateway *gateway)
{
	const struct config_signalling *config = &gateway->boot_config->signalling;

	for (size_t i = 0; i < config->source_count; i++) {
		struct source *source = talloc_zero(gateway, struct source);
		int status;

		source->gateway = gateway;
		source->config = &config->sources[i];
		source->label = label_of(source, config);
		source->driver = drivers[source->config->kind];
		status = source->driver->open(source);
		if (status) {
			talloc_free(source);
			stop(gateway);
			return status;
		}
		llist_add_tail(&source->entry, &gateway->sources);
	}
	return 0;
}

static bool busy(const struct gateway *gateway)
{
	const struct source *source;

	llist_for_each_entry(source, &gateway->sources, entry) {
		if (source->driver->busy && source->driver->busy(source))
			return true;
	}
	return false;
}

const struct gateway_part sources_part = {
	.start = start,
	.busy = busy,
	.stop = stop,
};
