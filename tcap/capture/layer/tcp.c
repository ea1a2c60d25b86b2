/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * SCCP in IPA frames over TCP, on any port. A stream is followed from the first octets that look like IPA, through
 * retransmissions and reordering; after a gap, it is picked up again at the next sound SCCP message.
 */
#include <string.h>
#include <talloc.h>

#include <osmocom/gsm/protocol/ipaccess.h>

#include "tcap/capture/layer/packet.h"

#define TCP_HEADER 20
#define TCP_SYN 0x02
#define TCP_ACK 0x10
#define IPA_HEADER 3
#define IPA_FRAME_MAX (IPA_HEADER + SCCP_DATA_MAX + 128)

#define STREAMS_MAX 1024
#define STREAM_LIFETIME (10 * MINUTE)
#define WINDOW (1 << 24) /* a sequence number further off belongs to a new connection */
#define EARLY_BYTES_MAX (64 << 10)
#define GAP_WAIT SECOND

/* A segment that came before its turn. */
struct early {
	struct llist_head list;
	struct ss7_stamp stamp;
	uint32_t sequence;
	size_t len;
	uint8_t data[];
};

struct stream {
	struct table_entry entry;
	struct packet packet;
	bool confirmed; /* it has carried a sound message */
	bool in_step;	/* the next octet begins a frame, or continues the partial one */
	uint32_t next;
	uint32_t acknowledged;
	struct llist_head early;
	size_t early_bytes;
	struct llist_head gap; /* in layers.tcp_gaps while any segment is early */
	int64_t gap_since;
	size_t partial_len;
	uint8_t partial[IPA_FRAME_MAX];
};

static size_t frame_size(const uint8_t *header)
{
	return IPA_HEADER + osmo_load16be(header);
}

/* Judges by as much of the header as there is. */
static bool may_begin_frame(const uint8_t *data, size_t len)
{
	if (len < IPA_HEADER)
		return data[0] <= IPA_FRAME_MAX >> 8;
	return frame_size(data) > IPA_HEADER && frame_size(data) <= IPA_FRAME_MAX &&
	       (data[2] == IPAC_PROTO_SCCP || data[2] == IPAC_PROTO_IPACCESS || data[2] == IPAC_PROTO_MGCP_OLD ||
		data[2] == IPAC_PROTO_OSMO);
}

static bool is_sound_frame(const uint8_t *data, size_t len)
{
	struct sccp_parts parts;

	return len > IPA_HEADER && data[2] == IPAC_PROTO_SCCP && frame_size(data) <= len &&
	       !sccp_split(&parts, data + IPA_HEADER, frame_size(data) - IPA_HEADER) && parts.tight;
}

/* The offset of the first sound frame, or len. */
static size_t find_sound_frame(const uint8_t *data, size_t len)
{
	for (size_t at = 0; at + IPA_HEADER < len; at++) {
		const uint8_t *protocol = memchr(data + at + 2, IPAC_PROTO_SCCP, len - at - 2);

		if (!protocol)
			break;
		at = protocol - 2 - data;
		if (is_sound_frame(data + at, len - at))
			return at;
	}
	return len;
}

void ipa_read(struct packet *packet, const uint8_t *data, size_t len)
{
	if (!packet_has(packet, "IPA", len, IPA_HEADER))
		return;
	if (frame_size(data) > len)
		packet_short(packet, "IPA", "frame is shorter than its length says");
	else if (data[2] == IPAC_PROTO_SCCP)
		sccp_read(packet, data + IPA_HEADER, frame_size(data) - IPA_HEADER);
	else
		packet_count(packet, CAPTURE_IGNORED_CONTROL);
}

static void stream_frame_read(struct stream *stream, const uint8_t *frame)
{
	size_t size = frame_size(frame);

	stream->confirmed = stream->confirmed || is_sound_frame(frame, size) ||
			    (frame[2] == IPAC_PROTO_IPACCESS && frame[IPA_HEADER] <= IPAC_MSGT_ID_ACK);
	if (stream->confirmed)
		ipa_read(&stream->packet, frame, size);
}

static void stream_lose_step(struct stream *stream)
{
	stream->in_step = false;
	stream->partial_len = 0;
}

/* Takes octets up to the end of a header or a frame, and returns how many. */
static size_t stream_take(struct stream *stream, const uint8_t *data, size_t len)
{
	size_t want = stream->partial_len < IPA_HEADER ? IPA_HEADER : frame_size(stream->partial);
	size_t take = OSMO_MIN(len, want - stream->partial_len);

	memcpy(stream->partial + stream->partial_len, data, take);
	stream->partial_len += take;
	if (!may_begin_frame(stream->partial, stream->partial_len)) {
		if (stream->confirmed)
			packet_malformed(&stream->packet, "IPA", "impossible frame header");
		stream_lose_step(stream);
		return 1;
	}
	if (stream->partial_len > IPA_HEADER && stream->partial_len == want) {
		stream->partial_len = 0;
		stream_frame_read(stream, stream->partial);
	}
	return take;
}

