/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/link/m3ua.h"

#include <netinet/in.h>
#include <netinet/sctp.h>
#include <string.h>

#include <osmocom/core/bits.h>
#include <osmocom/sigtran/protocol/m3ua.h>
#include <osmocom/sigtran/protocol/mtp.h>

#define PARAMETER_HEADER 4
#define LABEL 12
#define DATA_MESSAGE (M3UA_VERSION << 24 | M3UA_MSGC_XFER << 8 | M3UA_XFER_DATA)

static uint8_t *put32(uint8_t *at, uint32_t value)
{
	osmo_store32be(value, at);
	return at + 4;
}

size_t m3ua_data_encode(uint8_t *out, const struct mtp_message *message, uint32_t routing_context,
			uint8_t network_indicator)
{
	uint8_t *at = out + M3UA_HEADER;

	if (routing_context)
		at = put32(put32(at, M3UA_IEI_ROUTE_CTX << 16 | (PARAMETER_HEADER + 4)), routing_context);
	at = put32(at, M3UA_IEI_PROT_DATA << 16 | (PARAMETER_HEADER + LABEL + message->len));
	at = put32(put32(at, message->opc), message->dpc);
	at = put32(at, MTP_SI_SCCP << 24 | network_indicator << 16 | message->sls);
	at = mempcpy(at, message->data, message->len);
	while ((at - out) % 4)
		*at++ = 0;
	put32(put32(out, DATA_MESSAGE), at - out);
	return at - out;
}

struct msgb *m3ua_asptm_encode(uint8_t type, uint32_t traffic_mode)
{
	struct msgb *msg = msgb_alloc(M3UA_HEADER + PARAMETER_HEADER + 4, "ASPTM");

	OSMO_ASSERT(msg);
	msgb_put_u32(msg, M3UA_VERSION << 24 | M3UA_MSGC_ASPTM << 8 | type);
	msgb_put_u32(msg, M3UA_HEADER + (traffic_mode ? PARAMETER_HEADER + 4 : 0));
	if (traffic_mode) {
		msgb_put_u32(msg, M3UA_IEI_TRAF_MODE_TYP << 16 | (PARAMETER_HEADER + 4));
		msgb_put_u32(msg, traffic_mode);
	}
	return msg;
}

struct sccp_part m3ua_parameter(struct sccp_part parameters, uint16_t tag)
{
	for (size_t at = 0; at + PARAMETER_HEADER <= parameters.len;) {
		size_t size = osmo_load16be(parameters.data + at + 2);

		if (size < PARAMETER_HEADER || size > parameters.len - at)
			break;
		if (osmo_load16be(parameters.data + at) == tag)
			return (struct sccp_part){ parameters.data + at + PARAMETER_HEADER, size - PARAMETER_HEADER };
		at += (size + 3) & ~(size_t)3;
	}
	return (struct sccp_part){ 0 };
}

static void data_decode(struct mtp_message *message, const uint8_t *data, size_t len)
{
	struct sccp_part value =
		m3ua_parameter((struct sccp_part){ data + M3UA_HEADER, len - M3UA_HEADER }, M3UA_IEI_PROT_DATA);

	if (value.len < LABEL)
		return;
	*message = (struct mtp_message){
		.opc = osmo_load32be(value.data),
		.dpc = osmo_load32be(value.data + 4),
		.other_user = value.data[8] != MTP_SI_SCCP,
		.sls = value.data[11],
		.data = value.data + LABEL,
		.len = value.len - LABEL,
	};
}

bool m3ua_data_read(struct mtp_message *message, uint8_t buffer[M3UA_DATA_MAX], int fd)
{
	struct iovec data = { buffer, M3UA_HEADER };
	struct msghdr header = { .msg_iov = &data, .msg_iovlen = 1 };
	ssize_t len = recvmsg(fd, &header, MSG_PEEK | MSG_DONTWAIT);

	if (len != M3UA_HEADER || (header.msg_flags & MSG_NOTIFICATION) || osmo_load32be(buffer) != DATA_MESSAGE)
		return false;
	*message = (struct mtp_message){ 0 };
	data.iov_len = M3UA_DATA_MAX;
	len = recvmsg(fd, &header, MSG_DONTWAIT);
	if (len >= M3UA_HEADER && (header.msg_flags & MSG_EOR))
		data_decode(message, buffer, len);
	while (len > 0 && !(header.msg_flags & MSG_EOR))
		len = recvmsg(fd, &header, MSG_DONTWAIT);
	return true;
}
