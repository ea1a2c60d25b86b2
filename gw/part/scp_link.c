/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/part/scp_link.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <osmocom/core/select.h>
#include <osmocom/core/timer.h>

#include "gw/config/section.h"
#include "mapping/protocol.h"
#include "mapping/scp/server.h"
#include "sip/icw/icw.h"
#include "tcap/clock.h"
#include "tcap/counters.h"
#include "tcap/log.h"

#define TICK (50 * MSEC)
#define BATCH 64		 /* datagrams in one turn of the loop */
#define FIRST_LINK_ID 0x80000000 /* far above any hold of the mapper's */

enum {
	CTR_STRANGER,
	CTR_TOO_LARGE,
	CTR_UNSENT,
};

static const struct rate_ctr_desc counters[] = {
	[CTR_STRANGER] = { "dropped:not_a_peer", "datagrams from an address that is no peer's" },
	[CTR_TOO_LARGE] = { "dropped:too_large", "datagrams that were too long" },
	[CTR_UNSENT] = { "dropped:unsent", "datagrams that could not be sent" },
};

static const struct rate_ctr_group_desc counter_group = COUNTER_GROUP("scp_socket", "The SCPs' port", counters);

struct peer {
	struct scp_link *link;
	struct sip_address address; /* with the port that it now speaks from */
	bool any_port;
	struct scp_server *server;
	bool logged_bound;
	int64_t quiet_until; /* so that binding over and over cannot flood the log */
};

struct scp_link {
	struct gateway *gateway;
	struct osmo_fd socket;
	struct osmo_timer_list tick;
	struct rate_ctr_group *counters;
	size_t peer_count;
	struct peer peers[];
};

static void on_send(void *priv, struct asn1_bytes datagram)
{
	const struct peer *peer = priv;
	struct osmo_sockaddr to;
	socklen_t to_len = sip_address_to_socket(&peer->address, &to);

	if (sendto(peer->link->socket.fd, datagram.data, datagram.len, 0, &to.u.sa, to_len) < 0)
		rate_ctr_inc2(peer->link->counters, CTR_UNSENT);
}

static bool on_request(void *priv, struct event *event, struct verdict *verdict)
{
	const struct gateway *gateway = ((struct peer *)priv)->link->gateway;

	clock_gettime(CLOCK_REALTIME, &event->time);
	event->call = mapper_new_call(gateway->mapper);
	return icw_offer(icw_of(gateway->notifier), event, verdict);
}

static void on_hold_lost(void *priv, uint64_t hold)
{
	icw_hold_lost(icw_of(((struct peer *)priv)->link->gateway->notifier), hold);
}

static bool is_bind(struct asn1_bytes datagram)
{
	struct asn1_mark mark = asn1_mark();
	struct scp_msg msg;
	bool binds = scp_msg_decode(&msg, datagram) && msg.type == SCP_BIND;

	asn1_release(mark);
	return binds;
}

/* A peer that may use any port keeps the one that it bound from, until it binds from another. */
static struct peer *peer_of(struct scp_link *link, const struct sip_address *source, struct asn1_bytes datagram)
{
	struct peer *on_host = NULL;

	for (struct peer *peer = link->peers; peer < link->peers + link->peer_count; peer++) {
		if (memcmp(&peer->address, source, sizeof(*source)) == 0)
			return peer;
		if (peer->any_port && sip_address_same_host(&peer->address, source))
			on_host = peer;
	}
	if (!on_host || (scp_server_is_bound(on_host->server) && !is_bind(datagram)))
		return NULL;
	on_host->address = *source;
	return on_host;
}

static int on_readable(struct osmo_fd *socket, __attribute__((unused)) unsigned int what)
{
	struct scp_link *link = socket->data;
	uint8_t data[SCP_DATAGRAM_MAX];

	for (int i = 0; i < BATCH; i++) {
		struct osmo_sockaddr from;
		socklen_t from_len = sizeof(from);
		ssize_t len = recvfrom(socket->fd, data, sizeof(data), MSG_TRUNC, &from.u.sa, &from_len);
		const struct asn1_bytes datagram = { .data = data, .len = len };
		struct sip_address source;
		struct peer *peer;

		if (len < 0)
			break;
		sip_address_from_socket(&source, &from.u.sa);
		if ((size_t)len > sizeof(data))
			rate_ctr_inc2(link->counters, CTR_TOO_LARGE);
		else if (!(peer = peer_of(link, &source, datagram)))
			rate_ctr_inc2(link->counters, CTR_STRANGER);
		else
			scp_server_receive(peer->server, datagram, clock_now());
	}
	return 0;
}

