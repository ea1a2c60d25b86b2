/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/part/notifier.h"

#include <stdlib.h>
#include <string.h>

#include <osmocom/core/talloc.h>

#include "gw/chore.h"
#include "gw/config/section.h"
#include "gw/log.h"
#include "gw/part/hlr.h"
#include "gw/part/scp_link.h"
#include "gw/store/sqlite_store.h"
#include "mapping/mapper.h"
#include "mapping/mobility/mobility.h"
#include "sip/auth/auth.h"
#include "sip/notifier.h"

static void on_dispose(void *priv, uint64_t hold, const struct disposition *disposition)
{
	const struct gateway *gateway = priv;

	if (!scp_link_dispose(gateway->scp_link, hold, disposition))
		mapper_dispose(gateway->mapper, hold, disposition);
}

static void on_wants_changed(void *priv, const struct number *line, bool is_prefix)
{
	const struct gateway *gateway = priv;

	mapper_wants_changed(gateway->mapper, is_prefix ? NULL : line);
}

static void on_mobile_status(void *priv, const struct number *line, struct mobile_status *status)
{
	const struct gateway *gateway = priv;
	struct mobile mobile;

	if (!mobility_find(mapper_mobility(gateway->mapper), line, &gateway->boot_config->signalling.numbering,
			   &mobile) ||
	    mobile.state == MOBILE_UNKNOWN)
		return;
	status->attachment = mobile.state == MOBILE_ATTACHED ? MOBILE_STATUS_ATTACHED : MOBILE_STATUS_DETACHED;
	status->since = mobile.since;
	OSMO_STRLCPY_ARRAY(status->cell, mobile.cell);
}

static void on_delivered(void *priv, int64_t delay)
{
	struct gateway *gateway = priv;

	histogram_add(&gateway->totals.delivery_time, delay);
}

static struct notifier_config config_of(const struct gateway *gateway)
{
	return (struct notifier_config){
		.sip = gateway->config->sip,
		.numbering = gateway->boot_config->signalling.numbering,
		.auth = gateway->auth,
		.can_hold = gateway->boot_config->signalling.scf && config_has_link(&gateway->boot_config->signalling),
		.marks = gateway->boot_config->hlr.point_code != NULL,
		.presence = &gateway->config->presence,
		.icw = &gateway->config->icw,
		.pause = chore_pause,
	};
}

static int configure_auth(struct gateway *gateway)
{
	const struct auth_settings *settings = gateway->config->auth;

	if (llist_empty(&settings->users->list))
		LOGP(DGW, LOGL_NOTICE, "warning: there is no `user`, so every request is refused\n");
	return auth_configure(gateway->auth, settings);
}

static void warn_of_clear_text(const struct sip_config *sip)
{
	char address[SIP_ADDRESS_SIZE];

	for (const struct sip_listen *listen = sip->listen; listen < sip->listen + sip->listen_count; listen++)
		if (listen->transport != SIP_TLS && !sip_address_is_loopback(&listen->address))
			LOGP(DGW, LOGL_NOTICE,
			     "warning: SIP on %s %s is clear text beyond loopback: outside a trusted network, use TLS\n",
			     sip_transport_name(listen->transport), sip_address_format(address, &listen->address));
}

static int start(struct gateway *gateway)
{
	const struct notifier_hooks hooks = {
		.dispose = on_dispose,
		.wants_changed = on_wants_changed,
		.mark = hlr_mark,
		.unmark = hlr_unmark,
		.mobile_status = on_mobile_status,
		.delivered = on_delivered,
		.priv = gateway,
	};
	char error[NOTIFIER_ERROR_SIZE];
	struct notifier_config config;
	int rc;

	gateway->auth = auth_alloc(gateway);
	rc = configure_auth(gateway);
	if (rc < 0)
		return gateway_fail(gateway, EXIT_FAILURE, config_line_of(gateway->config, "audit-log"),
				    "audit-log %s: %s", gateway->config->auth->audit_file, strerror(-rc));
	config = config_of(gateway);
	warn_of_clear_text(&config.sip);
	gateway->notifier = notifier_create(gateway, &config, &hooks, gateway->store, error);
	return gateway->notifier ? 0 : gateway_fail(gateway, EXIT_FAILURE, 0, "%s", error);
}

static void reload(struct gateway *gateway)
{
	struct notifier_config config = config_of(gateway);

	configure_auth(gateway);
	notifier_reconfigure(gateway->notifier, &config);
}

static void catch_up(struct gateway *gateway, const char *only_user)
{
	notifier_recheck(gateway->notifier, only_user);
}

static void prepare(struct gateway *gateway)
{
	notifier_poll(gateway->notifier);
}

static void drain(struct gateway *gateway)
{
	notifier_drain(gateway->notifier);
}

static bool busy(const struct gateway *gateway)
{
	return notifier_busy(gateway->notifier);
}

static void stop(struct gateway *gateway)
{
	if (gateway->store)
		sqlite_store_drain(gateway->store);
	TALLOC_FREE(gateway->notifier);
	TALLOC_FREE(gateway->auth);
}

const struct gateway_part notifier_part = {
	.start = start,
	.reload = reload,
	.catch_up = catch_up,
	.prepare = prepare,
	.drain = drain,
	.busy = busy,
	.stop = stop,
};
