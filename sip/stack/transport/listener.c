/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/transport/listener.h"

#include <stdio.h>
#include <unistd.h>

static struct listener *listeners_add(struct listeners *listeners, const struct sip_listen *config)
{
	struct listener *listener = &listeners->all[listeners->count];
	char own[SIP_ADDRESS_SIZE];

	*listener =
		(struct listener){ .config = *config, .index = listeners->count, .parent = listeners->count, .fd = -1 };
	listeners->count++;
	snprintf(listener->sent_by, sizeof(listener->sent_by), "%s:%u",
		 config->advertised_host[0] ? config->advertised_host : sip_address_host(own, &config->address),
		 config->advertised_port ? config->advertised_port : config->address.port);
	return listener;
}

void listeners_init(struct listeners *listeners, const struct sip_config *config)
{
	for (size_t i = 0; i < config->listen_count; i++)
		listeners_add(listeners, &config->listen[i]);
}

bool listener_covers(const struct listener *listener, const struct sip_address *local)
{
	const struct sip_address *own = &listener->config.address;

	return own->port == local->port && sip_address_is_ip4(own) == sip_address_is_ip4(local) &&
	       (sip_address_is_any(own) || sip_address_same_host(own, local));
}

const struct listener *listener_at(struct listeners *listeners, const struct listener *listener,
				   const struct sip_address *local)
{
	struct sip_listen config;
	struct listener *child;

	if (!sip_address_is_any(&listener->config.address) || sip_address_is_any(local))
		return listener;
	for (size_t i = listener->index + 1; i < listeners->count; i++) {
		child = &listeners->all[i];
		if (child->parent == listener->index && sip_address_same_host(&child->config.address, local))
			return child;
	}
	if (listeners->count == LISTENERS_MOST)
		return listener;
	config = listener->config;
	memcpy(config.address.ip, local->ip, sizeof(local->ip));
	child = listeners_add(listeners, &config);
	child->parent = listener->index;
	child->fd = listener->fd;
	child->primary = listener->primary;
	return child;
}

const struct listener *listener_towards(struct listeners *listeners, const struct listener *listener,
					const struct sip_address *remote)
{
	struct osmo_sockaddr address;
	struct sip_address local;
	socklen_t len;
	int probe;

	if (!sip_address_is_any(&listener->config.address))
		return listener;
	/* Connecting a datagram socket sends nothing: it asks the routing table. */
	len = sip_address_to_socket(remote, &address);
	probe = socket(address.u.sa.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	if (probe < 0)
		return listener;
	if (connect(probe, &address.u.sa, len) == 0 && sip_address_of_local_end(&local, probe))
		listener = listener_at(listeners, listener, &local);
	close(probe);
	return listener;
}

/* 0 if it cannot be used; otherwise the higher the better. */
static int suitability(const struct listener *listener, enum sip_transport transport, const struct sip_address *remote,
		       const struct listener *liked)
{
	const struct sip_address *local = &listener->config.address;

	if (listener->config.transport != transport || sip_address_is_ip4(local) != sip_address_is_ip4(remote))
		return 0;
	if (sip_address_is_loopback(local) && !sip_address_is_loopback(remote))
		return 1;
	if (listener == liked)
		return 5;
	if (liked && sip_address_same_host(local, &liked->config.address))
		return 4;
	return sip_address_is_any(local) || sip_address_is_loopback(local) == sip_address_is_loopback(remote) ? 3 : 2;
}

const struct listener *listeners_choose(struct listeners *listeners, enum sip_transport transport,
					const struct sip_address *remote, const struct listener *liked)
{
	const struct listener *best = NULL;
	int best_score = 0;

	for (size_t i = 0; i < listeners->count; i++) {
		int score = suitability(&listeners->all[i], transport, remote, liked);

		if (score > best_score) {
			best = &listeners->all[i];
			best_score = score;
		}
	}
	return best ? listener_towards(listeners, best, remote) : NULL;
}

const struct listener *listeners_find(struct listeners *listeners, enum sip_transport transport,
				      const struct sip_address *local)
{
	for (size_t i = 0; i < listeners->count; i++) {
		const struct listener *listener = &listeners->all[i];

		if (listener->config.transport == transport && listener_covers(listener, local))
			return listener_at(listeners, listener, local);
	}
	return &listeners->all[0];
}

void listener_write_contact(struct text *out, const struct listener *listener, bool sips)
{
	enum sip_transport transport = listener->config.transport;

	if (transport == SIP_UDP)
		text_join(out, "Contact: <sip:", listener->sent_by, ">\r\n");
	else if (transport == SIP_TLS && sips)
		text_join(out, "Contact: <sips:", listener->sent_by, ">\r\n");
	else
		text_join(out, "Contact: <sip:", listener->sent_by, ";transport=", sip_transport_name(transport),
			  ">\r\n");
}
