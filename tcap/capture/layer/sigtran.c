/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The adaptation layers that share one common header: M3UA (RFC 4666), M2UA (RFC 3331), M2PA (RFC 4165) and SUA. */
#include "tcap/capture/layer/packet.h"

#define COMMON_HEADER 8
#define VERSION 1
#define PARAMETER_HEADER 4
#define PADDING_MAX 3

enum message_class {
	CLASS_M3UA_TRANSFER = 1,
	CLASS_M2UA_ADAPTATION = 6,
	CLASS_SUA_CONNECTIONLESS = 7,
	CLASS_SUA_CONNECTION = 8,
	CLASS_M2PA = 11,
};

#define TYPE_DATA 1 /* in each of those classes */
#define TYPE_SUA_RETURN 2

#define M3UA_PROTOCOL_DATA 0x0210
#define M3UA_DRAFT_PROTOCOL_DATA 0x0002 /* before the RFC, it held an MTP3 message */
#define M3UA_LABEL 12
#define M2UA_INTERFACE 0x0001
#define M2UA_PROTOCOL_DATA 0x0300
#define M2UA_TTC_PROTOCOL_DATA 0x0301 /* begins with a priority octet */
#define M2PA_HEADER 8

static bool find_aligned(const struct sccp_part *parameters, uint16_t tag, size_t padding, struct sccp_part *value)
{
	for (size_t at = 0; at + PARAMETER_HEADER <= parameters->len;) {
		const uint8_t *parameter = parameters->data + at;
		size_t len = osmo_load16be(parameter + 2);

		if (len < PARAMETER_HEADER || len > parameters->len - at)
			return false;
		if (osmo_load16be(parameter) == tag) {
			*value = (struct sccp_part){ parameter + PARAMETER_HEADER, len - PARAMETER_HEADER };
			return true;
		}
		at += (len + padding) & ~padding;
	}
	return false;
}

/* Parameters should be padded to four octets; some stacks leave that out. */
bool sigtran_find_parameter(const struct sccp_part *parameters, uint16_t tag, struct sccp_part *value)
{
	return find_aligned(parameters, tag, PADDING_MAX, value) || find_aligned(parameters, tag, 0, value);
}

static void m3ua_read(struct packet *packet, const struct sccp_part *parameters)
{
	struct sccp_part value;

	if (sigtran_find_parameter(parameters, M3UA_PROTOCOL_DATA, &value) && value.len >= M3UA_LABEL) {
		const struct mtp_label label = { osmo_load32be(value.data), osmo_load32be(value.data + 4),
						 value.data[11] };

		mtp_user_read(packet, value.data[8], &label, value.data + M3UA_LABEL, value.len - M3UA_LABEL);
	} else if (sigtran_find_parameter(parameters, M3UA_DRAFT_PROTOCOL_DATA, &value)) {
		mtp3_read(packet, value.data, value.len);
	} else {
		packet_malformed(packet, "M3UA", "DATA has no whole protocol data parameter");
	}
}

static void m2ua_read(struct packet *packet, const struct sccp_part *parameters)
{
	struct sccp_part value;

	if (sigtran_find_parameter(parameters, M2UA_INTERFACE, &value) && value.len == 4)
		packet->channel = osmo_load32be(value.data);
	if (sigtran_find_parameter(parameters, M2UA_PROTOCOL_DATA, &value))
		mtp3_read(packet, value.data, value.len);
	else if (sigtran_find_parameter(parameters, M2UA_TTC_PROTOCOL_DATA, &value) && value.len)
		mtp3_read(packet, value.data + 1, value.len - 1);
	else
		packet_malformed(packet, "M2UA", "DATA has no whole protocol data parameter");
}

static void m2pa_read(struct packet *packet, const struct sccp_part *body)
{
	const size_t header = M2PA_HEADER + 1; /* and the priority octet */

	if (body->len > header)
		mtp3_read(packet, body->data + header, body->len - header);
	else if (packet_has(packet, "M2PA", body->len, M2PA_HEADER))
		packet_count(packet, CAPTURE_IGNORED_CONTROL);
}

static void message_read(struct packet *packet, uint8_t class, uint8_t type, const struct sccp_part *body)
{
	if (class == CLASS_M3UA_TRANSFER && type == TYPE_DATA)
		m3ua_read(packet, body);
	else if (class == CLASS_M2UA_ADAPTATION && type == TYPE_DATA)
		m2ua_read(packet, body);
	else if (class == CLASS_M2PA && type == TYPE_DATA)
		m2pa_read(packet, body);
	else if (class == CLASS_SUA_CONNECTIONLESS && (type == TYPE_DATA || type == TYPE_SUA_RETURN))
		sua_read(packet, type == TYPE_SUA_RETURN, body);
	else
		packet_count(packet,
			     class == CLASS_SUA_CONNECTION ? CAPTURE_IGNORED_CONNECTION : CAPTURE_IGNORED_CONTROL);
}

/* The stated length may count padding that was never sent. */
static bool length_fits(const uint8_t *data, size_t len)
{
	size_t stated = osmo_load32be(data + 4);

	return stated >= COMMON_HEADER && stated <= len + PADDING_MAX;
}

bool sigtran_recognise(const uint8_t *data, size_t len)
{
	return len >= COMMON_HEADER && data[0] == VERSION && !data[1] && data[2] <= CLASS_M2PA &&
	       length_fits(data, len);
}

void sigtran_read(struct packet *packet, const uint8_t *data, size_t len)
{
	if (!packet_has(packet, "SIGTRAN", len, COMMON_HEADER))
		return;
	if (data[0] != VERSION) {
		packet_malformed(packet, "SIGTRAN", "unknown version");
		return;
	}
	if (!length_fits(data, len)) {
		packet_short(packet, "SIGTRAN", "message length does not match the data");
		return;
	}
	/* Some stacks write several messages into one SCTP message. */
	do {
		size_t size = OSMO_MIN(len, (size_t)osmo_load32be(data + 4));

		message_read(packet, data[2], data[3],
			     &(struct sccp_part){ data + COMMON_HEADER, size - COMMON_HEADER });
		while (size < len && size % 4 && !data[size])
			size++;
		data += size;
		len -= size;
	} while (sigtran_recognise(data, len));
}
