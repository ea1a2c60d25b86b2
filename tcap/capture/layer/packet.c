/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/capture/layer/packet.h"

#include <stdarg.h>
#include <stdio.h>
#include <talloc.h>

#include "tcap/counters.h"

static const struct rate_ctr_desc counter_descs[] = {
	[CAPTURE_CTR_FRAMES] = { "frames", "Frames read" },
	[CAPTURE_CTR_MESSAGES] = { "messages", "Whole SCCP messages found" },
	[CAPTURE_CTR_PIECES] = { "pieces", "IP fragments, SCTP fragments and SCCP segments" },
	[CAPTURE_IGNORED_LINK_TYPE] = { "ignored:link_type", "Frames of an unknown link type" },
	[CAPTURE_IGNORED_NOT_SS7] = { "ignored:not_ss7", "Packets that carry no SS7" },
	[CAPTURE_IGNORED_CONTROL] = { "ignored:control", "Acknowledgements, heartbeats and link management" },
	[CAPTURE_IGNORED_NOT_SCCP] = { "ignored:not_sccp", "Messages for other MTP users, such as ISUP" },
	[CAPTURE_IGNORED_CONNECTION] = { "ignored:sccp_connection", "Connection-oriented SCCP messages" },
	[CAPTURE_IGNORED_MANAGEMENT] = { "ignored:sccp_management", "SCCP management messages" },
	[CAPTURE_DROPPED_SNAP_LENGTH] = { "dropped:snap_length", "Frames cut by the capture's snap length" },
	[CAPTURE_DROPPED_MALFORMED] = { "dropped:malformed", "Messages that are malformed below TCAP" },
	[CAPTURE_DROPPED_INCOMPLETE] = { "dropped:incomplete", "Messages that lack a fragment or segment" },
};

static const struct rate_ctr_group_desc counter_group = COUNTER_GROUP("capture", "Captures and taps", counter_descs);

void layers_report(struct layers *layers, const struct ss7_stamp *stamp, enum capture_counter counter,
		   const char *format, ...)
{
	char cause[160];
	va_list args;

	rate_ctr_inc2(layers->counters, counter);
	if (!layers->config.problem)
		return;
	va_start(args, format);
	vsnprintf(cause, sizeof(cause), format, args);
	va_end(args);
	layers->config.problem(layers->config.priv, stamp, cause);
}

static void ip_lost(void *layers, const struct ss7_stamp *stamp, const char *why)
{
	layers_report(layers, stamp, CAPTURE_DROPPED_INCOMPLETE, "IP: a packet in fragments %s", why);
}

static void sctp_lost(void *layers, const struct ss7_stamp *stamp, const char *why)
{
	layers_report(layers, stamp, CAPTURE_DROPPED_INCOMPLETE, "SCTP: a message in fragments %s", why);
}

static void sccp_lost(void *layers, const struct ss7_stamp *stamp, const char *why)
{
	layers_report(layers, stamp, CAPTURE_DROPPED_INCOMPLETE, "SCCP: a message in segments %s", why);
}

void layers_init(struct layers *layers, void *ctx, const struct capture_config *config)
{
	*layers = (struct layers){ .config = *config, .reported_link_type = -1 };
	layers->counters = counters_create(ctx, &counter_group);
	if (config->name)
		rate_ctr_group_set_name(layers->counters, config->name);
	reassembly_init(&layers->ip_fragments, ctx, &(struct reassembly_config){ UINT16_MAX, ip_lost, .priv = layers });
	reassembly_init(&layers->sctp_fragments, ctx,
			&(struct reassembly_config){ UINT16_MAX, sctp_lost, .priv = layers });
	reassembly_init(&layers->sccp_segments, ctx,
			&(struct reassembly_config){ SCCP_DATA_MAX, sccp_lost, .priv = layers });
	tcp_init(layers, ctx);
}

void layers_expire(struct layers *layers)
{
	reassembly_expire(&layers->ip_fragments, layers->stamp.now);
	reassembly_expire(&layers->sctp_fragments, layers->stamp.now);
	tcp_expire(layers, layers->stamp.now);
	reassembly_expire(&layers->sccp_segments, layers->stamp.now);
}

void layers_flush(struct layers *layers)
{
	reassembly_flush(&layers->ip_fragments);
	reassembly_flush(&layers->sctp_fragments);
	tcp_flush(layers);
	reassembly_flush(&layers->sccp_segments);
}

void packet_count(const struct packet *packet, enum capture_counter counter)
{
	rate_ctr_inc2(packet->layers->counters, counter);
}

void packet_malformed(const struct packet *packet, const char *layer, const char *cause)
{
	layers_report(packet->layers, &packet->layers->stamp, CAPTURE_DROPPED_MALFORMED, "%s: %s", layer, cause);
}

void packet_short(const struct packet *packet, const char *layer, const char *cause)
{
	const struct capture_frame *frame = packet->frame;

	if (frame && frame->len < frame->wire_len)
		layers_report(packet->layers, &packet->layers->stamp, CAPTURE_DROPPED_SNAP_LENGTH,
			      "the snap length kept only %zu of its %zu bytes; capture again with -s 0", frame->len,
			      frame->wire_len);
	else
		packet_malformed(packet, layer, packet->cut ? "the frame is shorter than its IP length" : cause);
}

bool packet_has(const struct packet *packet, const char *layer, size_t len, size_t need)
{
	if (len < need)
		packet_short(packet, layer, "header is cut short");
	return len >= need;
}

bool packet_descend(struct packet *packet)
{
	if (++packet->depth > PACKET_DEPTH_MAX)
		packet_malformed(packet, "frame",
				 "more than " OSMO_STRINGIFY_VAL(PACKET_DEPTH_MAX) " tags and tunnels");
	return packet->depth <= PACKET_DEPTH_MAX;
}

void unitdata_begin(struct sccp_unitdata *unitdata, const struct packet *packet, const struct mtp_label *label)
{
	*unitdata = (struct sccp_unitdata){
		.stamp = packet->layers->stamp,
		.has_label = label,
		.opc = label ? label->opc : packet->source,
		.dpc = label ? label->dpc : packet->destination,
		.sls = label ? label->sls : 0,
	};
}

void unitdata_deliver(struct sccp_unitdata *unitdata, const struct packet *packet, const struct sccp_segment *segment)
{
	struct layers *layers = packet->layers;
	uint8_t *whole = NULL;

	if (unitdata->called.ssn == SCCP_SSN_MANAGEMENT) {
		packet_count(packet, CAPTURE_IGNORED_MANAGEMENT);
		return;
	}
	if (segment->present) {
		packet_count(packet, CAPTURE_CTR_PIECES);
		whole = sccp_segments_join(&layers->sccp_segments, unitdata, segment);
		if (!whole)
			return;
	}
	packet_count(packet, CAPTURE_CTR_MESSAGES);
	layers->config.unitdata(layers->config.priv, unitdata);
	talloc_free(whole);
}
