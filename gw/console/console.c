/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/console/console.h"

#include <stdlib.h>

#include "gw/log.h"
#include "gw/vty.h"

static bool listening;

static int start(struct gateway *gateway)
{
	const char *address = vty_get_bind_addr();
	int port = vty_get_bind_port(CONSOLE_PORT);
	bool chosen = vty_get_bind_port(-1) >= 0;

	host_config_set(gateway->config->file);
	listening = telnet_init_dynif(gateway, gateway, address, port) == 0;
	if (!listening && chosen)
		return gateway_fail(gateway, EXIT_FAILURE, 0, "the console cannot listen on %s port %d", address, port);
	if (!listening)
		LOGP(DGW, LOGL_NOTICE, "no console: %s port %d is taken; choose another with `bind` under `line vty`\n",
		     address, port);
	return 0;
}

static void stop(__attribute__((unused)) struct gateway *gateway)
{
	if (listening)
		telnet_exit();
}

const struct gateway_part console_part = {
	.start = start,
	.stop = stop,
};
