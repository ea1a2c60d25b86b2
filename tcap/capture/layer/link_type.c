/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Link layers, by their LINKTYPE_ numbers, and what an EtherType can name. */
#include <string.h>

#include "tcap/capture/layer/packet.h"

enum ethertype {
	ETHERTYPE_IPV4 = 0x0800,
	ETHERTYPE_ERSPAN_3 = 0x22eb,
	ETHERTYPE_BRIDGED = 0x6558,
	ETHERTYPE_VLAN = 0x8100,
	ETHERTYPE_IPV6 = 0x86dd,
	ETHERTYPE_MPLS = 0x8847,
	ETHERTYPE_SERVICE_VLAN = 0x88a8,
	ETHERTYPE_ERSPAN_2 = 0x88be,
	ETHERTYPE_OLD_QINQ = 0x9100,
	ETHERTYPE_OLD_QINQ_2 = 0x9200,
};

#define EXPORTED_END 0
#define EXPORTED_PROTOCOL 12

/* Reads past a header that holds the EtherType of what follows it. */
static void typed_header_read(struct packet *packet, const char *layer, size_t type_at, size_t header,
			      const uint8_t *data, size_t len)
{
	if (packet_has(packet, layer, len, header))
		ethertype_read(packet, osmo_load16be(data + type_at), data + header, len - header);
}

void ethernet_read(struct packet *packet, const uint8_t *data, size_t len)
{
	typed_header_read(packet, "Ethernet", 12, 14, data, len);
}

static void cooked_read(struct packet *packet, const uint8_t *data, size_t len)
{
	typed_header_read(packet, "Linux cooked capture", 14, 16, data, len);
}

static void cooked2_read(struct packet *packet, const uint8_t *data, size_t len)
{
	typed_header_read(packet, "Linux cooked capture", 0, 20, data, len);
}

static void cisco_hdlc_read(struct packet *packet, const uint8_t *data, size_t len)
{
	typed_header_read(packet, "Cisco HDLC", 2, 4, data, len);
}

static bool is_ip(const uint8_t *data, size_t len)
{
	return len && (data[0] >> 4 == 4 || data[0] >> 4 == 6);
}

/* The address family's value differs between systems, but IP names its own version. */
static void loopback_read(struct packet *packet, const uint8_t *data, size_t len)
{
	if (packet_has(packet, "loopback", len, 4))
		ip_read(packet, data + 4, len - 4);
}

static void mpls_read(struct packet *packet, const uint8_t *data, size_t len)
{
	if (!packet_has(packet, "MPLS", len, 4))
		return;
	if (!(data[2] & 1))
		ethertype_read(packet, ETHERTYPE_MPLS, data + 4, len - 4);
	else if (is_ip(data + 4, len - 4))
		ip_read(packet, data + 4, len - 4);
	else
		packet_count(packet, CAPTURE_IGNORED_NOT_SS7);
}

static void erspan_read(struct packet *packet, uint16_t type, const uint8_t *data, size_t len)
{
	size_t header = type == ETHERTYPE_ERSPAN_2 ? 8 : 12;

	if (type == ETHERTYPE_ERSPAN_3 && len >= header && (data[11] & 1))
		header += 8; /* the platform's sub-header */
	if (packet_has(packet, "ERSPAN", len, header))
		ethernet_read(packet, data + header, len - header);
}

void ethertype_read(struct packet *packet, uint16_t type, const uint8_t *data, size_t len)
{
	if (type == ETHERTYPE_IPV4 || type == ETHERTYPE_IPV6) {
		ip_read(packet, data, len);
		return;
	}
	if (!packet_descend(packet))
		return;
	switch (type) {
	case ETHERTYPE_VLAN:
	case ETHERTYPE_SERVICE_VLAN:
	case ETHERTYPE_OLD_QINQ:
	case ETHERTYPE_OLD_QINQ_2:
		typed_header_read(packet, "VLAN", 2, 4, data, len);
		break;
	case ETHERTYPE_MPLS:
		mpls_read(packet, data, len);
		break;
	case ETHERTYPE_BRIDGED:
		ethernet_read(packet, data, len);
		break;
	case ETHERTYPE_ERSPAN_2:
	case ETHERTYPE_ERSPAN_3:
		erspan_read(packet, type, data, len);
		break;
	default:
		packet_count(packet, CAPTURE_IGNORED_NOT_SS7);
	}
}

static layer_fn *exported_protocol_find(const uint8_t *name, size_t len)
{
	static const struct {
		const char *name;
		layer_fn *read;
	} protocols[] = {
		{ "ip", ip_read },	  { "ipv6", ip_read },	    { "sctp", sctp_read },   { "m2pa", sigtran_read },
		{ "m2ua", sigtran_read }, { "m3ua", sigtran_read }, { "sua", sigtran_read }, { "mtp2", mtp2_read },
		{ "mtp3", mtp3_read },	  { "sccp", sccp_read },
	};

	len = strnlen((const char *)name, len);
	for (size_t i = 0; i < ARRAY_SIZE(protocols); i++) {
		if (strlen(protocols[i].name) == len && !memcmp(protocols[i].name, name, len))
			return protocols[i].read;
	}
	return NULL;
}

/* Wireshark's "Export PDUs to File": tagged values, one of which names the protocol. */
static void exported_read(struct packet *packet, const uint8_t *data, size_t len)
{
	layer_fn *read = NULL;
	uint16_t tag;

	do {
		size_t size = 4 + (len >= 4 ? osmo_load16be(data + 2) : 0);

		if (!packet_has(packet, "exported PDU", len, size))
			return;
		tag = osmo_load16be(data);
		if (tag == EXPORTED_PROTOCOL)
			read = exported_protocol_find(data + 4, size - 4);
		data += size;
		len -= size;
	} while (tag != EXPORTED_END);
	if (read)
		read(packet, data, len);
	else
		packet_count(packet, CAPTURE_IGNORED_NOT_SS7);
}

layer_fn *link_layer_find(int link_type)
{
	static const struct {
		int type;
		layer_fn *read;
	} layers[] = {
		{ 1, ethernet_read },
		{ 113, cooked_read },
		{ 276, cooked2_read },
		{ 0, loopback_read },
		{ 108, loopback_read },
		{ 101, ip_read },
		{ 12, ip_read }, /* DLT_RAW, as a tap gives it and as old files have it */
		{ 14, ip_read },
		{ 228, ip_read },
		{ 229, ip_read },
		{ 104, cisco_hdlc_read },
		{ 139, mtp2_read_with_header },
		{ 140, mtp2_read },
		{ 141, mtp3_read },
		{ 142, sccp_read },
		{ 248, sctp_read },
		{ 252, exported_read },
	};

	for (size_t i = 0; i < ARRAY_SIZE(layers); i++) {
		if (layers[i].type == link_type)
			return layers[i].read;
	}
	return NULL;
}
