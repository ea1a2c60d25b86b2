/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/address.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define IP4_OFFSET 12

static const uint8_t ip4_prefix[IP4_OFFSET] = { [10] = 0xff, [11] = 0xff };
static const char *const transports[SIP_TRANSPORT_END] = { "udp", "tcp", "tls" };

const char *sip_transport_name(enum sip_transport transport)
{
	return transports[transport];
}

enum sip_transport sip_transport_by_name(const char *name)
{
	enum sip_transport transport = SIP_UDP;

	while (transport < SIP_TRANSPORT_END && strcasecmp(transports[transport], name) != 0)
		transport++;
	return transport;
}

uint16_t sip_transport_default_port(enum sip_transport transport)
{
	return transport == SIP_TLS ? 5061 : 5060;
}

void sip_address_from_ip4(struct sip_address *address, const struct in_addr *ip, uint16_t port)
{
	memcpy(address->ip, ip4_prefix, IP4_OFFSET);
	memcpy(address->ip + IP4_OFFSET, ip, sizeof(*ip));
	address->port = port;
}

bool sip_address_parse(struct sip_address *address, const char *host, uint16_t port)
{
	char bare[INET6_ADDRSTRLEN];
	size_t len = strlen(host);
	struct in_addr ip4;

	if (inet_pton(AF_INET, host, &ip4) == 1) {
		sip_address_from_ip4(address, &ip4, port);
		return true;
	}
	if (len > 2 && len - 2 < sizeof(bare) && host[0] == '[' && host[len - 1] == ']') {
		snprintf(bare, sizeof(bare), "%.*s", (int)len - 2, host + 1);
		host = bare;
	}
	address->port = port;
	return inet_pton(AF_INET6, host, address->ip) == 1;
}

bool sip_port_parse(uint16_t *port, const char *text)
{
	char *end;
	unsigned long value = strtoul(text, &end, 10);

	*port = value;
	return !*end && value > 0 && value <= UINT16_MAX;
}

void sip_address_from_socket(struct sip_address *address, const struct sockaddr *socket)
{
	const struct sockaddr_in *in4 = (const void *)socket;
	const struct sockaddr_in6 *in6 = (const void *)socket;

	if (socket->sa_family == AF_INET) {
		sip_address_from_ip4(address, &in4->sin_addr, ntohs(in4->sin_port));
		return;
	}
	memcpy(address->ip, &in6->sin6_addr, sizeof(address->ip));
	address->port = ntohs(in6->sin6_port);
}

static bool address_of_end(struct sip_address *address, int fd, typeof(getsockname) *get)
{
	struct osmo_sockaddr end = { 0 };

	if (get(fd, &end.u.sa, &(socklen_t){ sizeof(end) }) < 0 ||
	    (end.u.sa.sa_family != AF_INET && end.u.sa.sa_family != AF_INET6))
		return false;
	sip_address_from_socket(address, &end.u.sa);
	return true;
}

bool sip_address_of_local_end(struct sip_address *address, int fd)
{
	return address_of_end(address, fd, getsockname);
}

bool sip_address_of_remote_end(struct sip_address *address, int fd)
{
	return address_of_end(address, fd, getpeername);
}

socklen_t sip_address_to_socket(const struct sip_address *address, struct osmo_sockaddr *socket)
{
	if (sip_address_is_ip4(address)) {
		socket->u.sin = (struct sockaddr_in){ .sin_family = AF_INET, .sin_port = htons(address->port) };
		memcpy(&socket->u.sin.sin_addr, address->ip + IP4_OFFSET, sizeof(struct in_addr));
		return sizeof(socket->u.sin);
	}
	socket->u.sin6 = (struct sockaddr_in6){ .sin6_family = AF_INET6, .sin6_port = htons(address->port) };
	memcpy(&socket->u.sin6.sin6_addr, address->ip, sizeof(address->ip));
	return sizeof(socket->u.sin6);
}

bool sip_address_is_ip4(const struct sip_address *address)
{
	return memcmp(address->ip, ip4_prefix, IP4_OFFSET) == 0;
}

bool sip_address_is_any(const struct sip_address *address)
{
	size_t skip = sip_address_is_ip4(address) ? IP4_OFFSET : 0;

	return memcmp(address->ip + skip, &in6addr_any, sizeof(address->ip) - skip) == 0;
}

bool sip_address_is_loopback(const struct sip_address *address)
{
	if (sip_address_is_ip4(address))
		return address->ip[IP4_OFFSET] == 127;
	return memcmp(address->ip, &in6addr_loopback, sizeof(address->ip)) == 0;
}

bool sip_address_is_private(const struct sip_address *address)
{
	const uint8_t *ip = address->ip + IP4_OFFSET;

	return sip_address_is_ip4(address) &&
	       (ip[0] == 10 || (ip[0] == 172 && (ip[1] & 0xf0) == 16) || (ip[0] == 192 && ip[1] == 168) ||
		(ip[0] == 100 && (ip[1] & 0xc0) == 64));
}

bool sip_address_same_host(const struct sip_address *a, const struct sip_address *b)
{
	return memcmp(a->ip, b->ip, sizeof(a->ip)) == 0;
}

const char *sip_address_ip(char buf[SIP_ADDRESS_SIZE], const struct sip_address *address)
{
	if (sip_address_is_ip4(address))
		return inet_ntop(AF_INET, address->ip + IP4_OFFSET, buf, INET6_ADDRSTRLEN);
	return inet_ntop(AF_INET6, address->ip, buf, INET6_ADDRSTRLEN);
}

const char *sip_address_host(char buf[SIP_ADDRESS_SIZE], const struct sip_address *address)
{
	if (sip_address_is_ip4(address))
		return sip_address_ip(buf, address);
	buf[0] = '[';
	inet_ntop(AF_INET6, address->ip, buf + 1, INET6_ADDRSTRLEN);
	memcpy(buf + strlen(buf), "]", 2);
	return buf;
}

const char *sip_address_format(char buf[SIP_ADDRESS_SIZE], const struct sip_address *address)
{
	size_t len = strlen(sip_address_host(buf, address));

	snprintf(buf + len, SIP_ADDRESS_SIZE - len, ":%u", address->port);
	return buf;
}
