/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/sccp/decode.h"

#include <osmocom/core/bits.h>

#include "tcap/sccp/address.h"
#include "tcap/sccp/protocol.h"

#define ITU_PC_MAX 0x3fff
#define TRAILER_MAX 4 /* padding, or MTP2's check bits */

struct splitter {
	const uint8_t *message;
	size_t len;
	size_t pointer;	     /* the offset of the next one */
	size_t pointer_size; /* 2 in LUDT and LUDTS */
	size_t header;
	size_t covered; /* the octets that belong to the header or a part */
	size_t end;	/* of the furthest part */
};

bool sccp_is_connectionless(uint8_t type)
{
	return type == SCCP_UDT || type == SCCP_UDTS || (type >= SCCP_XUDT && type <= SCCP_LUDTS);
}

bool sccp_is_connection_oriented(uint8_t type)
{
	return type && type < SCCP_XUDT && !sccp_is_connectionless(type);
}

static bool is_returned(uint8_t type)
{
	return type == SCCP_UDTS || type == SCCP_XUDTS || type == SCCP_LUDTS;
}

/* The offset that the next pointer names, or 0 for a null one. A long pointer counts from its second octet. */
static size_t follow_pointer(struct splitter *s)
{
	size_t value = osmo_load16le_ext(s->message + s->pointer, s->pointer_size);

	s->pointer += s->pointer_size;
	return value ? s->pointer - 1 + value : 0;
}

static void cover(struct splitter *s, size_t start, size_t end)
{
	s->covered += end - start;
	s->end = OSMO_MAX(s->end, end);
}

static bool take_part(struct splitter *s, struct sccp_part *part, size_t length_size)
{
	size_t start = follow_pointer(s);
	size_t value = start + length_size;

	if (start < s->header || value > s->len)
		return false;
	part->data = s->message + value;
	part->len = osmo_load16le_ext(s->message + start, length_size);
	cover(s, start, value + part->len);
	return part->len <= s->len - value;
}

struct sccp_segment sccp_segment_decode(const uint8_t *value)
{
	struct sccp_segment segment = {
		.first = value[0] & SCCP_SEGMENT_FIRST,
		.remaining = value[0] & SCCP_SEGMENT_REMAINING,
		.reference = osmo_load32le_ext(value + 1, 3),
	};

	segment.present = !segment.first || segment.remaining;
	return segment;
}

static const char *take_optional(struct splitter *s, struct sccp_parts *parts)
{
	size_t start = follow_pointer(s);
	size_t at = start;

	if (!start)
		return NULL;
	if (start < s->header || start > s->len)
		return "optional part lies outside the message";
	while (at < s->len && s->message[at] != SCCP_END_OF_OPTIONAL) {
		const uint8_t *parameter = s->message + at;

		if (s->len - at < 2 || parameter[1] > s->len - at - 2)
			return "optional parameter runs past the end";
		if (parameter[0] == SCCP_SEGMENTATION) {
			if (parameter[1] < SCCP_SEGMENTATION_LEN)
				return "segmentation parameter is too short";
			parts->segment = sccp_segment_decode(parameter + 2);
			/* Segments travel in class 1; this bit holds the class that the user asked for. */
			if (!is_returned(parts->type) && !(parameter[2] & SCCP_SEGMENT_CLASS_1))
				parts->handling &= ~SCCP_CLASS_MASK;
		}
		at += 2 + parameter[1];
	}
	cover(s, start, OSMO_MIN(at + 1, s->len));
	return NULL;
}

