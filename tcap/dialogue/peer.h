/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Who sent or received a message, reduced to what tells one node from another. Addresses change on the way (an STP
 * translates titles and rewrites labels), so two of them compare by degree. */
#pragma once

#include "tcap/sccp/unitdata.h"

struct tcap_peer {
	uint64_t title; /* a hash of the global title; 0 is none */
	uint32_t pc;
	uint8_t ssn; /* 0 is none */
	bool has_pc;
	bool pc_is_own; /* from the SCCP address; the label's may be an STP's */
};

/* From least to most alike. */
enum tcap_likeness {
	TCAP_PEER_OTHER,
	TCAP_PEER_UNSURE,
	TCAP_PEER_SAME_PC,
	TCAP_PEER_SAME_TITLE,
};

struct tcap_peer tcap_peer_sender(const struct sccp_unitdata *unit);
struct tcap_peer tcap_peer_receiver(const struct sccp_unitdata *unit);
enum tcap_likeness tcap_peer_compare(const struct tcap_peer *a, const struct tcap_peer *b);
