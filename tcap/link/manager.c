/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Layer management: takes an ASP from connected to active (RFC 4666, 4.3), and back after any loss. The library's own
 * manager either registers a routing key or does without a Notify, so it cannot join both kinds of STP, nor an AS that
 * is already active; and it never returns from standby.
 */
#include <string.h>

#include <osmocom/netif/stream.h>
#include <osmocom/sigtran/protocol/m3ua.h>
#include <osmocom/sigtran/sigtran_sap.h>

#include "tcap/counters.h"
#include "tcap/link/association.h"
#include "tcap/link/m3ua.h"
#include "tcap/log.h"
#include "tcap/table.h"

#define NOTIFY_WAIT (500 * MSEC)
#define ANSWER_WAIT (2 * SECOND)
#define GREETING_WAIT (10 * SECOND)

static const struct osmo_stat_item_desc up_gauge = { "up", "Whether the ASP is active", OSMO_STAT_ITEM_NO_UNIT, 1, 0 };

static const struct osmo_stat_item_group_desc gauge_group = {
	.group_name_prefix = "link",
	.group_description = "ASPs",
	.class_id = OSMO_STATS_CLASS_PEER,
	.num_items = 1,
	.item_desc = &up_gauge,
};

static const char no_connection[] = "cannot connect";

/* The state machine's events are not in the installed headers, but their names are exported with it. */
void manager_dispatch(const struct association *association, const char *event)
{
	struct osmo_fsm_inst *fi = association->asp->fi;

	osmo_fsm_inst_dispatch(fi, get_string_value(fi->fsm->event_names, event), NULL);
}

static bool is_in_state(const struct association *association, const char *state)
{
	return strcmp(osmo_fsm_inst_state_name(association->asp->fi), state) == 0;
}

/* Each cause is logged once, however often the attempt is repeated. */
static void set_fault(struct association *association, const char *fault)
{
	const struct osmo_ss7_asp *asp = association->asp;

	if (fault != association->fault && !association->hung_up)
		LOGP(DSS7, LOGL_NOTICE, "link %s to %s port %u is %s%s\n", asp->cfg.name, asp->cfg.remote.host[0],
		     asp->cfg.remote.port, fault ? "down: " : "up", fault ? fault : "");
	association->fault = fault;
}

static void enter(struct association *association, enum association_phase phase, int64_t wait)
{
	if (association->phase == PHASE_ACTIVE)
		association_drop_queue(association);
	association->phase = phase;
	association->asked_without_context = false;
	gauge_set(association->gauges, 0, phase == PHASE_ACTIVE);
	if (wait)
		osmo_timer_schedule(&association->timer, wait / SECOND, wait % SECOND);
	else
		osmo_timer_del(&association->timer);
}

static void greet(struct association *association)
{
	if (!is_in_state(association, "ASP_DOWN"))
		manager_dispatch(association, "SCTP-COMM_DOWN.ind");
	enter(association, PHASE_GREETING, GREETING_WAIT);
	if (is_in_state(association, "ASP_DOWN"))
		manager_dispatch(association, "M-ASP_UP.req");
}

static void activate(struct association *association)
{
	const struct osmo_ss7_as *as = association_as(association->asp);

	association->traffic_mode = as && as->cfg.mode_set_by_vty ? osmo_ss7_tmode_to_xua(as->cfg.mode) : 0;
	enter(association, PHASE_ACTIVATING, GREETING_WAIT);
	manager_dispatch(association, "M-ASP_ACTIVE.req");
}

static void register_key(struct association *association, const struct osmo_ss7_as *as)
{
	struct msgb *msg = msgb_alloc(sizeof(struct osmo_xlm_prim), "M-RK_REG.req");
	struct osmo_xlm_prim *prim = (struct osmo_xlm_prim *)msgb_put(msg, sizeof(*prim));

	osmo_prim_init(&prim->oph, XUA_SAP_LM, OSMO_XLM_PRIM_M_RK_REG, PRIM_OP_REQUEST, msg);
	prim->u.rk_reg.key = as->cfg.routing_key;
	prim->u.rk_reg.traf_mode = as->cfg.mode;
	enter(association, PHASE_REGISTERING, ANSWER_WAIT);
	osmo_xlm_sap_down(association->asp, &prim->oph);
}