static void peer_log_state(struct peer *peer)
{
	char address[SIP_ADDRESS_SIZE];

	if (peer->logged_bound == scp_server_is_bound(peer->server) || clock_now() < peer->quiet_until)
		return;
	peer->logged_bound = !peer->logged_bound;
	peer->quiet_until = clock_now() + SECOND;
	LOGP(DSS7, LOGL_NOTICE, "the link from the SCP at %s is %s\n", sip_address_format(address, &peer->address),
	     peer->logged_bound ? "bound" : "closed");
}

static void on_tick(void *priv)
{
	struct scp_link *link = priv;

	for (size_t i = 0; i < link->peer_count; i++) {
		scp_server_tick(link->peers[i].server, clock_now());
		peer_log_state(&link->peers[i]);
	}
	osmo_timer_schedule(&link->tick, 0, TICK);
}

bool scp_link_dispose(struct scp_link *link, uint64_t hold, const struct disposition *disposition)
{
	uint64_t link_id = hold >> 32;

	if (!link || link_id < FIRST_LINK_ID || link_id - FIRST_LINK_ID >= link->peer_count)
		return false;
	scp_server_dispose(link->peers[link_id - FIRST_LINK_ID].server, hold, disposition);
	return true;
}

size_t scp_link_bound_peers(const struct scp_link *link)
{
	size_t bound = 0;

	for (size_t i = 0; link && i < link->peer_count; i++)
		bound += scp_server_is_bound(link->peers[i].server);
	return bound;
}

/* Returns the descriptor, or a negative errno. */
static int open_socket(const struct sip_address *address)
{
	struct osmo_sockaddr local;
	socklen_t len = sip_address_to_socket(address, &local);
	int fd = socket(local.u.sa.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0), error;

	if (fd < 0)
		return -errno;
	if (bind(fd, &local.u.sa, len) == 0)
		return fd;
	error = errno;
	close(fd);
	return -error;
}

static void peer_init(struct scp_link *link, const struct config_scp_link *config, size_t index)
{
	struct peer *peer = &link->peers[index];

	peer->link = link;
	peer->address = config->peers[index];
	peer->any_port = !peer->address.port;
	peer->server = scp_server_create(link, &(struct scp_server_config){ config->server_id, FIRST_LINK_ID + index },
					 &(struct scp_server_hooks){ on_send, on_request, on_hold_lost, .priv = peer });
}

static int start(struct gateway *gateway)
{
	const struct config_scp_link *config = &gateway->boot_config->scp_link;
	char address[SIP_ADDRESS_SIZE];
	struct scp_link *link;
	int fd;

	if (!config->listen.port)
		return 0;
	fd = open_socket(&config->listen);
	if (fd < 0)
		return gateway_fail(gateway, EXIT_FAILURE, config_line_of(gateway->config, "scp-link listen"),
				    "scp-link listen %s: %s", sip_address_format(address, &config->listen),
				    strerror(-fd));
	link = talloc_zero_size(gateway, sizeof(*link) + config->peer_count * sizeof(link->peers[0]));
	link->gateway = gateway;
	link->counters = counters_create(link, &counter_group);
	link->peer_count = config->peer_count;
	for (size_t i = 0; i < link->peer_count; i++)
		peer_init(link, config, i);
	osmo_fd_setup(&link->socket, fd, OSMO_FD_READ, on_readable, link, 0);
	osmo_fd_register(&link->socket);
	osmo_timer_setup(&link->tick, on_tick, link);
	osmo_timer_schedule(&link->tick, 0, TICK);
	gateway->scp_link = link;
	return 0;
}

static void drain(struct gateway *gateway)
{
	struct scp_link *link = gateway->scp_link;

	if (!link)
		return;
	osmo_fd_read_disable(&link->socket);
	for (size_t i = 0; i < link->peer_count; i++)
		scp_server_close(link->peers[i].server);
}

static void stop(struct gateway *gateway)
{
	if (!gateway->scp_link)
		return;
	osmo_timer_del(&gateway->scp_link->tick);
	osmo_fd_close(&gateway->scp_link->socket);
	TALLOC_FREE(gateway->scp_link);
}

const struct gateway_part scp_link_part = {
	.start = start,
	.drain = drain,
	.stop = stop,
};
