/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Where a request goes, and by which transport (RFC 3261, 8.1.2 and 18.1.1). */
#include <osmocom/core/utils.h>

#include <sofia-sip/url.h>

#include "sip/auth/auth.h"
#include "sip/stack/client/transaction.h"
#include "sip/stack/transport/datagram.h"

#define UDP_SAFE_SIZE 1300
#define URI_MOST 2048
#define STANDBY_TIME (300 * SIP_SECOND)

struct next_hop {
	struct hop hop;
	char uri[URI_MOST];
	char maddr[SIP_HOST_SIZE];
};

static bool needs_tls(const struct sip_client *client)
{
	const struct sip_flow *origin = client->request.flow;

	return (origin && origin->transport == SIP_TLS) || strncasecmp(client->request.target, "sips:", 5) == 0 ||
	       auth_settings(client->stack->auth)->require_tls;
}

static bool next_hop_read(struct next_hop *next, const struct sip_client *client)
{
	const char *proxy = client->stack->config->outbound_proxy;
	const char *route = client->request.route ? strchr(client->request.route, '<') : NULL;
	const char *uri = proxy[0] ? proxy : route ? route + 1 : client->request.target;
	size_t len = strcspn(uri, ">");
	char transport[8];
	url_t url;

	if (len >= sizeof(next->uri))
		return false;
	*(char *)mempcpy(next->uri, uri, len) = '\0';
	if (url_d(&url, next->uri) < 0 || !url_is_reachable(&url))
		return false;
	next->hop = (struct hop){ .host = url.url_host, .transport = SIP_TRANSPORT_END };
	if (url.url_port && url.url_port[0])
		sip_port_parse(&next->hop.port, url.url_port);
	if (url_param_copy(next->maddr, sizeof(next->maddr), url.url_params, "maddr") && next->maddr[0])
		next->hop.host = next->maddr;
	if (url_param_copy(transport, sizeof(transport), url.url_params, "transport"))
		next->hop.transport = sip_transport_by_name(transport);
	/* The operator vouches for the way to the outbound proxy. */
	if (url.url_type == url_sips || (!proxy[0] && needs_tls(client)))
		next->hop.transport = SIP_TLS;
	return true;
}

/* The flow by which the peer reached us, if that peer is the next hop. */
static const struct sip_flow *direct_origin(const struct sip_client *client)
{
	if (client->request.flow_is_indirect || client->stack->config->outbound_proxy[0])
		return NULL;
	return client->request.flow;
}

static bool take_connection(struct sip_client *client)
{
	const struct sip_flow *origin = direct_origin(client);
	const struct sip_stack *stack = client->stack;

	if (!origin || origin->transport == SIP_UDP ||
	    (origin->transport != SIP_TLS && auth_settings(stack->auth)->require_tls))
		return false;
	if (!stack->wire && !streams_usable(stack->streams, origin))
		return false;
	client->flow = *origin;
	client->contact = origin->listener;
	return true;
}

static bool take_listener(struct sip_client *client, enum sip_transport transport, const struct sip_address *remote)
{
	struct listeners *listeners = &client->stack->listeners;
	const struct sip_flow *origin = client->request.flow;
	const struct listener *listener =
		listeners_choose(listeners, transport, remote, origin ? &listeners->all[origin->listener] : NULL);

	if (listener)
		client->flow = (struct sip_flow){ *remote, transport, listener->index };
	return listener;
}

static bool is_large(const struct sip_client *client)
{
	return outgoing_size(&client->request) > UDP_SAFE_SIZE / 2 &&
	       outgoing_write(client, &client->request)->len > UDP_SAFE_SIZE;
}

static bool take_target(struct sip_client *client, const struct target *target)
{
	enum sip_transport wanted = target->transport == SIP_TRANSPORT_END ? SIP_UDP : target->transport;
	const struct sip_address *remote = &target->address;

	/* Where only one of UDP and TCP is configured, it stands in for the other. */
	if (!take_listener(client, wanted, remote) &&
	    (wanted == SIP_TLS || !take_listener(client, wanted == SIP_UDP ? SIP_TCP : SIP_UDP, remote)))
		return false;
	client->contact = client->flow.listener;
	if (client->way == WAY_UPGRADE &&
	    !(client->flow.transport == SIP_UDP && is_large(client) && monotonic_now() >= client->pacer->no_tcp_until &&
	      take_listener(client, SIP_TCP, remote)))
		client->way = WAY_TARGET;
	return true;
}

static void resolved(struct resolver_waiter *waiter)
{
	client_start(container_of(waiter, struct sip_client, wait.resolver));
}

