/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Connectionless SCCP messages to unitdata, in two steps: the parts are found in the same way in every variant, and
 * only the addresses differ. Each step returns NULL, or a constant text that says what is wrong.
 */
#pragma once

#include "tcap/sccp/unitdata.h"

struct sccp_part {
	const uint8_t *data;
	size_t len;
};

/* All zero for a message that is not segmented. */
struct sccp_segment {
	bool present;
	bool first;
	uint8_t remaining;
	uint32_t reference;
};

/* Points into the message. */
struct sccp_parts {
	uint8_t type;
	uint8_t handling; /* protocol class and return option, or the return cause */
	struct sccp_part called;
	struct sccp_part calling;
	struct sccp_part data;
	struct sccp_segment segment;
	bool tight; /* the parts fill the message, which bytes that only resemble SCCP hardly ever do */
};

bool sccp_is_connectionless(uint8_t type);
bool sccp_is_connection_oriented(uint8_t type);

const char *sccp_split(struct sccp_parts *parts, const uint8_t *message, size_t len);

/* Fills in all of `unitdata` but its stamp, link and label, reading addresses as unitdata->variant says. */
const char *sccp_decode(struct sccp_unitdata *unitdata, const struct sccp_parts *parts);

/* The same, but takes unitdata->variant as a hint, and changes it to the variant that the addresses fit best. */
const char *sccp_decode_any(struct sccp_unitdata *unitdata, const struct sccp_parts *parts);

/* Reads the segmentation parameter's octets. */
struct sccp_segment sccp_segment_decode(const uint8_t *value);
