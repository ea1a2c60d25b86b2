/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/part/hlr.h"

#include <stdlib.h>

#include <osmocom/core/timer.h>

#include "gw/config/section.h"
#include "gw/source/source.h"
#include "gw/store/mobile_records.h"
#include "gw/store/sqlite_store.h"
#include "mapping/map/codes.h"
#include "sip/notifier.h"
#include "tcap/clock.h"
#include "tcap/sccp/address.h"

#define TICK (10 * MSEC)

struct hlr {
	struct hlr_marks *marks;
	struct source *link;
	struct osmo_timer_list timer;
};

static void on_result(void *priv, const struct number *line, bool agreed)
{
	struct gateway *gateway = priv;

	notifier_mark_result(gateway->notifier, line, agreed);
}

static void on_save(void *priv, const struct hlr_mark_record *record, void *waiter)
{
	struct gateway *gateway = priv;

	if (gateway->store)
		store_put_mark(gateway->store, record, waiter ? hlr_mark_saved : NULL, waiter);
	else if (waiter)
		hlr_mark_saved(waiter, true);
}

static void on_forget(void *priv, int64_t id)
{
	struct gateway *gateway = priv;

	if (gateway->store)
		gateway->store->remove(gateway->store, STORE_HLR_MARK, id, NULL, NULL);
}

static void on_timer(void *priv)
{
	struct gateway *gateway = priv;
	struct hlr *hlr = gateway->hlr;

	/* Shutdown ends our dialogues, which must not pass for the HLR's refusal. */
	if (!gateway->stopping &&
	    hlr_marks_tick(hlr->marks, clock_now(), hlr->link->driver->state(hlr->link) == SOURCE_UP))
		osmo_timer_schedule(&hlr->timer, 0, TICK);
}

static void want(struct gateway *gateway, const struct number *line, bool wanted)
{
	struct hlr *hlr = gateway->hlr;

	if (!hlr)
		return; /* at shutdown */
	if (!hlr_marks_want(hlr->marks, line, wanted))
		on_result(gateway, line, false);
	if (!osmo_timer_pending(&hlr->timer))
		osmo_timer_schedule(&hlr->timer, 0, 0);
}

void hlr_mark(void *priv, const struct number *line)
{
	want(priv, line, true);
}

void hlr_unmark(void *priv, const struct number *line)
{
	want(priv, line, false);
}

static void route_add_addresses(struct sccp_unitdata *route, const struct config_hlr *config)
{
	route->protocol_class = 1;
	if (config->global_title) {
		route->called = sccp_addr_gt(route->variant, config->title.text + number_known(&config->title),
					     config->subsystem);
		route->calling = sccp_addr_gt(route->variant, config->scf.text + 1, MAP_SSN_SCF);
	} else {
		route->called = sccp_addr_ssn(route->dpc, config->subsystem);
		route->calling = sccp_addr_ssn(route->opc, MAP_SSN_SCF);
	}
}

/* The first source that can begin a dialogue with the point code. */
static struct source *route_find(struct gateway *gateway, const struct config_hlr *config, struct sccp_unitdata *route)
{
	struct source *source;

	llist_for_each_entry(source, &gateway->sources, entry) {
		if (source->driver->route && source->driver->route(source, config->point_code, route)) {
			route_add_addresses(route, config);
			return source;
		}
	}
	return NULL;
}

static void stop(struct gateway *gateway)
{
	if (!gateway->hlr)
		return;
	if (gateway->store)
		sqlite_store_drain(gateway->store);
	osmo_timer_del(&gateway->hlr->timer);
	TALLOC_FREE(gateway->hlr);
}

static int start(struct gateway *gateway)
{
	const struct config_hlr *config = &gateway->boot_config->hlr;
	const struct hlr_marks_hooks hooks = { on_result, on_save, on_forget, gateway };
	struct hlr_marks_config settings = {
		.title_from_number = config->global_title && !number_known(&config->title),
		.interrogate = config->interrogate,
		.scf = config->scf,
		.timeout = config->timeout_s * SECOND,
	};
	struct source *link;

	if (!config->point_code)
		return 0;
	link = route_find(gateway, config, &settings.route);
	if (!link)
		return gateway_fail(gateway, EXIT_BAD_CONFIG, config_line_of(gateway->config, "hlr point-code"),
				    "the point code is not in the format of the cs7 instance");
	gateway->hlr = talloc_zero(gateway, struct hlr);
	gateway->hlr->link = link;
	gateway->hlr->marks = hlr_marks_create(gateway->hlr, gateway->mapper, &settings, &hooks);
	if (gateway->store && store_restore_marks(gateway->store, gateway->hlr->marks, clock_now())) {
		stop(gateway);
		return gateway_fail(gateway, EXIT_FAILURE, 0, "cannot restore the marks in the HLR");
	}
	osmo_timer_setup(&gateway->hlr->timer, on_timer, gateway);
	osmo_timer_schedule(&gateway->hlr->timer, 0, 0);
	return 0;
}

const struct gateway_part hlr_part = {
	.start = start,
	.stop = stop,
};
