/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/inap/dialect.h"

#include <osmocom/core/utils.h>

#include "mapping/inap/codes.h"

#define E(name) EVENT_BIT(EVENT_##name)

#define CS1 (EVENTS_CALL & ~(E(OTS) | E(TFSA)))
#define CS1_DP (CS1 & ~(E(OAB) | E(TAB)))
#define CS1_FIRST (E(OAA) | E(TAA)) /* only CS-2 has points before these, at which to arm them */
#define CS2_DP (EVENTS_CALL & ~(E(OTS) | E(TAB)))

#define DISCONNECTS (E(OD) | E(TD))
#define CAP1_EDPS (E(OA) | E(TA) | DISCONNECTS)
#define CAP2_EDP_RS (CAP1_EDPS | E(ORSF) | E(OCPB) | E(ONA) | E(TB) | E(TNA))
#define CAP2_EDPS (CAP2_EDP_RS | E(OAB) | E(TAB))
#define CAP4_EDPS (CAP2_EDPS | E(OTS) | E(OMC) | E(TMC))
#define CAP1_TDPS (E(OCI) | E(TAA))
#define CAP3_TDPS (CAP1_TDPS | E(OAI) | E(ORSF) | E(TB) | E(TNA))

/* The arcs that contexts start with, as contents octets. */
#define ETSI_IN 0x04, 0, 1, 1				      /* 0.4.0.1.1 */
#define ETSI_MOBILE 0x04, 0, 0, 1			      /* 0.4.0.0.1 */
#define Q1218 0, 17, 0x89, 0x42				      /* 0.0.17.1218 */
#define Q1228 0, 17, 0x89, 0x4c				      /* 0.0.17.1228 */
#define Q1238 0, 17, 0x89, 0x56				      /* 0.0.17.1238 */
#define Q1248 0, 17, 0x89, 0x60				      /* 0.0.17.1248 */
#define ERICSSON 0x2a, 0x86, 0x3a, 0, 0x89, 0x61, 51, 1, 1, 1 /* 1.2.826.0.1249.51.1.1.1 */

#define INAP(id, name, dp_specific, tdps, edps, ...) \
	[id] = { id, name, PROTOCOL_INAP, TCAP_OID(__VA_ARGS__), dp_specific, tdps, edps, edps }
#define CAP(id, name, tdps, edps, edp_rs, ...) \
	[id] = { id, name, PROTOCOL_CAP, TCAP_OID(ETSI_MOBILE, __VA_ARGS__), false, tdps, edps, edp_rs }

const struct inap_dialect inap_dialects[INAP_DIALECT_END] = {
	INAP(INAP_CS1, "cs1", false, CS1, CS1 & ~CS1_FIRST, ETSI_IN, 1, 0, 0),
	INAP(INAP_CS1_ITU, "cs1-itu", false, CS1, CS1 & ~CS1_FIRST, Q1218, 1, 0, 0),
	INAP(INAP_CS1_PLUS, "cs1plus", false, CS1, CS1 & ~CS1_FIRST, ERICSSON, 0, 1),
	INAP(INAP_CS1_DP, "cs1-dp", true, CS1_DP, CS1_DP & ~CS1_FIRST, Q1218, 1, 1, 0),
	INAP(INAP_CS2, "cs2", false, EVENTS_CALL, EVENTS_CALL, Q1228, 2, 3, 4),
	INAP(INAP_CS2_DP, "cs2-dp", true, CS2_DP, CS2_DP, Q1228, 2, 3, 5),
	CAP(INAP_CAP1, "cap1", CAP1_TDPS, CAP1_EDPS, DISCONNECTS, 0, 50, 0),
	CAP(INAP_CAP2, "cap2", CAP1_TDPS, CAP2_EDPS, CAP2_EDP_RS, 0, 50, 1),
	CAP(INAP_CAP3, "cap3", CAP3_TDPS, CAP2_EDPS, CAP2_EDPS, 21, 3, 4),
	CAP(INAP_CAP4, "cap4", CAP3_TDPS, CAP4_EDPS, CAP4_EDPS, 23, 3, 4),
};

