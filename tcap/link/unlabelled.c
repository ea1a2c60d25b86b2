/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * RFC 4666 (7.1) lets an STP leave SCTP's protocol identifier at 0, but the library then takes none of its messages,
 * and does not export the function that would. So those that layer management needs are read here, and passed on as
 * the library would.
 */
#include <string.h>

#include <osmocom/sigtran/protocol/m3ua.h>
#include <osmocom/sigtran/sigtran_sap.h>

#include "tcap/link/association.h"
#include "tcap/link/m3ua.h"

#define KIND(class, type) (M3UA_MSGC_##class << 8 | M3UA_##class##_##type)

static const struct value_string acknowledgements[] = {
	{ KIND(ASPSM, UP_ACK), "ASPSM-ASP_UP_ACK" },
	{ KIND(ASPSM, DOWN_ACK), "ASPSM-ASP_DN_ACK" },
	{ KIND(ASPTM, ACTIVE_ACK), "ASPTM-ASP_AC_ACK" },
	{ KIND(ASPTM, INACTIVE_ACK), "ASPTM_ASP_IA_ACK" },
	{ 0, NULL },
};

static uint32_t number_of(struct sccp_part parameters, uint16_t tag, uint32_t otherwise)
{
	struct sccp_part value = m3ua_parameter(parameters, tag);

	return value.len >= sizeof(uint32_t) ? osmo_load32be(value.data) : otherwise;
}

/* False for a message that the manager has no use for. */
static bool primitive_read(struct osmo_xlm_prim *prim, uint16_t kind, struct sccp_part parameters)
{
	struct sccp_part result = m3ua_parameter(parameters, M3UA_IEI_REG_RESULT);
	uint32_t status = number_of(parameters, M3UA_IEI_STATUS, 0);

	switch (kind) {
	case KIND(MGMT, ERR):
		osmo_prim_init(&prim->oph, XUA_SAP_LM, OSMO_XLM_PRIM_M_ERROR, PRIM_OP_INDICATION, NULL);
		prim->u.error.code = number_of(parameters, M3UA_IEI_ERR_CODE, 0);
		return true;
	case KIND(MGMT, NTFY):
		osmo_prim_init(&prim->oph, XUA_SAP_LM, OSMO_XLM_PRIM_M_NOTIFY, PRIM_OP_INDICATION, NULL);
		prim->u.notify.status_type = status >> 16;
		prim->u.notify.status_info = status;
		return true;
	case KIND(RKM, REG_RSP):
		osmo_prim_init(&prim->oph, XUA_SAP_LM, OSMO_XLM_PRIM_M_RK_REG, PRIM_OP_CONFIRM, NULL);
		prim->u.rk_reg.status = number_of(result, M3UA_IEI_REG_STATUS, M3UA_RKM_REG_ERR_UNKNOWN);
		prim->u.rk_reg.key.context = number_of(result, M3UA_IEI_ROUTE_CTX, 0);
		return true;
	default:
		return false;
	}
}

static void answer_heartbeat(struct osmo_ss7_asp *asp, const struct msgb *beat)
{
	struct msgb *answer = msgb_alloc(msgb_length(beat), "BEAT Ack");

	OSMO_ASSERT(answer);
	memcpy(msgb_put(answer, msgb_length(beat)), msgb_data(beat), msgb_length(beat));
	osmo_store16be(KIND(ASPSM, BEAT_ACK), msgb_data(answer) + M3UA_KIND_AT);
	osmo_ss7_asp_send(asp, answer);
}

static void message_read(const struct association *association, const struct msgb *msg)
{
	const struct sccp_part parameters = { msgb_data(msg) + M3UA_HEADER, msgb_length(msg) - M3UA_HEADER };
	uint16_t kind = osmo_load16be(msgb_data(msg) + M3UA_KIND_AT);
	const char *event = get_value_string_or_null(acknowledgements, kind);
	struct osmo_ss7_asp *asp = association->asp;
	struct osmo_xlm_prim prim = { 0 };

	if (event)
		manager_dispatch(association, event);
	else if (kind == KIND(ASPSM, BEAT))
		answer_heartbeat(asp, msg);
	else if (primitive_read(&prim, kind, parameters))
		asp->lm->prim_cb(&prim.oph, asp);
}

int unlabelled_receive(struct osmo_ss7_asp *asp, int protocol, struct msgb *msg)
{
	/* The library frees what came over SCTP, but not an IPA frame. */
	if (asp->cfg.proto == OSMO_SS7_ASP_PROT_IPA)
		msgb_free(msg);
	else if (!protocol && asp->lm_priv && msgb_length(msg) >= M3UA_HEADER && msgb_data(msg)[0] == M3UA_VERSION)
		message_read(asp->lm_priv, msg);
	else
		LOGP(DLSS7, LOGL_NOTICE, "asp %s: ignored a message with SCTP's protocol identifier %d\n",
		     asp->cfg.name, protocol);
	return 0;
}