/* An STP that knows us by address may refuse the key and still accept ASP Active. */
static void on_registered(struct association *association, const struct osmo_xlm_prim_rk_reg *result)
{
	struct osmo_ss7_as *as = association_as(association->asp);

	if (as && result->status == M3UA_RKM_REG_SUCCESS)
		as->cfg.routing_key.context = result->key.context;
	else
		set_fault(association, "the STP refused the routing key; trying without registration");
	activate(association);
}

static void on_notify(struct association *association, const struct osmo_xlm_prim_notify *notify)
{
	bool state_change = notify->status_type == M3UA_NOTIFY_T_STATCHG;

	if (!state_change && notify->status_info == M3UA_NOTIFY_I_OT_ALT_ASP_ACT &&
	    association->phase == PHASE_ACTIVE) {
		enter(association, PHASE_STANDBY, 0);
		set_fault(association, "standing by, since another ASP has taken over");
		manager_dispatch(association, "M-ASP_INACTIVE.req");
	} else if (state_change && association->phase == PHASE_AWAITING_NOTIFY) {
		activate(association);
	} else if (state_change && association->phase == PHASE_STANDBY && notify->status_info != M3UA_NOTIFY_I_AS_ACT) {
		enter(association, PHASE_STANDBY, MSEC);
	}
}

/* Where we have no routing context the library names 0, which an STP that has none either must refuse (4.3.4.3). */
static void ask_without_context(struct association *association, uint8_t type, uint32_t traffic_mode)
{
	const struct osmo_ss7_as *as = association_as(association->asp);

	if (!as || as->cfg.routing_key.context || association->asked_without_context)
		return;
	association->asked_without_context = true;
	osmo_ss7_asp_send(association->asp, m3ua_asptm_encode(type, traffic_mode));
}

static void on_error(struct association *association, uint32_t code)
{
	bool of_context = code == M3UA_ERR_INVAL_ROUT_CTX || code == M3UA_ERR_NO_CONFGD_AS_FOR_ASP;

	if (association->phase == PHASE_REGISTERING)
		activate(association);
	else if (of_context && association->phase == PHASE_ACTIVATING)
		ask_without_context(association, M3UA_ASPTM_ACTIVE, association->traffic_mode);
	else if (of_context && association->phase == PHASE_STANDBY)
		ask_without_context(association, M3UA_ASPTM_INACTIVE, 0);
}

static void on_released(struct association *association)
{
	if (association->phase == PHASE_GREETING && association->asp->cfg.proto == OSMO_SS7_ASP_PROT_IPA)
		set_fault(association, "the STP did not accept our name; it needs an `as NAME ipa` named as this ASP");
	else if (association->phase == PHASE_GREETING)
		set_fault(association, "the STP did not accept the association; it must know our address and port");
	else if (association->phase >= PHASE_ACTIVE || !association->fault)
		set_fault(association, "the connection was lost");
	enter(association, PHASE_CONNECTING, 0);
}

static void on_timer(void *priv)
{
	struct association *association = priv;
	const struct osmo_ss7_as *as = association_as(association->asp);

	switch (association->phase) {
	case PHASE_CONNECTING:
		set_fault(association, no_connection);
		break;
	case PHASE_AWAITING_NOTIFY:
		if (as && !(association->asp->cfg.quirks & OSMO_SS7_ASP_QUIRK_NO_NOTIFY))
			register_key(association, as);
		else
			activate(association);
		break;
	case PHASE_REGISTERING:
	case PHASE_STANDBY:
		activate(association);
		break;
	case PHASE_ACTIVATING:
		set_fault(association, "the STP did not accept ASP Active; check the routing context and traffic mode");
		/* fall through */
	default:
		osmo_ss7_asp_disconnect(association->asp);
	}
}