/* The first prefix that fits decides. The capability sets after CS-2 keep its calls as they are. */
static const struct {
	struct tcap_oid prefix;
	enum inap_dialect_id id;
	bool for_calls;
} contexts[] = {
	{ TCAP_OID(ETSI_MOBILE, 0, 50, 1), INAP_CAP2, true },
	{ TCAP_OID(ETSI_MOBILE, 21, 3, 4), INAP_CAP3, true },
	{ TCAP_OID(ETSI_MOBILE, 23, 3, 4), INAP_CAP4, true },
	{ TCAP_OID(ETSI_MOBILE, 0, 50, 0), INAP_CAP1, true },
	{ TCAP_OID(ETSI_IN, 1, 0), INAP_CS1, true },
	{ TCAP_OID(ETSI_IN, 20, 3, 4), INAP_CS2, true },
	{ TCAP_OID(ERICSSON, 0), INAP_CS1_PLUS, true },
	{ TCAP_OID(Q1218, 1, 0), INAP_CS1_ITU, true },
	{ TCAP_OID(Q1218, 1, 1), INAP_CS1_DP, true },
	{ TCAP_OID(Q1228, 2, 3, 4), INAP_CS2, true },
	{ TCAP_OID(Q1228, 2, 3, 5), INAP_CS2_DP, true },
	{ TCAP_OID(Q1248, 3, 4), INAP_CS2, true },
	{ TCAP_OID(Q1248, 3, 5), INAP_CS2_DP, true },
	{ TCAP_OID(ETSI_MOBILE, 0, 50), INAP_CAP2, false },
	{ TCAP_OID(ETSI_MOBILE, 0, 51), INAP_CAP2, false },
	{ TCAP_OID(ETSI_MOBILE, 0, 52), INAP_CAP2, false },
	{ TCAP_OID(ETSI_MOBILE, 20, 3), INAP_CAP3, false },
	{ TCAP_OID(ETSI_MOBILE, 21, 3), INAP_CAP3, false },
	{ TCAP_OID(ETSI_MOBILE, 22, 3), INAP_CAP4, false },
	{ TCAP_OID(ETSI_MOBILE, 23, 3), INAP_CAP4, false },
	{ TCAP_OID(ETSI_IN, 1), INAP_CS1, false },
	{ TCAP_OID(ETSI_IN), INAP_CS2, false },
	{ TCAP_OID(ERICSSON), INAP_CS1_PLUS, false },
	{ TCAP_OID(Q1218), INAP_CS1_ITU, false },
	{ TCAP_OID(Q1228), INAP_CS2, false },
	{ TCAP_OID(Q1238), INAP_CS2, false },
	{ TCAP_OID(Q1248), INAP_CS2, false },
};

const struct inap_dialect *inap_dialect_by_context(const struct tcap_oid *context, bool *for_calls)
{
	for (size_t i = 0; i < ARRAY_SIZE(contexts); i++) {
		if (!tcap_oid_starts_with(context, &contexts[i].prefix))
			continue;
		if (for_calls)
			*for_calls = contexts[i].for_calls;
		return &inap_dialects[contexts[i].id];
	}
	return NULL;
}

/* The oldest version in common use: a switch refuses a whole list for one point that it does not have. */
const struct inap_dialect *inap_dialect_default(enum event_protocol protocol)
{
	return &inap_dialects[protocol == PROTOCOL_CAP ? INAP_CAP2 : INAP_CS1];
}

const struct inap_dialect *inap_dialect_shown_by(const struct inap_dialect *assumed, int32_t operation)
{
	bool cs2 = assumed->id == INAP_CS2 || assumed->id == INAP_CS2_DP ||
		   operation >= INAP_OP_FACILITY_SELECTED_AND_AVAILABLE;
	bool dp_specific = operation != INAP_OP_INITIAL_DP;

	if (assumed->protocol == PROTOCOL_CAP || (!dp_specific && !assumed->dp_specific))
		return assumed;
	if (dp_specific)
		return &inap_dialects[cs2 ? INAP_CS2_DP : INAP_CS1_DP];
	return &inap_dialects[cs2 ? INAP_CS2 : INAP_CS1_ITU];
}
