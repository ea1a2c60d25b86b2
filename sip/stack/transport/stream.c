/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/transport/stream.h"

#include <errno.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include <sofia-sip/msg_addr.h>
#include <sofia-sip/msg_header.h>
#include <sofia-sip/sip_header.h>

#include "sip/crypto/tls.h"
#include "sip/stack/internal.h"
#include "sip/stack/loop.h"
#include "sip/stack/transport/datagram.h"
#include "sip/stack/transport/gate.h"
#include "sip/stack/transport/parser.h"

#define QUEUE_SIZE 1000 /* sofia's most; its default of 64 loses a burst on a new connection */
#define QUEUE_FOR_REQUESTS 500
#define IDLE_MS 120000	 /* for a connection on which nobody has authenticated */
#define MESSAGE_MS 32000 /* a pause within a message */

struct connection {
	struct lookup_entry entry;
	struct streams *streams;
	tport_t *tport;
	int watch; /* from tport_pend() */
	struct sip_flow flow;
	char *name; /* whom we called; NULL if the peer called us */
	bool trusted;
	struct llist_head waiters;
	struct sip_timer idle;
};

struct streams {
	struct sip_stack *stack;
	tport_t *master;
	struct lookup connections;
	struct gate gate;
};

static uint64_t flow_hash(const struct sip_flow *flow)
{
	return lookup_hash(&flow->remote, sizeof(flow->remote), flow->transport);
}

static struct connection *connection_of(const tport_t *tport)
{
	return (struct connection *)tport_magic(tport);
}

static struct connection *connection_find(const struct streams *streams, const struct sip_flow *flow, const char *name)
{
	lookup_for_each(entry, &streams->connections, flow_hash(flow)) {
		struct connection *connection = container_of(entry, struct connection, entry);

		if (connection->flow.transport != flow->transport ||
		    memcmp(&connection->flow.remote, &flow->remote, sizeof(flow->remote)) != 0)
			continue;
		if (!name || flow->transport != SIP_TLS || (connection->name && !strcasecmp(connection->name, name)))
			return connection;
	}
	return NULL;
}

static int connection_destroy(struct connection *connection)
{
	while (!llist_empty(&connection->waiters)) {
		struct stream_waiter *waiter = llist_first_entry(&connection->waiters, struct stream_waiter, entry);

		llist_del_init(&waiter->entry);
		waiter->lost(waiter);
	}
	lookup_del(&connection->streams->connections, &connection->entry);
	sip_timer_stop(connection->streams->stack, &connection->idle);
	tport_release(connection->tport, connection->watch, NULL, NULL, (tp_client_t *)connection, 0);
	tport_set_magic(connection->tport, NULL);
	tport_unref(connection->tport);
	return 0;
}

static void connection_closed(tp_stack_t *streams, tp_client_t *connection, tport_t *tport, msg_t *msg, int error)
{
	(void)streams, (void)tport, (void)msg, (void)error;
	talloc_free(connection);
}

static void connection_close(struct connection *connection)
{
	tport_t *tport = tport_ref(connection->tport);

	talloc_free(connection);
	tport_shutdown(tport, SHUT_RDWR);
	tport_unref(tport);
}

static void connection_idle(struct sip_timer *timer)
{
	connection_close(container_of(timer, struct connection, idle));
}

static void connection_touch(struct connection *connection)
{
	if (!connection->trusted)
		sip_timer_start(connection->streams->stack, &connection->idle, IDLE_MS * SIP_MSEC);
}

static bool streams_full(struct streams *streams)
{
	if (streams->connections.count < streams->stack->config->max_connections)
		return false;
	stack_count(streams->stack, STACK_DROPPED_CONNECTIONS);
	return true;
}

static struct connection *connection_add(struct streams *streams, tport_t *tport, const struct sip_flow *flow)
{
	struct connection *connection = talloc_zero(streams, struct connection);

	OSMO_ASSERT(connection);
	connection->streams = streams;
	connection->tport = tport_ref(tport);
	connection->watch = tport_pend(tport, NULL, connection_closed, (tp_client_t *)connection);
	connection->flow = *flow;
	connection->idle.fire = connection_idle;
	INIT_LLIST_HEAD(&connection->waiters);
	lookup_add(&streams->connections, &connection->entry, flow_hash(flow));
	tport_set_magic(tport, (tp_magic_t *)connection);
	talloc_set_destructor(connection, connection_destroy);
	connection_touch(connection);
	return connection;
}