const char *sccp_split(struct sccp_parts *parts, const uint8_t *message, size_t len)
{
	struct splitter s = { .message = message, .len = len };
	const char *error = NULL;
	bool extended;

	if (!len)
		return "message is empty";
	if (!sccp_is_connectionless(message[0]))
		return "unknown message type";
	extended = message[0] >= SCCP_XUDT;
	s.pointer = extended ? 3 : 2;
	s.pointer_size = message[0] >= SCCP_LUDT ? 2 : 1;
	s.header = s.covered = s.pointer + (extended ? 4 : 3) * s.pointer_size;
	if (len < s.header)
		return "header is cut short";
	*parts = (struct sccp_parts){ .type = message[0], .handling = message[1] };
	if (!take_part(&s, &parts->called, 1))
		return "called party address lies outside the message";
	if (!take_part(&s, &parts->calling, 1))
		return "calling party address lies outside the message";
	if (!take_part(&s, &parts->data, s.pointer_size))
		return "data runs past the end of the message";
	if (parts->data.len > SCCP_DATA_MAX)
		return "data is longer than " OSMO_STRINGIFY_VAL(SCCP_DATA_MAX) " octets";
	if (extended)
		error = take_optional(&s, parts);
	parts->tight = s.covered == s.end && len - s.end <= TRAILER_MAX;
	return error;
}

const char *sccp_decode(struct sccp_unitdata *unitdata, const struct sccp_parts *parts)
{
	const char *error;

	unitdata->extended = parts->type >= SCCP_XUDT;
	unitdata->returned = is_returned(parts->type);
	unitdata->return_cause = unitdata->returned ? parts->handling : 0;
	unitdata->protocol_class = !unitdata->returned && (parts->handling & SCCP_CLASS_MASK);
	unitdata->return_on_error = !unitdata->returned && (parts->handling & SCCP_RETURN_ON_ERROR);
	unitdata->data = parts->data.data;
	unitdata->len = parts->data.len;
	error = sccp_addr_decode(&unitdata->called, unitdata->variant, parts->called.data, parts->called.len);
	if (error)
		return error;
	return sccp_addr_decode(&unitdata->calling, unitdata->variant, parts->calling.data, parts->calling.len);
}

/* How much an address, as one variant reads it, looks like what a switch would send. */
static int address_score(const struct sccp_unitdata *unitdata, const struct sccp_addr *addr, uint32_t label_pc)
{
	bool ansi_coded = unitdata->variant == SS7_ANSI && !addr->itu_coded;

	return 8 * (addr->has_pc && unitdata->has_label && addr->pc == label_pc) + 8 * addr->has_ssn +
	       2 * (addr->national == ansi_coded || (ansi_coded && !addr->gti)) - addr->itu_coded;
}

/* Nearly all traffic is settled here, with one reading. */
static bool is_plain(const struct sccp_unitdata *unitdata, const struct sccp_addr *addr, uint32_t label_pc)
{
	if (!addr->has_ssn || addr->national != (unitdata->variant == SS7_ANSI))
		return false;
	return !addr->has_pc || (unitdata->has_label && addr->pc == label_pc);
}

const char *sccp_decode_any(struct sccp_unitdata *unitdata, const struct sccp_parts *parts)
{
	const char *error = sccp_decode(unitdata, parts);
	enum ss7_variant hint = unitdata->variant;
	struct sccp_unitdata trial;
	int best = -1;

	if (!error && is_plain(unitdata, &unitdata->called, unitdata->dpc) &&
	    is_plain(unitdata, &unitdata->calling, unitdata->opc))
		return NULL;
	trial = *unitdata;
	for (trial.variant = SS7_ITU; trial.variant <= SS7_CHINA; trial.variant++) {
		int score;

		if (sccp_decode(&trial, parts))
			continue;
		score = 4 + address_score(&trial, &trial.called, trial.dpc) +
			address_score(&trial, &trial.calling, trial.opc) + (trial.variant == hint);
		/* Unless the label settles it, the two bits that ITU leaves spare give a Japanese point code away. */
		if (trial.variant == SS7_JAPAN && (trial.called.pc | trial.calling.pc) > ITU_PC_MAX)
			score += 2;
		if (score > best) {
			best = score;
			*unitdata = trial;
		}
	}
	return best < 0 ? error : NULL;
}
