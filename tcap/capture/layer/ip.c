/* SPDX-License-Identifier: GPL-3.0-or-later */
/* IPv4 and IPv6, their fragments, and the tunnels that mirror ports are carried in. Checksums are not checked. */
#include <netinet/in.h>
#include <talloc.h>

#include "tcap/capture/layer/packet.h"

#define IPV4_HEADER 20
#define IPV4_MORE_FRAGMENTS 0x2000
#define IPV4_OFFSET 0x1fff
#define IPV6_HEADER 40
#define IPV6_MORE_FRAGMENTS 0x0001
#define IPV6_OFFSET 0xfff8

#define UDP_HEADER 8
#define UDP_PORT_VXLAN 4789
#define UDP_PORT_SCTP 9899 /* RFC 6951 */
#define VXLAN_HEADER 8

#define GRE_CHECKSUM 0x80
#define GRE_KEY 0x20
#define GRE_SEQUENCE 0x10
#define GRE_ERSPAN 0x88be

struct fragment {
	uint32_t id;
	uint32_t offset;
	bool more;
};

static void payload_read(struct packet *packet, uint8_t protocol, const uint8_t *data, size_t len);

static void udp_read(struct packet *packet, const uint8_t *data, size_t len)
{
	if (len >= UDP_HEADER && (osmo_load16be(data) == UDP_PORT_SCTP || osmo_load16be(data + 2) == UDP_PORT_SCTP))
		sctp_read(packet, data + UDP_HEADER, len - UDP_HEADER);
	else if (len >= UDP_HEADER + VXLAN_HEADER && osmo_load16be(data + 2) == UDP_PORT_VXLAN)
		ethernet_read(packet, data + UDP_HEADER + VXLAN_HEADER, len - UDP_HEADER - VXLAN_HEADER);
	else
		packet_count(packet, CAPTURE_IGNORED_NOT_SS7);
}

static void gre_read(struct packet *packet, const uint8_t *data, size_t len)
{
	size_t header = 4 + (len ? 4 * __builtin_popcount(data[0] & (GRE_CHECKSUM | GRE_KEY | GRE_SEQUENCE)) : 0);

	if (!packet_has(packet, "GRE", len, header))
		return;
	if (osmo_load16be(data + 2) == GRE_ERSPAN && !(data[0] & GRE_SEQUENCE))
		ethernet_read(packet, data + header, len - header); /* type I has no header of its own */
	else
		ethertype_read(packet, osmo_load16be(data + 2), data + header, len - header);
}

static void fragment_read(struct packet *packet, uint8_t protocol, const struct fragment *fragment, const uint8_t *data,
			  size_t len)
{
	const uint32_t key[] = { packet->source, packet->destination, fragment->id, protocol };
	struct reassembly_piece piece = {
		.key = table_hash(key, sizeof(key), 0),
		.position = fragment->offset,
		.span = len,
		.first = !fragment->offset,
		.last = !fragment->more,
		.quiet = protocol != IPPROTO_SCTP,
		.data = data,
		.len = len,
	};
	uint8_t *whole;

	if (packet->cut) {
		if (piece.quiet)
			packet_count(packet, CAPTURE_IGNORED_NOT_SS7);
		else
			packet_short(packet, "IP", "fragment is cut short");
		return;
	}
	packet_count(packet, CAPTURE_CTR_PIECES);
	whole = reassembly_add(&packet->layers->ip_fragments, &piece, &packet->layers->stamp);
	if (!whole)
		return;
	packet->frame = NULL;
	payload_read(packet, protocol, whole, piece.len);
	talloc_free(whole);
}

static void ipv6_fragment_read(struct packet *packet, const uint8_t *data, size_t len)
{
	struct fragment fragment;

	if (!packet_has(packet, "IPv6", len, 8))
		return;
	fragment.id = osmo_load32be(data + 4);
	fragment.offset = osmo_load16be(data + 2) & IPV6_OFFSET;
	fragment.more = osmo_load16be(data + 2) & IPV6_MORE_FRAGMENTS;
	if (fragment.offset || fragment.more)
		fragment_read(packet, data[0], &fragment, data + 8, len - 8);
	else
		payload_read(packet, data[0], data + 8, len - 8);
}

