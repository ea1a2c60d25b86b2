/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/sccp/segments.h"

#include "tcap/sccp/protocol.h"

/* The sender is named by what an STP leaves alone, so that the segments of all hops fall on one pile. */
static uint64_t segment_key(const struct sccp_unitdata *unitdata, const struct sccp_segment *segment)
{
	/* A return has the sender's address as its called party. */
	const struct sccp_addr *sender = unitdata->returned ? &unitdata->called : &unitdata->calling;
	uint32_t pc = sender->has_pc ? sender->pc : unitdata->opc;
	const uint32_t fields[] = { segment->reference, unitdata->returned, sender->ssn, sender->digits[0] ? 0 : pc };

	return table_hash_text(sender->digits, table_hash(fields, sizeof(fields), 0));
}

uint8_t *sccp_segments_join(struct reassembly *reassembly, struct sccp_unitdata *unitdata,
			    const struct sccp_segment *segment)
{
	struct reassembly_piece piece = {
		.key = segment_key(unitdata, segment),
		.position = SCCP_SEGMENTS_MAX - segment->remaining,
		.span = 1,
		.first = segment->first,
		.last = !segment->remaining,
		.quiet = unitdata->returned, /* most nodes return the first segment alone */
		.mark = unitdata->return_on_error,
		.note = segment->first && unitdata->return_on_error ? unitdata : NULL,
		.note_len = sizeof(*unitdata),
		.data = unitdata->data,
		.len = unitdata->len,
	};
	uint8_t *message = reassembly_add(reassembly, &piece, &unitdata->stamp);

	unitdata->return_on_error = piece.mark;
	unitdata->data = piece.data;
	unitdata->len = piece.len;
	return message;
}

struct sccp_unitdata sccp_segment_of(const struct reassembly_piece *piece)
{
	struct sccp_unitdata segment = *(const struct sccp_unitdata *)piece->note;

	segment.data = piece->data;
	return segment;
}
