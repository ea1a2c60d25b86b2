/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/part/watchdog.h"

#include <osmocom/core/talloc.h>
#include <osmocom/core/timer.h>
#include <systemd/sd-daemon.h>

#include "tcap/table.h"

struct watchdog {
	struct osmo_timer_list timer;
	int64_t interval;
};

static void on_timer(void *priv)
{
	struct watchdog *watchdog = priv;

	sd_notify(0, "WATCHDOG=1");
	osmo_timer_schedule(&watchdog->timer, (int)(watchdog->interval / SECOND), (int)(watchdog->interval % SECOND));
}

static int start(struct gateway *gateway)
{
	uint64_t timeout;

	if (sd_watchdog_enabled(0, &timeout) <= 0)
		return 0;
	gateway->watchdog = talloc_zero(gateway, struct watchdog);
	gateway->watchdog->interval = (int64_t)(timeout / 2);
	osmo_timer_setup(&gateway->watchdog->timer, on_timer, gateway->watchdog);
	osmo_timer_schedule(&gateway->watchdog->timer, 0, 0);
	return 0;
}

static void stop(struct gateway *gateway)
{
	if (gateway->watchdog)
		osmo_timer_del(&gateway->watchdog->timer);
	TALLOC_FREE(gateway->watchdog);
}

const struct gateway_part watchdog_part = {
	.start = start,
	.stop = stop,
};
