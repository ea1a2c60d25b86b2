/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Private to the capture reader: one frame on its way up through the layers, and what they keep between frames. */
#pragma once

#include <osmocom/core/bits.h>

#include "tcap/capture/capture.h"
#include "tcap/sccp/segments.h"

#define PACKET_DEPTH_MAX 16 /* VLAN tags, MPLS labels and tunnels, together */
#define MTP_LINKS_REMEMBERED 256

enum capture_counter {
	CAPTURE_CTR_FRAMES,
	CAPTURE_CTR_MESSAGES,
	CAPTURE_CTR_PIECES,
	CAPTURE_IGNORED_LINK_TYPE,
	CAPTURE_IGNORED_NOT_SS7,
	CAPTURE_IGNORED_CONTROL,
	CAPTURE_IGNORED_NOT_SCCP,
	CAPTURE_IGNORED_CONNECTION,
	CAPTURE_IGNORED_MANAGEMENT,
	CAPTURE_DROPPED_SNAP_LENGTH,
	CAPTURE_DROPPED_MALFORMED,
	CAPTURE_DROPPED_INCOMPLETE,
};

struct layers {
	struct capture_config config;
	struct rate_ctr_group *counters;
	struct ss7_stamp stamp; /* of the frame in hand */
	struct reassembly ip_fragments;
	struct reassembly sctp_fragments;
	struct reassembly sccp_segments;
	struct table tcp_streams;
	struct llist_head tcp_gaps; /* streams that wait for a segment, longest first */
	int reported_link_type;
	/* The variant last seen on a link, by its hash. Only a hint, so links may share a place. */
	struct mtp_link {
		uint32_t id;
		enum ss7_variant variant;
	} mtp_links[MTP_LINKS_REMEMBERED];
};

struct packet {
	struct layers *layers;
	const struct capture_frame *frame; /* NULL where the octets come from several frames */
	/* Each layer mixes its addresses into these. */
	uint32_t source;
	uint32_t destination;
	uint32_t channel;
	unsigned int depth;
	bool cut; /* the IP packet is longer than what was captured of it */
};

void layers_init(struct layers *layers, void *ctx, const struct capture_config *config);
void layers_expire(struct layers *layers);
void layers_flush(struct layers *layers);
void layers_report(struct layers *layers, const struct ss7_stamp *stamp, enum capture_counter counter,
		   const char *format, ...) __attribute__((format(printf, 4, 5)));

void packet_count(const struct packet *packet, enum capture_counter counter);
void packet_malformed(const struct packet *packet, const char *layer, const char *cause);
/* The same where octets are missing, which the snap length may explain. */
void packet_short(const struct packet *packet, const char *layer, const char *cause);
/* Reports a header of `need` octets that is not all there. */
bool packet_has(const struct packet *packet, const char *layer, size_t len, size_t need);
/* Goes one tag or tunnel deeper, or reports that there are too many. */
bool packet_descend(struct packet *packet);

static inline uint32_t packet_mix(uint32_t hash, uint32_t value)
{
	hash = (hash ^ value) * 0x9e3779b1u;
	return hash ^ hash >> 15;
}

/* SCTP's header begins with the two ports, as TCP's does. */
static inline void packet_add_ports(struct packet *packet, const uint8_t *header)
{
	packet->source = packet_mix(packet_mix(0, packet->source), osmo_load16be(header));
	packet->destination = packet_mix(packet_mix(0, packet->destination), osmo_load16be(header + 2));
}

typedef void layer_fn(struct packet *packet, const uint8_t *data, size_t len);

layer_fn ethernet_read, ip_read, sctp_read, tcp_read, ipa_read, sigtran_read;
layer_fn mtp2_read, mtp2_read_with_header, mtp3_read, sccp_read;

/* NULL for a link type that we cannot read. */
layer_fn *link_layer_find(int link_type);
void ethertype_read(struct packet *packet, uint16_t type, const uint8_t *data, size_t len);

void tcp_init(struct layers *layers, void *ctx);
/* Stops waiting for segments that were missed before `now`. */
void tcp_expire(struct layers *layers, int64_t now);
void tcp_flush(struct layers *layers);

/* Whether the octets begin with a sound SIGTRAN header. */
bool sigtran_recognise(const uint8_t *data, size_t len);
bool sigtran_find_parameter(const struct sccp_part *parameters, uint16_t tag, struct sccp_part *value);
void sua_read(struct packet *packet, bool returned, const struct sccp_part *parameters);

/* The routing label of M3UA's protocol data, or of MTP3. */
struct mtp_label {
	uint32_t opc;
	uint32_t dpc;
	uint8_t sls;
};

void mtp_user_read(struct packet *packet, uint8_t service, const struct mtp_label *label, const uint8_t *data,
		   size_t len);
/* Sets the stamp and the label, which may be NULL, and zeroes the rest. */
void unitdata_begin(struct sccp_unitdata *unitdata, const struct packet *packet, const struct mtp_label *label);
/* Reassembles, and hands whole messages to the reader's user. */
void unitdata_deliver(struct sccp_unitdata *unitdata, const struct packet *packet, const struct sccp_segment *segment);
