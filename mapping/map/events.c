/* SPDX-License-Identifier: GPL-3.0-or-later */
/* From MAP's operations to the register of mobiles, which raises the events. */
#include <MapCancelLocationArg.h>
#include <MapNoteMmEventArg.h>

#include "mapping/map/address.h"
#include "mapping/map/location.h"
#include "mapping/map/map.h"
#include "mapping/map/parties.h"

static bool is_sgsn(const struct sccp_addr *addr)
{
	return addr->has_ssn && addr->ssn == MAP_SSN_SGSN;
}

static void report_read(struct mobility_report *report, const struct sccp_unitdata *unit,
			const struct mapper_component *invoke, const struct map_parties *parties)
{
	*report = (struct mobility_report){ PROTOCOL_MAP, invoke->operation->name, .stamp = unit->stamp };
	if (parties->imsi)
		map_imsi_decode(report->id.imsi, parties->imsi->buf, parties->imsi->size);
	if (parties->msisdn)
		map_address_decode(&report->number, parties->msisdn->buf, parties->msisdn->size);
	map_vlr_cell(report->node.name, parties->vlr);
	map_location_cell(report->cell, parties->location);
	mobility_address(report->node.address, &unit->calling, unit->opc);
}

static void on_update(struct mobility *mobility, struct map_dialogue *dialogue, struct mobility_report *report)
{
	OSMO_STRLCPY_ARRAY(report->cell, report->node.name); /* it carries no area */
	mobility_deny(mobility, dialogue->registration);
	dialogue->registration = mobility_register(mobility, report);
}

static void on_insertion(struct mobility *mobility, const struct map_dialogue *dialogue,
			 const struct mobility_report *report)
{
	const struct mobile_id *id = report->id.imsi[0] || !dialogue ? &report->id : &dialogue->subscriber;

	mobility_learn(mobility, id, &report->number, report->stamp.now);
}

static void on_note(struct mobility *mobility, const MapNoteMmEventArg_t *arg, const struct mobility_report *report,
		    bool from_sgsn)
{
	uint8_t code = arg->eventMet.buf[0];

	if (code < MAP_MM_CODES && !from_sgsn)
		mobility_raise(mobility, EVENT_LUSV + code, report);
	else
		mobility_learn(mobility, &report->id, &report->number, report->stamp.now);
}

/* Version 2 gives no reason, and version 3 need not. */
static void on_cancellation(struct mobility *mobility, const MapCancelLocationArg_t *arg,
			    struct mobility_report *report, const struct sccp_unitdata *unit)
{
	const long *type =
		arg->present == MapCancelLocationArg_PR_version3 ? arg->choice.version3.cancellationType : NULL;

	mobility_address(report->node.address, &unit->called, unit->dpc);
	if (!type)
		mobility_cancel(mobility, report);
	else if (*type == MapCancellation__cancellationType_subscriptionWithdraw)
		mobility_raise(mobility, EVENT_UNREGNTWK, report);
}

static void on_invoke(struct mobility *mobility, const struct tcap_indication *ind,
		      const struct mapper_component *invoke)
{
	const struct map_parties parties = map_parties(invoke);
	bool from_sgsn = is_sgsn(&ind->unit->calling) || (parties.sgsn && !parties.vlr);
	struct mobility_report report;

	report_read(&report, ind->unit, invoke, &parties);
	switch (invoke->operation->code) {
	case MAP_UPDATE_LOCATION:
	case MAP_UPDATE_GPRS_LOCATION:
	case MAP_RESTORE_DATA:
		map_dialogue_get(ind->dialogue)->subscriber = report.id;
		if (invoke->operation->code == MAP_UPDATE_LOCATION && !from_sgsn)
			on_update(mobility, ind->dialogue->user, &report);
		break;
	case MAP_INSERT_SUBSCRIBER_DATA:
		on_insertion(mobility, ind->dialogue->user, &report);
		break;
	case MAP_NOTE_MM_EVENT:
		on_note(mobility, invoke->value, &report, from_sgsn);
		break;
	case MAP_PURGE_MS:
		if (!from_sgsn)
			mobility_raise(mobility, EVENT_UNREGNTWK, &report);
		break;
	case MAP_CANCEL_LOCATION:
		if (!is_sgsn(&ind->unit->called))
			on_cancellation(mobility, invoke->value, &report, ind->unit);
		break;
	default:
		break;
	}
}

void map_follow(struct mapper *mapper, const struct mapper_msg *msg, const struct mapper_component *component)
{
	struct mobility *mobility = mapper_mobility(mapper);
	const struct map_dialogue *dialogue = msg->ind->dialogue->user;
	enum tcap_component_type type = component->tcap->type;

	if (msg->ind->repeat || !component->operation)
		return;
	if (type == TCAP_INVOKE) {
		if (component->value)
			on_invoke(mobility, msg->ind, component);
	} else if (dialogue && component->operation->code == MAP_UPDATE_LOCATION) {
		/* That there is a result is all that matters, even if it cannot be read. */
		if (type == TCAP_RESULT)
			mobility_accept(mobility, dialogue->registration, NULL, &msg->ind->unit->stamp);
		else
			mobility_deny(mobility, dialogue->registration);
	}
}