static void extension_read(struct packet *packet, uint8_t protocol, const uint8_t *data, size_t len)
{
	size_t header = 8 + (len >= 2 ? data[1] * (protocol == IPPROTO_AH ? 4 : 8) : 0);

	if (packet_has(packet, "IP extension", len, header))
		payload_read(packet, data[0], data + header, len - header);
}

static void payload_read(struct packet *packet, uint8_t protocol, const uint8_t *data, size_t len)
{
	if (!packet_descend(packet))
		return;
	switch (protocol) {
	case IPPROTO_SCTP:
		sctp_read(packet, data, len);
		break;
	case IPPROTO_TCP:
		tcp_read(packet, data, len);
		break;
	case IPPROTO_UDP:
		udp_read(packet, data, len);
		break;
	case IPPROTO_GRE:
		gre_read(packet, data, len);
		break;
	case IPPROTO_IPIP:
	case IPPROTO_IPV6:
		ip_read(packet, data, len);
		break;
	case IPPROTO_FRAGMENT:
		ipv6_fragment_read(packet, data, len);
		break;
	case IPPROTO_HOPOPTS:
	case IPPROTO_ROUTING:
	case IPPROTO_DSTOPTS:
	case IPPROTO_AH:
		extension_read(packet, protocol, data, len);
		break;
	default:
		packet_count(packet, CAPTURE_IGNORED_NOT_SS7);
	}
}

/* Drops the link's trailer. Segmentation offload leaves the length at 0. */
static size_t trim(struct packet *packet, size_t len, size_t stated)
{
	packet->cut = stated > len;
	return stated && stated < len ? stated : len;
}

static void ipv4_read(struct packet *packet, const uint8_t *data, size_t len)
{
	size_t header = 4 * (size_t)(data[0] & 0x0f);
	struct fragment fragment;

	if (!packet_has(packet, "IPv4", len, OSMO_MAX(header, (size_t)IPV4_HEADER)))
		return;
	len = trim(packet, len, osmo_load16be(data + 2));
	if (header < IPV4_HEADER || len < header) {
		packet_malformed(packet, "IPv4", "impossible header length");
		return;
	}
	packet->source = osmo_load32be(data + 12);
	packet->destination = osmo_load32be(data + 16);
	fragment.id = osmo_load16be(data + 4);
	fragment.offset = 8 * (osmo_load16be(data + 6) & IPV4_OFFSET);
	fragment.more = osmo_load16be(data + 6) & IPV4_MORE_FRAGMENTS;
	if (fragment.offset || fragment.more)
		fragment_read(packet, data[9], &fragment, data + header, len - header);
	else
		payload_read(packet, data[9], data + header, len - header);
}

static uint32_t ipv6_address_fold(const uint8_t *address)
{
	uint32_t hash = 0;

	for (size_t i = 0; i < sizeof(struct in6_addr); i += 4)
		hash = packet_mix(hash, osmo_load32be(address + i));
	return hash;
}

static void ipv6_read(struct packet *packet, const uint8_t *data, size_t len)
{
	if (!packet_has(packet, "IPv6", len, IPV6_HEADER))
		return;
	packet->source = ipv6_address_fold(data + 8);
	packet->destination = ipv6_address_fold(data + 24);
	payload_read(packet, data[6], data + IPV6_HEADER, trim(packet, len - IPV6_HEADER, osmo_load16be(data + 4)));
}

void ip_read(struct packet *packet, const uint8_t *data, size_t len)
{
	if (!packet_has(packet, "IP", len, 1))
		return;
	if (data[0] >> 4 == 4)
		ipv4_read(packet, data, len);
	else if (data[0] >> 4 == 6)
		ipv6_read(packet, data, len);
	else
		packet_count(packet, CAPTURE_IGNORED_NOT_SS7);
}
