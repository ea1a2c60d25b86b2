/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/console/console.h"

#include <stdlib.h>
#include <unistd.h>

#include <osmocom/core/signal.h>
#include <osmocom/core/talloc.h>

#include "gw/console/command.h"
#include "gw/console/trace.h"
#include "gw/log.h"
#include "gw/vty.h"

struct installed_command {
	struct cmd_element element;
	const struct console_command *command;
	struct gateway *gateway;
};

static bool listening;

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

static int on_vty_event(__attribute__((unused)) unsigned int subsystem, __attribute__((unused)) unsigned int signal,
			void *priv, void *data)
{
	const struct gateway *gateway = priv;
	const struct vty_signal_data *event = data;
	struct telnet_connection *connection = event->vty->priv;

	if (event->vty_event_kind != VTY_CLOSED)
		return 0;
	trace_console_closed(gateway->trace, event->vty);
	/* libosmovty now closes the socket, then writes its last output to it, then closes it again. That would lose
	 * what a script asked for just before `exit`, and could close a file that another thread has opened meanwhile.
	 */
	if (connection)
		connection->fd.fd = dup(event->sock);
	return 0;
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
	osmo_signal_register_handler(SS_L_VTY, on_vty_event, gateway);
	host_config_set(gateway->config->file);
	listening = telnet_init_dynif(gateway, gateway, address, port) == 0;
	if (!listening && chosen)
		return gateway_fail(gateway, EXIT_FAILURE, 0, "line vty: cannot listen on %s port %d", address, port);
	if (!listening)
		LOGP(DGW, LOGL_NOTICE, "no console: %s port %d is taken; choose another with `bind` under `line vty`\n",
		     address, port);
	else if (!osmo_str_startswith(address, "127."))
		LOGP(DGW, LOGL_NOTICE, "warning: the console listens beyond loopback, and telnet is not encrypted\n");
	return 0;
}

static void stop(struct gateway *gateway)
{
	osmo_signal_unregister_handler(SS_L_VTY, on_vty_event, gateway);
	talloc_free(gateway->trace);
	if (listening)
		telnet_exit();
}

const struct gateway_part console_part = {
	.start = start,
	.stop = stop,
};
