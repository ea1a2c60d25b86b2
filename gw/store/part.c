/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/store/part.h"

#include <stdlib.h>

#include "gw/config/section.h"
#include "gw/store/sqlite_store.h"

static const struct config_setting settings[] = {
	SETTING_PATH("state-file .FILE", state_file, "Keep subscriptions and mobiles here, across restarts"),
};

const struct config_section config_store_section = {
	.restart_for = "state-file",
	SECTION_SETTINGS(settings),
};

static int start(struct gateway *gateway)
{
	const char *path = gateway->boot_config->state_file;
	char *why;

	if (!path)
		return 0;
	gateway->store = sqlite_store_open(gateway, path, &why);
	return gateway->store ? 0 : gateway_fail(gateway, EXIT_FAILURE, 0, "%s", why);
}

static void stop(struct gateway *gateway)
{
	TALLOC_FREE(gateway->store);
}

const struct gateway_part store_part = {
	.start = start,
	.stop = stop,
};
