/* SPDX-License-Identifier: GPL-3.0-or-later */
/* SUA's connectionless messages (RFC 3868, 3.2), which hold what SCCP would, as parameters. */
#include "tcap/capture/layer/packet.h"
#include "tcap/sccp/address.h"
#include "tcap/sccp/protocol.h"

enum sua_tag {
	SUA_SOURCE = 0x0102,
	SUA_DESTINATION = 0x0103,
	SUA_CAUSE = 0x0106,
	SUA_DATA = 0x010b,
	SUA_PROTOCOL_CLASS = 0x0115,
	SUA_SEQUENCE_CONTROL = 0x0116,
	SUA_SEGMENTATION = 0x0117,
	SUA_GLOBAL_TITLE = 0x8001,
	SUA_POINT_CODE = 0x8002,
	SUA_SUBSYSTEM = 0x8003,
};

#define ADDRESS_HEADER 4
#define ROUTE_ON_GT 1
#define TITLE_HEADER 8

/* Leaves `number` alone if the parameter is absent. */
static bool find_number(const struct sccp_part *parameters, uint16_t tag, uint32_t *number)
{
	struct sccp_part value;

	if (!sigtran_find_parameter(parameters, tag, &value) || value.len < 4)
		return false;
	*number = osmo_load32be(value.data);
	return true;
}

static bool title_decode(struct sccp_addr *addr, const struct sccp_part *title)
{
	if (title->len < TITLE_HEADER || title->data[4] > 2 * (title->len - TITLE_HEADER))
		return false;
	addr->gti = title->data[3] & 0x0f;
	addr->translation_type = title->data[5];
	addr->numbering_plan = title->data[6] & 0x0f;
	addr->nature = title->data[7] & 0x7f;
	return sccp_addr_set_digits(addr, title->data + TITLE_HEADER, title->data[4]);
}

static bool address_decode(struct sccp_addr *addr, const struct sccp_part *parameters, uint16_t tag)
{
	struct sccp_part value, fields, title;
	uint32_t ssn = 0;

	if (!sigtran_find_parameter(parameters, tag, &value) || value.len < ADDRESS_HEADER)
		return false;
	fields = (struct sccp_part){ value.data + ADDRESS_HEADER, value.len - ADDRESS_HEADER };
	addr->route_on_gt = osmo_load16be(value.data) == ROUTE_ON_GT;
	addr->has_pc = find_number(&fields, SUA_POINT_CODE, &addr->pc);
	addr->has_ssn = find_number(&fields, SUA_SUBSYSTEM, &ssn);
	addr->ssn = ssn;
	return !sigtran_find_parameter(&fields, SUA_GLOBAL_TITLE, &title) || title_decode(addr, &title);
}

/* SUA's addresses have no variant, so name the ITU coding that can hold their point codes. */
static enum ss7_variant variant_for(const struct sccp_unitdata *unitdata)
{
	uint32_t bits = unitdata->called.pc | unitdata->calling.pc;

	if (bits >> 16)
		return SS7_CHINA;
	return bits >> 14 ? SS7_JAPAN : SS7_ITU;
}

void sua_read(struct packet *packet, bool returned, const struct sccp_part *parameters)
{
	uint32_t class = 0, cause = 0, sequence = 0;
	struct sccp_segment segment = { 0 };
	struct sccp_unitdata unitdata;
	struct sccp_part value;

	unitdata_begin(&unitdata, packet, NULL);
	if (!address_decode(&unitdata.calling, parameters, SUA_SOURCE) ||
	    !address_decode(&unitdata.called, parameters, SUA_DESTINATION)) {
		packet_malformed(packet, "SUA", "an address is missing or malformed");
		return;
	}
	if (sigtran_find_parameter(parameters, SUA_SEGMENTATION, &value) && value.len >= SCCP_SEGMENTATION_LEN)
		segment = sccp_segment_decode(value.data);
	if (!sigtran_find_parameter(parameters, SUA_DATA, &value) || value.len > SCCP_DATA_MAX) {
		if (returned)
			packet_count(packet, CAPTURE_IGNORED_CONTROL); /* a return need not bring the data back */
		else
			packet_malformed(packet, "SUA", "the data parameter is missing or too long");
		return;
	}
	find_number(parameters, SUA_PROTOCOL_CLASS, &class);
	find_number(parameters, SUA_CAUSE, &cause);
	find_number(parameters, SUA_SEQUENCE_CONTROL, &sequence);
	unitdata.variant = variant_for(&unitdata);
	unitdata.sls = sequence;
	unitdata.protocol_class = class & 1;
	unitdata.return_on_error = class & SCCP_RETURN_ON_ERROR;
	unitdata.returned = returned;
	unitdata.return_cause = cause;
	unitdata.data = value.data;
	unitdata.len = value.len;
	unitdata_deliver(&unitdata, packet, &segment);
}