/* Sofia does not tell of a connection that it has accepted. We learn of it with its first bytes. */
static void adopt(struct streams *streams, tport_t *tport)
{
	struct listeners *listeners = &streams->stack->listeners;
	const struct listener *listener = listeners->all, *end = listener + listeners->count;
	struct sip_flow flow;

	if (connection_of(tport) || !tport_is_clear_to_send(tport) || streams_full(streams))
		return;
	sip_address_from_socket(&flow.remote, tport_get_address(tport)->ai_addr);
	while (listener < end && (listener->primary != tport_parent(tport) ||
				  sip_address_is_ip4(&listener->config.address) != sip_address_is_ip4(&flow.remote)))
		listener++;
	if (listener == end)
		return;
	flow.transport = listener->config.transport;
	flow.listener = listener_towards(listeners, listener, &flow.remote)->index;
	connection_add(streams, tport, &flow);
}

static msg_t *message_begins(tp_stack_t *priv, int flags, const char data[], usize_t size, const tport_t *tport,
			     tp_client_t *client)
{
	struct streams *streams = (struct streams *)priv;

	(void)flags, (void)data, (void)size, (void)client;
	adopt(streams, (tport_t *)tport);
	return parser_message(streams->stack->config->max_message_size);
}

static void message_received(tp_stack_t *priv, tport_t *tport, msg_t *msg, tp_magic_t *magic, su_time_t when)
{
	struct streams *streams = (struct streams *)priv;
	struct connection *connection = connection_of(tport);
	/* After an error nobody knows where the next message starts. */
	bool ends = !connection || msg_get_flags(msg, MSG_FLG_ERROR | MSG_FLG_TOOLARGE);

	(void)magic, (void)when;
	if (connection) {
		struct sip_flow flow = connection->flow;

		connection_touch(connection);
		stack_receive(streams->stack, msg, &flow, tport);
	} else {
		msg_destroy(msg);
	}
	if (ends)
		tport_shutdown(tport, SHUT_RDWR);
}

/* The transport sends a message's parts as they are, so our text travels as one that is all body. */
static msg_t *wrap(const char *data, size_t len)
{
	msg_t *msg = msg_create(sip_default_mclass(), 0);
	sip_payload_t *whole = msg ? sip_payload_create(msg_home(msg), data, (isize_t)len) : NULL;

	OSMO_ASSERT(whole);
	*msg_chain_head(msg) = (msg_header_t *)whole;
	whole->pl_common->h_prev = msg_chain_head(msg);
	return msg;
}

static struct connection *connect_and_send(struct streams *streams, const struct sip_flow *flow, const char *name,
					   msg_t *msg)
{
	tport_t *primary = streams->stack->listeners.all[flow->listener].primary;
	char host[SIP_ADDRESS_SIZE], port[8];
	const tp_name_t peer = { .tpn_proto = sip_transport_name(flow->transport),
				 .tpn_canon = name,
				 .tpn_host = sip_address_host(host, &flow->remote),
				 .tpn_port = port };
	struct connection *connection;
	tport_t *tport;

	snprintf(port, sizeof(port), "%u", flow->remote.port);
	tls_calling(name);
	tport = streams_full(streams) ? NULL : tport_tsend(primary, msg, &peer, TPTAG_FRESH(1), TAG_END());
	tls_calling(NULL);
	if (!tport || tport_is_closed(tport))
		return NULL;
	connection = connection_add(streams, tport, flow);
	connection->name = talloc_strdup(connection, name);
	return connection;
}

static enum stream_result send_on(struct connection *connection, msg_t *msg, bool can_wait)
{
	tport_t *tport = connection->tport;

	if (!tport_is_clear_to_send(tport)) {
		connection_close(connection);
		return STREAM_FAILED;
	}
	if (can_wait && tport_queuelen(tport) >= QUEUE_FOR_REQUESTS)
		return STREAM_BUSY;
	connection_touch(connection);
	/* A failure closes the connection, and frees ours, before this returns. */
	if (tport_tsend(tport, msg, tport_name(tport), TAG_END()) && connection_of(tport))
		return STREAM_SENT;
	return msg_errno(msg) == ENOBUFS ? STREAM_BUSY : STREAM_FAILED;
}

enum stream_result streams_send(struct streams *streams, const struct sip_flow *flow, const char *name,
				const char *data, size_t len, struct stream_waiter *waiter)
{
	struct connection *connection = connection_find(streams, flow, name);
	enum stream_result result = STREAM_FAILED;
	msg_t *msg = wrap(data, len);

	/* A NOTIFY that is too large for UDP must not overtake its 200. */
	datagrams_flush(streams->stack->datagrams);
	if (connection)
		result = send_on(connection, msg, waiter != NULL);
	else if (name && (connection = connect_and_send(streams, flow, name, msg)))
		result = STREAM_SENT;
	msg_destroy(msg);
	if (result == STREAM_SENT && waiter)
		llist_add_tail(&waiter->entry, &connection->waiters);
	return result;
}