/* Takes a segment that begins at or before the next octet. */
static void stream_append(struct stream *stream, uint32_t sequence, const uint8_t *data, size_t len)
{
	size_t at = stream->next - sequence;

	if (at >= len)
		return;
	stream->next = sequence + len;
	if (!stream->in_step)
		stream->in_step = len - at >= IPA_HEADER && may_begin_frame(data + at, len - at);
	while (at < len) {
		if (!stream->in_step)
			at += find_sound_frame(data + at, len - at);
		if (at == len)
			break;
		stream->in_step = true;
		at += stream_take(stream, data + at, len - at);
	}
}

static int32_t stream_ahead(const struct stream *stream, uint32_t sequence)
{
	return (int32_t)(sequence - stream->next);
}

static void stream_skip_to(struct stream *stream, uint32_t sequence, const struct ss7_stamp *stamp)
{
	if (stream->confirmed)
		layers_report(stream->packet.layers, stamp, CAPTURE_DROPPED_INCOMPLETE,
			      "TCP: the %d bytes before this segment were not captured",
			      stream_ahead(stream, sequence));
	stream_lose_step(stream);
	stream->next = sequence;
}

/* Reads the early segments whose turn has come. Giving up reads them all, each as of the frame that brought it. */
static void stream_drain(struct stream *stream, bool give_up)
{
	struct layers *layers = stream->packet.layers;
	const struct ss7_stamp present = layers->stamp;
	struct early *early, *next;

	llist_for_each_entry_safe(early, next, &stream->early, list) {
		if (stream_ahead(stream, early->sequence) > 0) {
			if (!give_up)
				return;
			stream_skip_to(stream, early->sequence, &early->stamp);
		}
		if (give_up)
			layers->stamp = (struct ss7_stamp){ present.now, early->stamp.time, early->stamp.frame };
		stream_append(stream, early->sequence, early->data, early->len);
		stream->early_bytes -= sizeof(*early) + early->len;
		llist_del(&early->list);
		talloc_free(early);
	}
	layers->stamp = present;
	llist_del_init(&stream->gap);
}

static void stream_hold(struct stream *stream, uint32_t sequence, const uint8_t *data, size_t len)
{
	struct layers *layers = stream->packet.layers;
	struct early *early = talloc_size(stream, sizeof(*early) + len);
	struct early *before;

	if (!early)
		return;
	*early = (struct early){ .stamp = layers->stamp, .sequence = sequence, .len = len };
	memcpy(early->data, data, len);
	if (llist_empty(&stream->early)) {
		stream->gap_since = layers->stamp.now;
		llist_add_tail(&stream->gap, &layers->tcp_gaps);
	}
	llist_for_each_entry_reverse(before, &stream->early, list) {
		if (stream_ahead(stream, before->sequence) <= stream_ahead(stream, sequence))
			break;
	}
	llist_add(&early->list, &before->list);
	stream->early_bytes += sizeof(*early) + len;
}

/* What the receiver has acknowledged will not be sent again, so the capture has missed it for good. */
static void stream_check_gap(struct stream *stream)
{
	int32_t acknowledged = stream_ahead(stream, stream->acknowledged);

	stream_drain(stream, stream->early_bytes > EARLY_BYTES_MAX || (acknowledged > 0 && acknowledged < WINDOW));
}

static void stream_free(struct stream *stream)
{
	struct layers *layers = stream->packet.layers;

	stream_drain(stream, true);
	if (stream->confirmed && stream->partial_len)
		layers_report(layers, &layers->stamp, CAPTURE_DROPPED_INCOMPLETE,
			      "TCP: a stream ends inside an IPA frame");
	table_del(&layers->tcp_streams, &stream->entry);
	talloc_free(stream);
}

static void stream_lost(__attribute__((unused)) void *priv, struct table_entry *entry,
			__attribute__((unused)) enum table_loss why)
{
	stream_free(container_of(entry, struct stream, entry));
}

static uint64_t stream_hash(uint32_t source, uint32_t destination)
{
	return table_hash((uint32_t[]){ source, destination }, 2 * sizeof(uint32_t), 0);
}

static struct stream *stream_find(struct layers *layers, uint32_t source, uint32_t destination)
{
	uint64_t hash = stream_hash(source, destination);
	struct stream *stream;

	table_for_each_possible(&layers->tcp_streams, stream, entry, hash) {
		if (stream->entry.hash == hash)
			return stream;
	}
	return NULL;
}

