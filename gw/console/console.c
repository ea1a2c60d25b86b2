/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/console/console.h"

#include <stdlib.h>
#include <string.h>

#include <osmocom/core/talloc.h>

#include "gw/console/command.h"
#include "gw/console/telnet.h"
#include "gw/console/trace.h"
#include "gw/log.h"
#include "gw/reload.h"
#include "gw/vty.h"

struct installed_command {
	struct cmd_element element;
	const struct console_command *command;
	struct gateway *gateway;
};

static vty_command_fn *library_bind;

static const char *reload(struct console_call *call)
{
	char *note;

	if (!gateway_reload(call->gateway, call, &note))
		return note;
	console_print(call->vty, "%s", note);
	return NULL;
}

static const struct console_command own_commands[] = {
	{ "reload", "Load the configuration file and the certificates again\n", reload, true },
	{ 0 },
};

static const struct console_command *const command_tables[] = {
	own_commands,		console_signalling_commands,   console_subscription_commands, console_counter_commands,
	console_trace_commands, console_call_waiting_commands,
};

static int run_command(struct cmd_element *element, struct vty *vty, int argc, const char *argv[])
{
	const struct installed_command *installed = container_of(element, struct installed_command, element);
	struct console_call *call = talloc(NULL, struct console_call);
	const char *cause;

	*call = (struct console_call){ installed->gateway, vty, argc, argv };
	cause = installed->command->run(call);
	if (cause)
		console_print(vty, "%% %s", cause);
	talloc_free(call);
	return cause ? CMD_WARNING : CMD_SUCCESS;
}

static void install_command(struct gateway *gateway, const struct console_command *command)
{
	struct installed_command *installed = talloc(tall_vty_cmd_ctx, struct installed_command);

	*installed = (struct installed_command){
		.element = { .string = command->syntax, .doc = command->help, .func = run_command },
		.command = command,
		.gateway = gateway,
	};
	if (command->privileged)
		install_element(ENABLE_NODE, &installed->element);
	else
		install_element_ve(&installed->element);
}

static int note_bind(struct cmd_element *element, struct vty *vty, int argc, const char *argv[])
{
	console_print(vty, "%% Takes effect after `write` and a restart: bind");
	return library_bind(element, vty, argc, argv);
}

static bool asks_for_login(void)
{
	struct vty *out = vty_new();
	char *text;
	bool asks;

	/* The library has no other way of saying so. */
	out->type = VTY_FILE;
	vty_node_of(VTY_NODE)->func(out);
	text = talloc_steal(out, buffer_getstr(out->obuf));
	asks = strstr(text, "\n login");
	talloc_free(out);
	return asks;
}

/* What the operator may not expect of the console as it is configured, or NULL. */
static const char *login_warning(bool is_loopback)
{
	bool login = asks_for_login();

	if (host.password_encrypt || host.enable_encrypt)
		return "nothing that is typed matches a `password 8`, and `write` leaves it out: give it in clear";
	if (login && !host.password)
		return "`login` without a top-level `password` turns everybody away from the console";
	if (!login && host.password)
		return "the console asks for its `password` only with `login` under `line vty`";
	if (!login && !is_loopback)
		return "the console asks for no password: set `password`, and `login` under `line vty`";
	return NULL;
}

static void warn_of_risks(const char *address)
{
	bool is_loopback = osmo_str_startswith(address, "127.");
	const char *warning = login_warning(is_loopback);

	if (!is_loopback)
		LOGP(DGW, LOGL_NOTICE, "warning: the console listens beyond loopback, and telnet is not encrypted\n");
	if (warning)
		LOGP(DGW, LOGL_NOTICE, "warning: %s\n", warning);
}

static int start(struct gateway *gateway)
{
	const char *address = vty_get_bind_addr();
	int port = vty_get_bind_port(CONSOLE_PORT);
	bool chosen = vty_get_bind_port(-1) >= 0;

	for (size_t i = 0; i < ARRAY_SIZE(command_tables); i++) {
		for (const struct console_command *command = command_tables[i]; command->syntax; command++)
			install_command(gateway, command);
	}
	library_bind = vty_replace_command(VTY_NODE, "bind", note_bind);
	host_config_set(gateway->config->file);
	gateway->telnet = telnet_open(gateway, address, port);
	if (gateway->telnet)
		warn_of_risks(address);
	else if (chosen)
		return gateway_fail(gateway, EXIT_FAILURE, 0, "line vty: cannot listen on %s port %d", address, port);
	else
		LOGP(DGW, LOGL_NOTICE, "no console: %s port %d is taken; choose another with `bind` under `line vty`\n",
		     address, port);
	return 0;
}

static bool attend(struct gateway *gateway)
{
	return gateway->telnet && telnet_attend(gateway->telnet);
}

static void stop(struct gateway *gateway)
{
	talloc_free(gateway->trace);
	TALLOC_FREE(gateway->telnet);
}

const struct gateway_part console_part = {
	.start = start,
	.attend = attend,
	.stop = stop,
};
