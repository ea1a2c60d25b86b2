/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/reload.h"

#include <inttypes.h>

#include <osmocom/core/talloc.h>
#include <systemd/sd-daemon.h>

#include "gw/chore.h"
#include "gw/log.h"
#include "gw/log_targets.h"
#include "tcap/clock.h"

void gateway_apply(void *priv, struct config *fresh, const char *only_user)
{
	struct gateway *gateway = priv;
	const struct config *old = gateway->config;

	gateway->config = talloc_steal(gateway, fresh);
	gateway->partly_applied = false;
	for (size_t i = 0; i < gateway->parts_started; i++) {
		if (gateway_parts[i]->reload)
			gateway_parts[i]->reload(gateway);
	}
	for (size_t i = 0; i < gateway->parts_started; i++) {
		if (gateway_parts[i]->catch_up)
			gateway_parts[i]->catch_up(gateway, only_user);
	}
	if (old != fresh && old != gateway->boot_config)
		config_free((struct config *)old);
}

static bool load_and_apply(struct gateway *gateway, void *ctx, char **note)
{
	struct config *fresh = config_reload(ctx, gateway->config, note);
	const char *later;

	if (!fresh) {
		*note = talloc_asprintf_append(*note, "; the running configuration stays");
		return false;
	}
	later = config_restart_needed(fresh, gateway->boot_config, fresh);
	gateway_apply(gateway, fresh, NULL);
	*note = talloc_asprintf(ctx, "reloaded %s%s", fresh->file,
				gateway->partly_applied ? " in part: see the log" : "");
	if (later)
		*note = talloc_asprintf_append(*note, "; a restart is needed for: %s", later);
	return true;
}

bool gateway_reload(struct gateway *gateway, void *ctx, char **note)
{
	bool loaded;

	/* The time is for a unit of Type=notify-reload. */
	sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%" PRId64, clock_now());
	log_targets_reopen_files();
	loaded = load_and_apply(gateway, ctx, note);
	gateway->reload_failed = !loaded || gateway->partly_applied;
	LOGP(DGW, loaded ? LOGL_NOTICE : LOGL_ERROR, "%s\n", *note);
	sd_notify(0, "READY=1");
	return loaded;
}