bool streams_know(const struct streams *streams, const struct sip_flow *flow)
{
	return connection_find(streams, flow, NULL);
}

bool streams_usable(const struct streams *streams, const struct sip_flow *flow)
{
	const struct connection *connection = connection_find(streams, flow, NULL);

	return connection && (connection->trusted || connection->name);
}

void streams_trust(tport_t *tport)
{
	struct connection *connection = connection_of(tport);

	if (!connection)
		return;
	connection->trusted = true;
	sip_timer_stop(connection->streams->stack, &connection->idle);
}

bool streams_abort_connect(struct streams *streams, const struct sip_flow *flow)
{
	struct connection *connection = connection_find(streams, flow, NULL);

	if (!connection || tport_is_connected(connection->tport))
		return false;
	connection_close(connection);
	return true;
}

static int bind_listener(struct streams *streams, const struct listener *listener, const tp_name_t *name)
{
	const char *const protocols[] = { name->tpn_proto, NULL };

	if (listener->config.transport == SIP_TLS)
		return tls_bind(streams->master, name, streams->stack->auth);
	return tport_tbind(streams->master, name, protocols, TAG_END());
}

/* Sofia takes the usual spellings of a wildcard for a list of the interfaces' present addresses. */
static const char *host_for_sofia(char buf[SIP_ADDRESS_SIZE], const struct sip_address *address)
{
	if (!sip_address_is_any(address))
		return sip_address_host(buf, address);
	return sip_address_is_ip4(address) ? "0.0" : "[::0]";
}

static const char *open_listener(struct streams *streams, struct listener *listener)
{
	const struct sip_address *address = &listener->config.address;
	char host[SIP_ADDRESS_SIZE], port[8], ident[8];
	const tp_name_t name = { .tpn_proto = sip_transport_name(listener->config.transport),
				 .tpn_canon = sip_address_host(host, address),
				 .tpn_host = host_for_sofia(host, address),
				 .tpn_port = port,
				 .tpn_ident = ident };

	snprintf(port, sizeof(port), "%u", address->port);
	snprintf(ident, sizeof(ident), "%u", listener->index);
	if (bind_listener(streams, listener, &name) < 0)
		return strerror(errno);
	listener->primary = tport_primaries(streams->master);
	while (listener->primary && strcmp(tport_ident(listener->primary), ident) != 0)
		listener->primary = tport_next(listener->primary);
	return listener->primary && gate_attach(listener) ? NULL : "sofia did not open it";
}

/* Sofia's socket on `::` takes IPv4 too, so it must also serve a listener on 0.0.0.0. */
static struct listener *socket_owner(struct listeners *listeners, struct listener *listener)
{
	const struct sip_listen *config = &listener->config;

	for (struct listener *other = listeners->all; other < listeners->all + listeners->count; other++)
		if (sip_address_is_any(&config->address) && sip_address_is_any(&other->config.address) &&
		    !sip_address_is_ip4(&other->config.address) && other->config.transport == config->transport &&
		    other->config.address.port == config->address.port)
			return other;
	return listener;
}

const char *streams_listen(struct streams *streams, struct listener *listener)
{
	struct listener *owner = socket_owner(&streams->stack->listeners, listener);
	const char *cause = owner->primary ? NULL : open_listener(streams, owner);

	listener->primary = owner->primary;
	listener->fd = owner->fd;
	return cause;
}

static void before_step(void *priv)
{
	struct streams *streams = priv;

	gate_guard(&streams->gate, streams->stack);
}

static int streams_destroy(struct streams *streams)
{
	talloc_free_children(streams);
	lookup_free(&streams->connections);
	tport_destroy(streams->master);
	tls_stop();
	return 0;
}

struct streams *streams_create(struct sip_stack *stack)
{
	static const tport_stack_class_t callbacks = {
		.tpac_size = sizeof(callbacks),
		.tpac_recv = message_received,
		.tpac_alloc = message_begins,
	};
	struct streams *streams = talloc_zero(stack, struct streams);

	OSMO_ASSERT(streams);
	streams->stack = stack;
	streams->master = tport_tcreate((tp_stack_t *)streams, &callbacks, sip_loop_root(stack->loop),
					TPTAG_QUEUESIZE(QUEUE_SIZE), TPTAG_IDLE(IDLE_MS), TPTAG_TIMEOUT(MESSAGE_MS),
					TPTAG_PONG2PING(1), TPTAG_STUN_SERVER(0), TAG_END());
	OSMO_ASSERT(streams->master);
	sip_loop_before_step(stack->loop, before_step, streams);
	talloc_set_destructor(streams, streams_destroy);
	return streams;
}
