/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * SCTP's DATA (RFC 9260) and I-DATA (RFC 8260) chunks. Retransmissions are passed on: some probes give every chunk the
 * same sequence number, so only the messages themselves can show that they are copies.
 */
#include <talloc.h>

#include "tcap/capture/layer/packet.h"

#define SCTP_HEADER 12
#define CHUNK_HEADER 4
#define CHUNK_DATA 0
#define CHUNK_I_DATA 64
#define DATA_HEADER 16
#define I_DATA_HEADER 20
#define DATA_ENDS 0x01
#define DATA_BEGINS 0x02
#define DATA_UNORDERED 0x04
#define PPID_M2UA 2 /* M3UA, SUA and M2PA follow */
#define PPID_M2PA 5

static bool is_sigtran(uint32_t ppid)
{
	/* The sockets API leaves the byte order to the application, and some get it wrong. */
	if (ppid > UINT16_MAX)
		ppid = __builtin_bswap32(ppid);
	return ppid >= PPID_M2UA && ppid <= PPID_M2PA;
}

static void message_read(struct packet *packet, bool labelled, const uint8_t *data, size_t len)
{
	if (labelled || sigtran_recognise(data, len))
		sigtran_read(packet, data, len);
	else
		packet_count(packet, CAPTURE_IGNORED_NOT_SS7);
}

/* The ports and the verification tag name an association, whichever of its paths a fragment takes. */
static uint64_t fragment_key(const struct packet *packet, const uint8_t *sctp, const uint8_t *chunk)
{
	uint32_t tag = osmo_load32be(sctp + 4);
	uint32_t key[] = { osmo_load32be(sctp), tag ? tag : packet->source, osmo_load16be(chunk + 8),
			   chunk[1] & DATA_UNORDERED, 0 };

	if (chunk[0] == CHUNK_I_DATA)
		key[4] = osmo_load32be(chunk + 12);
	else if (!(chunk[1] & DATA_UNORDERED))
		key[4] = osmo_load16be(chunk + 10);
	return table_hash(key, sizeof(key), 0);
}

static void data_read(const struct packet *packet, const uint8_t *sctp, const uint8_t *chunk, size_t len)
{
	size_t header = chunk[0] == CHUNK_DATA ? DATA_HEADER : I_DATA_HEADER;
	struct reassembly_piece piece = { .span = 1, .first = chunk[1] & DATA_BEGINS, .last = chunk[1] & DATA_ENDS };
	struct packet inner = *packet;
	uint8_t *whole;

	if (len < header) {
		packet_malformed(packet, "SCTP", "DATA chunk is shorter than its header");
		return;
	}
	inner.frame = NULL; /* the chunk is whole, so the snap length explains nothing inside it */
	inner.cut = false;
	piece.data = chunk + header;
	piece.len = len - header;
	/* I-DATA numbers its fragments in the field where the first has its protocol identifier. */
	if (chunk[0] == CHUNK_DATA || piece.first)
		piece.mark = is_sigtran(osmo_load32be(piece.data - 4));
	if (piece.first && piece.last) {
		message_read(&inner, piece.mark, piece.data, piece.len);
		return;
	}
	if (chunk[0] == CHUNK_DATA)
		piece.position = osmo_load32be(chunk + 4);
	else if (!piece.first)
		piece.position = osmo_load32be(piece.data - 4);
	piece.key = fragment_key(packet, sctp, chunk);
	piece.quiet = !piece.mark;
	packet_count(packet, CAPTURE_CTR_PIECES);
	whole = reassembly_add(&packet->layers->sctp_fragments, &piece, &packet->layers->stamp);
	if (whole)
		message_read(&inner, piece.mark, whole, piece.len);
	talloc_free(whole);
}

/* A cut chunk is worth a report unless enough is left to show that it belongs to another protocol. */
static void cut_chunk_report(const struct packet *packet, const uint8_t *chunk, size_t len)
{
	uint32_t ppid = len >= DATA_HEADER && chunk[0] == CHUNK_DATA ? osmo_load32be(chunk + 12) : 0;

	if (ppid && !is_sigtran(ppid))
		packet_count(packet, CAPTURE_IGNORED_NOT_SS7);
	else
		packet_short(packet, "SCTP", "chunk runs past the end of the packet");
}

void sctp_read(struct packet *packet, const uint8_t *data, size_t len)
{
	bool any_data = false;
	size_t at = SCTP_HEADER;

	if (!packet_has(packet, "SCTP", len, SCTP_HEADER))
		return;
	packet_add_ports(packet, data);
	while (at + CHUNK_HEADER <= len) {
		const uint8_t *chunk = data + at;
		size_t chunk_len = osmo_load16be(chunk + 2);

		if (chunk_len < CHUNK_HEADER) {
			packet_malformed(packet, "SCTP", "impossible chunk length");
			return;
		}
		if (chunk_len > len - at) {
			cut_chunk_report(packet, chunk, len - at);
			return;
		}
		if (chunk[0] == CHUNK_DATA || chunk[0] == CHUNK_I_DATA) {
			data_read(packet, data, chunk, chunk_len);
			any_data = true;
		}
		at += (chunk_len + 3) & ~(size_t)3;
	}
	if (packet->cut && at <= len)
		packet_short(packet, "SCTP", "packet is cut short");
	else if (!any_data)
		packet_count(packet, CAPTURE_IGNORED_CONTROL);
}
