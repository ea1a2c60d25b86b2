/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * MTP2, MTP3 and the step into SCCP. Nothing on the wire names the variant, but only the right length of routing label
 * leaves behind it an SCCP message whose parts fit together. What a link used last is tried first, and settles what a
 * single message cannot: whether one that fits no variant is damaged or just not ours.
 */
#include "tcap/capture/layer/packet.h"
#include "tcap/sccp/protocol.h"

#define SERVICE_MASK 0x0f
#define SERVICE_SCCP 3

#define MTP2_HEADER 3
#define MTP2_LI_MASK 0x3f /* and the value that stands for any longer unit */
#define MTP2_ANNEX_A_HEADER 6
#define MTP2_ANNEX_A_LI_MASK 0x1ff
#define MTP2_MSU_MIN 3
#define MTP2_CHECK_BITS 2
#define PSEUDO_HEADER 4

static const uint8_t label_lens[] = { [SS7_ITU] = 4, [SS7_ANSI] = 7, [SS7_JAPAN] = 5, [SS7_CHINA] = 7 };

static struct mtp_label label_decode(enum ss7_variant variant, const uint8_t *data)
{
	uint32_t bits = osmo_load32le(data);

	if (variant == SS7_ITU)
		return (struct mtp_label){ .dpc = bits & 0x3fff, .opc = (bits >> 14) & 0x3fff, .sls = bits >> 28 };
	if (variant == SS7_JAPAN)
		return (struct mtp_label){ .dpc = bits & 0xffff, .opc = bits >> 16, .sls = data[4] & 0x0f };
	return (struct mtp_label){ .dpc = bits & 0xffffff, .opc = osmo_load32le_ext(data + 3, 3), .sls = data[6] };
}

/* The same in both directions, and never 0. */
static uint32_t link_id(const struct packet *packet)
{
	return packet_mix(packet->source + packet->destination, packet->channel) | 1u << 31;
}

static struct mtp_link *link_place(const struct packet *packet)
{
	return &packet->layers->mtp_links[link_id(packet) % MTP_LINKS_REMEMBERED];
}

/* Gives ITU, and false, for a link that has shown nothing yet. */
static bool link_variant(const struct packet *packet, enum ss7_variant *variant)
{
	const struct capture_config *config = &packet->layers->config;
	const struct mtp_link *link = link_place(packet);
	bool known = link->id == link_id(packet);

	*variant = known ? link->variant : SS7_ITU;
	if (config->force_variant)
		*variant = config->variant;
	return known || config->force_variant;
}

static void parts_read(struct packet *packet, const struct mtp_label *label, enum ss7_variant variant,
		       const struct sccp_parts *parts)
{
	struct sccp_unitdata unitdata;
	const char *error;

	unitdata_begin(&unitdata, packet, label);
	unitdata.variant = variant;
	error = packet->layers->config.force_variant ? sccp_decode(&unitdata, parts)
						     : sccp_decode_any(&unitdata, parts);
	if (error) {
		packet_malformed(packet, "SCCP", error);
		return;
	}
	if (parts->tight)
		*link_place(packet) = (struct mtp_link){ link_id(packet), unitdata.variant };
	unitdata_deliver(&unitdata, packet, &parts->segment);
}

static void message_read(struct packet *packet, const struct mtp_label *label, enum ss7_variant variant,
			 const uint8_t *data, size_t len)
{
	struct sccp_parts parts;
	const char *error = sccp_split(&parts, data, len);

	if (!error)
		parts_read(packet, label, variant, &parts);
	else if (len && sccp_is_connection_oriented(data[0]))
		packet_count(packet, CAPTURE_IGNORED_CONNECTION);
	else
		packet_short(packet, "SCCP", error);
}

void mtp_user_read(struct packet *packet, uint8_t service, const struct mtp_label *label, const uint8_t *data,
		   size_t len)
{
	enum ss7_variant variant;

	if (service != SERVICE_SCCP) {
		packet_count(packet, CAPTURE_IGNORED_NOT_SCCP);
		return;
	}
	link_variant(packet, &variant);
	message_read(packet, label, variant, data, len);
}

void sccp_read(struct packet *packet, const uint8_t *data, size_t len)
{
	mtp_user_read(packet, SERVICE_SCCP, NULL, data, len);
}

enum fit {
	FIT_NONE,
	FIT_CONNECTION, /* a type of connection-oriented message, as one octet in 18 is */
	FIT_HEADER,	/* it begins as a connectionless message does */
	FIT_LOOSE,
	FIT_TIGHT,
};

