/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <osmocom/core/talloc.h>

#include "gw/metrics/pages.h"
#include "gw/source/source.h"
#include "gw/store/sqlite_store.h"

void health_page(struct http_request *request)
{
	char *faults = talloc_strdup(request, request->gateway->stopping ? "stopping\n" : "");
	const struct source *source;

	llist_for_each_entry(source, &request->gateway->sources, entry) {
		if (source->driver->state(source) == SOURCE_DOWN)
			faults = talloc_asprintf_append(faults, "source %s is down\n", source->label);
	}
	if (request->gateway->store && sqlite_store_fault(request->gateway->store))
		faults = talloc_strdup_append(faults, "the state file cannot be written\n");
	http_reply_text(request, *faults ? 503 : 200, *faults ? faults : "ok\n");
}