/* A private address that the peer's packets do not come from is its own side of a NAT. */
static bool is_behind_nat(const struct sip_address *claimed, const struct sip_flow *origin)
{
	return origin && origin->transport == SIP_UDP && sip_address_is_private(claimed) &&
	       !sip_address_is_private(&origin->remote);
}

/* False while a name is being resolved. */
static bool find_targets(struct sip_client *client, struct targets *targets)
{
	const struct sip_flow *origin = direct_origin(client);
	struct target *first = &targets->all[0];
	struct next_hop next;

	targets->count = 0;
	if (!next_hop_read(&next, client))
		return true;
	first->transport = next.hop.transport;
	if (sip_address_parse(&first->address, next.hop.host,
			      next.hop.port ?: sip_transport_default_port(next.hop.transport))) {
		targets->count = !sip_address_is_any(&first->address) && !is_behind_nat(&first->address, origin);
	} else {
		const struct targets *known;

		client->wait.resolver.resolved = resolved;
		known = resolver_lookup(client->stack->resolver, &next.hop, &client->wait.resolver);
		if (!known)
			return false;
		*targets = *known;
	}
	if (!targets->count && origin && origin->transport == SIP_UDP && next.hop.transport != SIP_TLS)
		targets->all[targets->count++] = (struct target){ origin->remote, SIP_UDP };
	return true;
}

/* Or each request would wait out the same dead server. A request keeps the order with which it began. */
static void put_favourite_first(struct sip_client *client, struct targets *targets)
{
	if (!client->target && monotonic_now() < client->pacer->standby_until)
		client->favourite = client->pacer->standby;
	for (size_t i = 1; i < targets->count; i++) {
		const struct target target = targets->all[i];

		if (memcmp(&target.address, &client->favourite, sizeof(target.address)) == 0) {
			memmove(targets->all + 1, targets->all, i * sizeof(target));
			targets->all[0] = target;
			return;
		}
	}
}

void route_find(struct sip_client *client)
{
	struct targets targets;

	if (client->way == WAY_FIXED || (client->way == WAY_CONNECTION && take_connection(client))) {
		client_transmit(client);
		return;
	}
	if (client->way == WAY_CONNECTION)
		client->way = WAY_UPGRADE;
	if (!find_targets(client, &targets))
		return;
	if (targets.count > 1)
		put_favourite_first(client, &targets);
	for (; client->target < targets.count; client->target++) {
		client->has_other_targets = client->target + 1 < targets.count;
		if (take_target(client, &targets.all[client->target])) {
			client_transmit(client);
			return;
		}
	}
	client_fail(client);
}

bool route_advance(struct sip_client *client)
{
	switch (client->way) {
	case WAY_CONNECTION:
		client->way = WAY_UPGRADE;
		return true;
	case WAY_UPGRADE:
		client->pacer->no_tcp_until = monotonic_now() + stack_transaction_timeout(client->stack);
		client->way = WAY_TARGET;
		return true;
	case WAY_TARGET:
		client->way = WAY_UPGRADE;
		return ++client->target < RESOLVER_TARGETS_MOST;
	default:
		return false;
	}
}

bool route_skip_silent(struct sip_client *client)
{
	if (!client->has_other_targets || (client->way != WAY_UPGRADE && client->way != WAY_TARGET))
		return false;
	client->way = WAY_TARGET;
	return route_advance(client);
}

void route_note_standby(const struct sip_client *client)
{
	client->pacer->standby = client->flow.remote;
	client->pacer->standby_until = monotonic_now() + STANDBY_TIME;
}

enum stream_result route_send(struct sip_client *client, const struct text *message, struct stream_waiter *waiter)
{
	struct sip_stack *stack = client->stack;
	struct next_hop next;
	bool may_connect;

	client->too_large = client->flow.transport == SIP_UDP && message->len > DATAGRAM_MOST;
	if (client->too_large)
		return STREAM_FAILED;
	if (stack->wire) {
		stack->wire(&client->flow, message->data, message->len);
		return STREAM_SENT;
	}
	if (client->flow.transport == SIP_UDP) {
		datagrams_send(stack->datagrams, &client->flow, message->data, message->len);
		return STREAM_SENT;
	}
	may_connect = client->way != WAY_CONNECTION && client->way != WAY_FIXED && next_hop_read(&next, client);
	return streams_send(stack->streams, &client->flow, may_connect ? next.hop.host : NULL, message->data,
			    message->len, waiter);
}

/* By the far end's host and port, not the next hop's: those behind one proxy must not wait for each other. */
struct pacer *route_pacer(const struct sip_client *client)
{
	const char *target = client->request.target;
	const char *host = strchr(target, '@') ?: strchr(target, ':') ?: target;

	host += *host != '\0';
	return &client->stack->pacers[lookup_hash(host, strcspn(host, ";"), 0) % PACER_COUNT];
}