static enum fit label_fit(enum ss7_variant variant, const uint8_t *data, size_t len)
{
	const uint8_t *message = data + OSMO_MIN(len, (size_t)label_lens[variant]);
	struct sccp_parts parts;

	len -= message - data;
	if (len < 2)
		return FIT_NONE;
	if (!sccp_split(&parts, message, len))
		return parts.tight ? FIT_TIGHT : FIT_LOOSE;
	if (sccp_is_connectionless(message[0]) && (message[1] & ~SCCP_RETURN_ON_ERROR) <= 1)
		return FIT_HEADER;
	return sccp_is_connection_oriented(message[0]) ? FIT_CONNECTION : FIT_NONE;
}

static enum ss7_variant label_variant(const struct packet *packet, const uint8_t *data, size_t len)
{
	enum ss7_variant best;
	bool known = link_variant(packet, &best);
	enum fit best_fit;

	if (packet->layers->config.force_variant)
		return best;
	best_fit = label_fit(best, data, len);
	if (known && best_fit != FIT_NONE && best_fit < FIT_LOOSE)
		best_fit = FIT_LOOSE;
	for (enum ss7_variant variant = SS7_ITU; variant <= SS7_JAPAN && best_fit != FIT_TIGHT; variant++) {
		enum fit fit = label_fit(variant, data, len);

		if (fit > best_fit && (!known || fit >= FIT_HEADER)) {
			best = variant;
			best_fit = fit;
		}
	}
	return best;
}

void mtp3_read(struct packet *packet, const uint8_t *data, size_t len)
{
	enum ss7_variant variant;
	struct mtp_label label;
	size_t header;

	if (!packet_has(packet, "MTP3", len, 1))
		return;
	if ((data[0] & SERVICE_MASK) != SERVICE_SCCP) {
		packet_count(packet, CAPTURE_IGNORED_NOT_SCCP);
		return;
	}
	variant = label_variant(packet, data + 1, len - 1);
	header = 1 + label_lens[variant];
	if (!packet_has(packet, "MTP3", len, header))
		return;
	label = label_decode(variant, data + 1);
	message_read(packet, &label, variant, data + header, len - header);
}

/* The length indicator is not used to cut: SCCP finds its own end, with or without check bits behind it. */
static void signal_unit_read(struct packet *packet, bool annex_a, const uint8_t *data, size_t len)
{
	size_t header = annex_a ? MTP2_ANNEX_A_HEADER : MTP2_HEADER;

	if (!packet_has(packet, "MTP2", len, header))
		return;
	if ((annex_a ? osmo_load16le(data + 4) & MTP2_ANNEX_A_LI_MASK : data[2] & MTP2_LI_MASK) < MTP2_MSU_MIN)
		packet_count(packet, CAPTURE_IGNORED_CONTROL);
	else
		mtp3_read(packet, data + header, len - header);
}

static bool indicator_fits(size_t indicator, size_t len)
{
	return len == indicator || len == indicator + MTP2_CHECK_BITS;
}

/* High-speed links (Q.703 annex A) have longer sequence numbers, and only the length indicator shows it. */
static bool is_annex_a(const uint8_t *data, size_t len)
{
	size_t basic;

	if (len < MTP2_ANNEX_A_HEADER ||
	    !indicator_fits(osmo_load16le(data + 4) & MTP2_ANNEX_A_LI_MASK, len - MTP2_ANNEX_A_HEADER))
		return false;
	basic = data[2] & MTP2_LI_MASK;
	if (basic == MTP2_LI_MASK ? len < MTP2_HEADER + basic : !indicator_fits(basic, len - MTP2_HEADER))
		return true;
	return (data[MTP2_HEADER] & SERVICE_MASK) != SERVICE_SCCP && len > MTP2_ANNEX_A_HEADER &&
	       (data[MTP2_ANNEX_A_HEADER] & SERVICE_MASK) == SERVICE_SCCP;
}

void mtp2_read(struct packet *packet, const uint8_t *data, size_t len)
{
	signal_unit_read(packet, is_annex_a(data, len), data, len);
}

/* The pseudo-header holds the direction, whether annex A is used (0 no, 1 yes, 2 unknown) and the link's number. */
void mtp2_read_with_header(struct packet *packet, const uint8_t *data, size_t len)
{
	const uint8_t *unit;

	if (!packet_has(packet, "MTP2", len, PSEUDO_HEADER))
		return;
	packet->channel = packet_mix(packet->channel, osmo_load16be(data + 2));
	unit = data + PSEUDO_HEADER;
	len -= PSEUDO_HEADER;
	signal_unit_read(packet, data[1] > 1 ? is_annex_a(unit, len) : data[1], unit, len);
}
