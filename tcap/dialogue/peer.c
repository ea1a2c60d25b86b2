/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/dialogue/peer.h"

#include "tcap/table.h"

static struct tcap_peer peer_from(const struct sccp_addr *addr, bool has_label, uint32_t label_pc)
{
	return (struct tcap_peer){
		.title = addr->digits[0] ? table_hash_text(addr->digits, 0) | 1 : 0,
		.pc = addr->has_pc ? addr->pc : label_pc,
		.ssn = addr->has_ssn ? addr->ssn : 0,
		.has_pc = addr->has_pc || has_label,
		.pc_is_own = addr->has_pc,
	};
}

struct tcap_peer tcap_peer_sender(const struct sccp_unitdata *unit)
{
	return peer_from(&unit->calling, unit->has_label, unit->opc);
}

struct tcap_peer tcap_peer_receiver(const struct sccp_unitdata *unit)
{
	return peer_from(&unit->called, unit->has_label, unit->dpc);
}

enum tcap_likeness tcap_peer_compare(const struct tcap_peer *a, const struct tcap_peer *b)
{
	bool both_pcs = a->has_pc && b->has_pc;

	if (a->title && b->title)
		return a->title == b->title ? TCAP_PEER_SAME_TITLE : TCAP_PEER_OTHER;
	if (both_pcs && a->pc == b->pc)
		return TCAP_PEER_SAME_PC;
	/* Beside a title, a label names the next hop and proves nothing. */
	if (!both_pcs || (a->title && !a->pc_is_own) || (b->title && !b->pc_is_own))
		return TCAP_PEER_UNSURE;
	return TCAP_PEER_OTHER;
}