static struct stream *stream_open(const struct packet *packet, uint32_t sequence)
{
	struct table *streams = &packet->layers->tcp_streams;
	struct stream *stream = talloc_zero(streams->ctx, struct stream);

	if (!stream)
		return NULL;
	stream->packet =
		(struct packet){ packet->layers, .source = packet->source, .destination = packet->destination };
	stream->in_step = true;
	stream->next = stream->acknowledged = sequence;
	INIT_LLIST_HEAD(&stream->early);
	INIT_LLIST_HEAD(&stream->gap);
	table_add(streams, &stream->entry, stream_hash(packet->source, packet->destination), packet->layers->stamp.now);
	return stream;
}

/* The whole frames before the cut are read. What is missing has its report here, so the stream starts afresh. */
static void cut_segment_read(struct packet *packet, struct stream *stream, uint32_t sequence, const uint8_t *data,
			     size_t len)
{
	stream_drain(stream, true);
	if (stream_ahead(stream, sequence) > 0)
		stream_skip_to(stream, sequence, &packet->layers->stamp);
	stream_append(stream, sequence, data, len);
	if (stream->confirmed || data[2] == IPAC_PROTO_SCCP)
		packet_short(packet, "TCP", "segment is cut short");
	else
		packet_count(packet, CAPTURE_IGNORED_NOT_SS7);
	stream_lose_step(stream);
	stream_free(stream);
}

static void segment_read(struct packet *packet, struct stream *stream, uint32_t sequence, const uint8_t *data,
			 size_t len)
{
	table_touch(&packet->layers->tcp_streams, &stream->entry, packet->layers->stamp.now);
	if (stream_ahead(stream, sequence) > 0)
		stream_hold(stream, sequence, data, len);
	else
		stream_append(stream, sequence, data, len);
	stream_check_gap(stream);
	if (!stream->confirmed && !stream->in_step) {
		packet_count(packet, CAPTURE_IGNORED_NOT_SS7);
		stream_free(stream);
	}
}

/* Returns whether the opposite direction is being followed. */
static bool acknowledgement_read(const struct packet *packet, const uint8_t *header)
{
	struct stream *reverse = stream_find(packet->layers, packet->destination, packet->source);

	if (reverse && (header[13] & TCP_ACK)) {
		reverse->acknowledged = osmo_load32be(header + 8);
		stream_check_gap(reverse);
	}
	return reverse;
}

static void payload_read(struct packet *packet, const uint8_t *header, const uint8_t *data, size_t len)
{
	uint32_t sequence = osmo_load32be(header + 4) + !!(header[13] & TCP_SYN);
	struct stream *stream = stream_find(packet->layers, packet->source, packet->destination);
	bool answers_stream = acknowledgement_read(packet, header);

	if (stream && ((header[13] & TCP_SYN) || sequence - stream->next + WINDOW > 2u * WINDOW)) {
		stream_free(stream);
		stream = NULL;
	}
	if (!stream && len && (may_begin_frame(data, len) || find_sound_frame(data, len) < len))
		stream = stream_open(packet, sequence);
	if (!stream || !len)
		packet_count(packet, stream || answers_stream ? CAPTURE_IGNORED_CONTROL : CAPTURE_IGNORED_NOT_SS7);
	else if (packet->cut)
		cut_segment_read(packet, stream, sequence, data, len);
	else
		segment_read(packet, stream, sequence, data, len);
}

void tcp_read(struct packet *packet, const uint8_t *data, size_t len)
{
	size_t header = len >= TCP_HEADER ? 4 * (size_t)(data[12] >> 4) : TCP_HEADER;

	if (packet->cut && len < header + IPA_HEADER) {
		packet_short(packet, "TCP", "segment is cut short");
	} else if (header < TCP_HEADER || header > len) {
		packet_count(packet, CAPTURE_IGNORED_NOT_SS7);
	} else {
		packet_add_ports(packet, data);
		payload_read(packet, data, data + header, len - header);
	}
}

void tcp_init(struct layers *layers, void *ctx)
{
	table_init(&layers->tcp_streams, ctx,
		   &(struct table_config){ STREAMS_MAX, STREAM_LIFETIME, stream_lost, NULL });
	INIT_LLIST_HEAD(&layers->tcp_gaps);
}

void tcp_expire(struct layers *layers, int64_t now)
{
	struct stream *stream, *next;

	if (!layers->tcp_streams.count)
		return;
	llist_for_each_entry_safe(stream, next, &layers->tcp_gaps, gap) {
		if (now - stream->gap_since < GAP_WAIT)
			break;
		stream_drain(stream, true);
	}
	table_expire(&layers->tcp_streams, now);
}

void tcp_flush(struct layers *layers)
{
	while (layers->tcp_streams.count)
		stream_free(container_of(table_oldest(&layers->tcp_streams), struct stream, entry));
}