static int on_primitive(struct osmo_prim_hdr *header, void *asp)
{
	struct association *association = ((struct osmo_ss7_asp *)asp)->lm_priv;
	const struct osmo_xlm_prim *prim = (const struct osmo_xlm_prim *)header;

	switch (OSMO_PRIM_HDR(header)) {
	case OSMO_PRIM(OSMO_XLM_PRIM_M_SCTP_ESTABLISH, PRIM_OP_INDICATION):
	case OSMO_PRIM(OSMO_XLM_PRIM_M_SCTP_RESTART, PRIM_OP_INDICATION):
		greet(association);
		break;
	case OSMO_PRIM(OSMO_XLM_PRIM_M_SCTP_RELEASE, PRIM_OP_INDICATION):
		on_released(association);
		break;
	case OSMO_PRIM(OSMO_XLM_PRIM_M_ASP_UP, PRIM_OP_CONFIRM):
		enter(association, PHASE_AWAITING_NOTIFY, NOTIFY_WAIT);
		break;
	case OSMO_PRIM(OSMO_XLM_PRIM_M_NOTIFY, PRIM_OP_INDICATION):
		on_notify(association, &prim->u.notify);
		break;
	case OSMO_PRIM(OSMO_XLM_PRIM_M_RK_REG, PRIM_OP_CONFIRM):
		if (association->phase == PHASE_REGISTERING)
			on_registered(association, &prim->u.rk_reg);
		break;
	case OSMO_PRIM(OSMO_XLM_PRIM_M_ERROR, PRIM_OP_INDICATION):
		on_error(association, prim->u.error.code);
		break;
	/* We never ask for these two outside standby: the STP is taking us out of service. */
	case OSMO_PRIM(OSMO_XLM_PRIM_M_ASP_INACTIVE, PRIM_OP_CONFIRM):
		if (association->phase == PHASE_ACTIVE) {
			set_fault(association, "the STP made this ASP inactive");
			enter(association, PHASE_STANDBY, ANSWER_WAIT);
		}
		break;
	case OSMO_PRIM(OSMO_XLM_PRIM_M_ASP_DOWN, PRIM_OP_CONFIRM):
		set_fault(association, "the STP took this ASP down");
		enter(association, PHASE_GREETING, ANSWER_WAIT);
		break;
	default:
		break;
	}
	return 0;
}

void manager_poll(struct association *association)
{
	const struct osmo_ss7_asp *asp = association->asp;
	const struct osmo_ss7_as *as;

	if (!osmo_stream_cli_is_connected(asp->client)) {
		/* A failed attempt or a failed write: the stream tries again without telling the state machine. */
		if (association->phase != PHASE_CONNECTING)
			on_released(association);
		else if (!association->fault)
			set_fault(association, no_connection);
	} else if (association->phase < PHASE_ACTIVE && osmo_ss7_asp_active(asp)) {
		as = association_as(asp);
		association->routing_context = as ? as->cfg.routing_key.context : 0;
		association->ipa_peer = as ? as->cfg.pc_override.dpc : 0;
		enter(association, PHASE_ACTIVE, 0);
		association->fault = no_connection;
		set_fault(association, NULL);
	}
}

void manager_attach(struct association *association)
{
	static const struct osmo_xua_layer_manager manager = { .prim_cb = on_primitive };

	association->gauges = gauges_create(association, &gauge_group);
	osmo_stat_item_group_set_name(association->gauges, association->asp->cfg.name);
	association->asp->lm = &manager;
	association->asp->lm_priv = association;
	osmo_timer_setup(&association->timer, on_timer, association);
	enter(association, PHASE_CONNECTING, ANSWER_WAIT);
}

void manager_detach(struct association *association)
{
	osmo_timer_del(&association->timer);
}
