/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Joins the segments of XUDT and LUDT messages (Q.714 4.1.1.2). */
#pragma once

#include "tcap/reassembly.h"
#include "tcap/sccp/decode.h"

/*
 * reassembly_add() for a segment. With the message returned, `unitdata` describes the whole of it. A first segment
 * that asks to be returned is kept with a note.
 */
uint8_t *sccp_segments_join(struct reassembly *reassembly, struct sccp_unitdata *unitdata,
			    const struct sccp_segment *segment);
/* The segment that such a piece was, for the reassembly's `unused` hook. */
struct sccp_unitdata sccp_segment_of(const struct reassembly_piece *piece);
