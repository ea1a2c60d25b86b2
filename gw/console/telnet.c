/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/console/telnet.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include <osmocom/core/signal.h>
#include <osmocom/core/talloc.h>

#include "gw/console/trace.h"
#include "gw/vty.h"

#define UNASKED_MOST 100000 /* pieces of a trace or a log, since the client last took all */
#define HTTP_POST "POST /"

struct telnet {
	struct gateway *gateway;
	struct llist_head clients;
};

/* A talloc child of its connection, whose `priv` it is. */
struct client {
	struct llist_head entry;
	struct telnet_connection *connection;
	bool readable;
	bool has_typed;
	size_t unasked;
};

static int on_ready(struct osmo_fd *socket, unsigned int what)
{
	const struct telnet_connection *connection = socket->data;
	struct client *client = connection->priv;
	struct buffer *output = connection->vty->obuf;

	if (what & OSMO_FD_READ) {
		client->readable = true;
		osmo_fd_read_disable(socket);
	}
	if (what & OSMO_FD_WRITE && buffer_flush_all(output, socket->fd) != BUFFER_PENDING) {
		buffer_reset(output);
		client->unasked = 0;
		osmo_fd_write_disable(socket);
	}
	return 0;
}

/* Returns false if it has to wait. May free the client. */
static bool client_read(struct client *client)
{
	struct vty *vty = client->connection->vty;
	char first[sizeof(HTTP_POST)] = "";

	/* At the end of its input the library drops its output, which `echo show links | nc` is waiting for. */
	if (recv(vty->fd, first, strlen(HTTP_POST), MSG_PEEK) == 0 && !buffer_empty(vty->obuf))
		return false;
	/* Any page in a browser on this machine could post a form here, and have its lines run. */
	if (!client->has_typed && strcmp(first, HTTP_POST) == 0) {
		vty_close(vty);
		return true;
	}
	client->has_typed = true;
	client->readable = false;
	vty_read(vty);
	return true;
}

static void client_drop_output(struct client *client)
{
	struct vty *vty = client->connection->vty;

	buffer_reset(vty->obuf);
	client->unasked = 0;
	vty_out(vty, "%s%% Lines were dropped, since this console did not take them.%s", VTY_NEWLINE, VTY_NEWLINE);
}

bool telnet_attend(struct telnet *telnet)
{
	struct client *client, *next;
	bool worked = false;

	llist_for_each_entry_safe(client, next, &telnet->clients, entry) {
		if (client->unasked > UNASKED_MOST)
			client_drop_output(client);
		if (client->readable)
			worked |= client_read(client);
	}
	return worked;
}

static int client_destroy(struct client *client)
{
	llist_del(&client->entry);
	return 0;
}

static struct client *client_new(struct telnet *telnet, struct telnet_connection *connection)
{
	struct client *client = talloc_zero(connection, struct client);

	client->connection = connection;
	llist_add_tail(&client->entry, &telnet->clients);
	talloc_set_destructor(client, client_destroy);
	connection->fd.cb = on_ready;
	/* A command's echo and its prompt leave in different turns. */
	setsockopt(connection->fd.fd, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int));
	return client;
}

static int survive_once(struct telnet_connection *connection)
{
	talloc_set_destructor(connection, NULL);
	return -1;
}

static void on_closing(struct telnet *telnet, struct vty *vty)
{
	struct telnet_connection *connection = vty->priv;

	trace_console_closed(telnet->gateway->trace, vty);
	/* The library now closes the socket, then writes its last output to it, then closes it again. That would lose
	 * what a script asked for just before `exit`, and could close a file that another thread has opened meanwhile.
	 */
	connection->fd.fd = dup(vty->fd);
	/* It frees a connection twice that it turns away at once, for `login` without a password. */
	if (!connection->vty)
		talloc_set_destructor(connection, survive_once);
}

static int on_vty_event(__attribute__((unused)) unsigned int subsystem, __attribute__((unused)) unsigned int signal,
			void *priv, void *data)
{
	const struct vty_signal_data *event = data;
	struct telnet_connection *connection = event->vty->priv;
	struct client *client;

	if (!connection)
		return 0;
	client = connection->priv = connection->priv ?: client_new(priv, connection);
	if (event->vty_event_kind == VTY_CLOSED)
		on_closing(priv, event->vty);
	/* Reading is off while a command runs. */
	else if (event->vty_event_kind == VTY_WRITE && (client->readable || connection->fd.when & OSMO_FD_READ))
		client->unasked++;
	return 0;
}

static int telnet_destroy(struct telnet *telnet)
{
	osmo_signal_unregister_handler(SS_L_VTY, on_vty_event, telnet);
	telnet_exit();
	return 0;
}

struct telnet *telnet_open(struct gateway *gateway, const char *address, int port)
{
	struct telnet *telnet = talloc_zero(gateway, struct telnet);

	telnet->gateway = gateway;
	INIT_LLIST_HEAD(&telnet->clients);
	if (telnet_init_dynif(telnet, NULL, address, port) != 0) {
		talloc_free(telnet);
		return NULL;
	}
	osmo_signal_register_handler(SS_L_VTY, on_vty_event, telnet);
	talloc_set_destructor(telnet, telnet_destroy);
	return telnet;
}
