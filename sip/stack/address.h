/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Where SIP messages come from and go to. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <osmocom/core/socket.h>

/* The store keeps these values. */
enum sip_transport {
	SIP_UDP,
	SIP_TCP,
	SIP_TLS,
	SIP_TRANSPORT_END,
};

#define SIP_ADDRESS_SIZE 56 /* "[IPv6]:port" */
#define SIP_HOST_SIZE 256

/* An IP address and port, without padding, so that it can be hashed and compared as bytes. */
struct sip_address {
	uint8_t ip[16]; /* IPv4 is mapped: ::ffff:a.b.c.d */
	uint16_t port;
};

/* One of our listeners, and a peer of it. */
struct sip_flow {
	struct sip_address remote;
	uint8_t transport;
	uint8_t listener;
};

/* "udp", "tcp" or "tls". */
const char *sip_transport_name(enum sip_transport transport);
/* In any case. SIP_TRANSPORT_END for any other. */
enum sip_transport sip_transport_by_name(const char *name);
uint16_t sip_transport_default_port(enum sip_transport transport);

/* Reads a numeric address, IPv6 with or without brackets. The port becomes `port`. */
bool sip_address_parse(struct sip_address *address, const char *host, uint16_t port);
/* Reads 1 to 65535. */
bool sip_port_parse(uint16_t *port, const char *text);
void sip_address_from_ip4(struct sip_address *address, const struct in_addr *ip, uint16_t port);
void sip_address_from_socket(struct sip_address *address, const struct sockaddr *socket);
/* A socket's own end, and its peer's. False if it has none that is IP. */
bool sip_address_of_local_end(struct sip_address *address, int fd);
bool sip_address_of_remote_end(struct sip_address *address, int fd);
/* Returns the length of the result. */
socklen_t sip_address_to_socket(const struct sip_address *address, struct osmo_sockaddr *socket);

bool sip_address_is_ip4(const struct sip_address *address);
bool sip_address_is_any(const struct sip_address *address);
bool sip_address_is_loopback(const struct sip_address *address);
/* In the ranges of RFC 1918 and RFC 6598, which sit behind a NAT. */
bool sip_address_is_private(const struct sip_address *address);
bool sip_address_same_host(const struct sip_address *a, const struct sip_address *b);

/* The bare IP address; the same with brackets around IPv6; and that with the port. Each returns `buf`. */
const char *sip_address_ip(char buf[SIP_ADDRESS_SIZE], const struct sip_address *address);
const char *sip_address_host(char buf[SIP_ADDRESS_SIZE], const struct sip_address *address);
const char *sip_address_format(char buf[SIP_ADDRESS_SIZE], const struct sip_address *address);
