/* SPDX-License-Identifier: GPL-3.0-or-later */
/* ANSI-41's mobility operations, told to the register of mobiles. */
#include <stdio.h>

#include "mapping/win/internal.h"

static struct mobility_report report_of(const struct win_component *invoke)
{
	const struct sccp_unitdata *unit = invoke->msg->ind->unit;
	const struct win_values *values = &invoke->values;
	struct mobility_report report = {
		.protocol = PROTOCOL_WIN,
		.operation = invoke->name,
		.stamp = unit->stamp,
		.id = values->id,
		.number = values->mdn,
	};

	if (values->mscid)
		snprintf(report.node.name, sizeof(report.node.name), "%u-%u", values->mscid >> 8, values->mscid & 0xff);
	OSMO_STRLCPY_ARRAY(report.node.sender, values->sender.text);
	/* A cancellation is sent to the node. All else comes from it. */
	if (invoke->operation == WIN_OP_REGISTRATION_CANCELLATION)
		mobility_address(report.node.address, &unit->called, unit->dpc);
	else
		mobility_address(report.node.address, &unit->calling, unit->opc);
	win_values_cell(report.cell, values);
	return report;
}

static void registration_begin(const struct win_component *invoke, struct mobility *mobility)
{
	struct mobility_report report = report_of(invoke);
	const struct tcap_indication *ind = invoke->msg->ind;
	mobility_ticket ticket;

	if (!report.cell[0])
		OSMO_STRLCPY_ARRAY(report.cell, report.node.sender);
	ticket = mobility_register(mobility, &report);
	if (ind->dialogue->local)
		mobility_accept(mobility, ticket, NULL, &ind->unit->stamp);
	else
		win_query_note(invoke)->ticket = ticket;
}

static void departure_report(const struct win_component *invoke, struct mobility *mobility)
{
	struct mobility_report report = report_of(invoke);

	if (invoke->operation == WIN_OP_REGISTRATION_CANCELLATION)
		mobility_cancel(mobility, &report);
	else if (invoke->operation == WIN_OP_BULK_DEREGISTRATION)
		mobility_deregister_node(mobility, &report);
	else if (invoke->values.deregistration_type == WinDeregistrationType_powerDown)
		mobility_raise(mobility, EVENT_UNREGMS, &report);
	else
		mobility_raise(mobility, EVENT_UNREGNTWK, &report);
}

void win_mobility_invoke(const struct win_component *invoke)
{
	struct mobility *mobility = mapper_mobility(invoke->win->mapper);

	switch (invoke->operation) {
	case WIN_OP_REGISTRATION_NOTIFICATION:
		registration_begin(invoke, mobility);
		break;
	case WIN_OP_REGISTRATION_CANCELLATION:
	case WIN_OP_BULK_DEREGISTRATION:
	case WIN_OP_MS_INACTIVE:
		departure_report(invoke, mobility);
		break;
	case WIN_OP_QUALIFICATION_REQUEST:
	case WIN_OP_QUALIFICATION_REQUEST_2:
		win_query_note(invoke);
		break;
	case WIN_OP_QUALIFICATION_DIRECTIVE:
		if (invoke->values.has_arming)
			win_profile_set(invoke->win, mobile_id_key(&invoke->values.id), &invoke->values.arming);
		break;
	default:
		break;
	}
}

void win_mobility_answer(const struct win_component *answer, const struct win_query *query)
{
	struct mobility *mobility = mapper_mobility(answer->win->mapper);
	const struct win_values *values = &answer->values;

	if (answer->tcap->type != TCAP_RESULT || values->authorization_denied) {
		mobility_deny(mobility, query->ticket);
		return;
	}
	mobility_accept(mobility, query->ticket, &values->mdn, &answer->msg->ind->unit->stamp);
	if (values->has_arming)
		win_profile_set(answer->win, mobile_id_key(&values->id), &values->arming);
}
