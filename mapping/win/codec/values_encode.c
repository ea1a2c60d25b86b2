/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/win/codec/values.h"

#include <stdlib.h>

#include <osmocom/core/bits.h>

#include "mapping/win/codec/digits.h"

/* Profile, busy detection and announcements; TerminationList and WIN addressing. */
#define TRANSACTION_CAPABILITY 0x0730
#define ORIGINATION_TRIGGERS_ALL 0x01000000

static void number_add(WinGroup_t *group, WinParameter_PR name, enum win_digits_type type, const struct number *number)
{
	if (number_known(number))
		win_group_add_octets(group, name, win_digits_encode(type, number, false));
}

static void code_add(WinGroup_t *group, WinParameter_PR name, uint8_t code)
{
	if (code)
		win_group_add_integer(group, name, code);
}

static void msid_add(WinGroup_t *group, const struct mobile_id *id, bool mandatory)
{
	if (id->min[0])
		win_group_add_octets(group, WIN_P(mobileIdentificationNumber), win_bcd_encode(id->min));
	else if (id->imsi[0])
		win_group_add_octets(group, WIN_P(imsi), win_bcd_encode(id->imsi));
	else if (mandatory)
		win_group_add_packed(group, WIN_P(mobileIdentificationNumber), 0, 5);
}

static void capability_add(WinGroup_t *group, const struct win_values *values)
{
	WinGroup_t *capability = win_group_add_group(group, WIN_P(winCapability));
	uint8_t octets[4];

	osmo_store32le(values->can_arm, octets);
	win_group_add_octets(capability, WIN_P(triggerCapability), (struct asn1_bytes){ octets, 3 });
	win_group_add_packed(capability, WIN_P(winOperationsCapability), values->can_operate, 1);
}

/* A PSTNTermination leaves the digits to the MSC's own routing, so it serves for mobiles too. */
static void route_add(WinGroup_t *group, const struct number *route)
{
	WinGroup_t *list;

	if (!number_known(route))
		return;
	list = win_group_add_group(group, WIN_P(terminationList));
	number_add(win_group_add_group(list, WIN_P(pstnTermination)), WIN_P(destinationDigits), WIN_DIGITS_DESTINATION,
		   route);
}

static void arming_add(WinGroup_t *group, const struct win_values *values)
{
	const uint8_t pc_ssn[] = { 0, values->scp_pc, values->scp_pc >> 8, values->scp_pc >> 16, values->scp_ssn };
	struct asn1_bytes triggers = win_arming_encode(&values->arming);
	WinGroup_t *list;

	if (!triggers.len)
		return;
	list = win_group_add_group(win_group_add_group(group, WIN_P(triggerAddressList)), WIN_P(triggerList));
	win_group_add_octets(list, WIN_P(pc_ssn), (struct asn1_bytes){ pc_ssn, sizeof(pc_ssn) });
	win_group_add_octets(list, WIN_P(win_TriggerList), triggers);
}

/* Each of these adds the parameter if it is one of its own. */

static void filler_add(WinGroup_t *group, WinParameter_PR name, const struct win_values *values)
{
	switch (name) {
	case WIN_P(electronicSerialNumber):
		return win_group_add_packed(group, name, strtoull(values->id.min, NULL, 10), 4);
	case WIN_P(systemMyTypeCode):
	case WIN_P(timeOfDay):
		return win_group_add_integer(group, name, 0);
	case WIN_P(timeDateOffset):
		return win_group_add_packed(group, name, 0, 2);
	case WIN_P(serviceID):
		return win_group_add_packed(group, name, 0, 1);
	case WIN_P(qualificationInformationCode):
		return win_group_add_integer(group, name, WinQualificationInformationCode_validationAndProfile);
	case WIN_P(transactionCapability):
		return win_group_add_packed(group, name, TRANSACTION_CAPABILITY, 2);
	case WIN_P(originationTriggers):
		return win_group_add_packed(group, name, ORIGINATION_TRIGGERS_ALL, 4);
	default:
		return;
	}
}

static void mobile_add(WinGroup_t *group, WinParameter_PR name, const struct win_values *values)
{
	switch (name) {
	case WIN_P(mobileDirectoryNumber):
		return number_add(group, name, WIN_DIGITS_UNTYPED, &values->mdn);
	case WIN_P(senderIdentificationNumber):
		return number_add(group, name, WIN_DIGITS_UNTYPED, &values->sender);
	case WIN_P(mscid):
		return win_group_add_packed(group, name, values->mscid, 3);
	case WIN_P(locationAreaID):
		if (values->has_area)
			win_group_add_packed(group, name, values->area, 2);
		return;
	case WIN_P(servingCellID):
		if (values->has_cell)
			win_group_add_packed(group, name, values->cell, 2);
		return;
	case WIN_P(authorizationDenied):
		return code_add(group, name, values->authorization_denied);
	case WIN_P(deregistrationType):
		return code_add(group, name, values->deregistration_type);
	case WIN_P(systemAccessType):
		return code_add(group, name, values->system_access_type);
	default:
		return;
	}
}

static void call_add(WinGroup_t *group, WinParameter_PR name, const struct win_values *values)
{
	bool restricted = values->calling_restricted;

	switch (name) {
	case WIN_P(billingID):
		if (values->billing_id)
			win_group_add_packed(group, name, values->billing_id << 8 | values->segment, 7);
		return;
	case WIN_P(destinationDigits):
		return number_add(group, name, WIN_DIGITS_DESTINATION, &values->destination);
	case WIN_P(redirectingNumberDigits):
		return number_add(group, name, WIN_DIGITS_UNTYPED, &values->redirecting);
	case WIN_P(callingPartyNumberDigits1):
		if (number_known(&values->calling) || restricted)
			win_group_add_octets(group, name,
					     win_digits_encode(WIN_DIGITS_CALLING, &values->calling, restricted));
		return;
	case WIN_P(callingPartyName):
		if (values->calling_name[0])
			win_group_add_octets(group, name, win_name_encode(values->calling_name, restricted));
		return;
	case WIN_P(redirectionReason):
		return code_add(group, name, values->redirection_reason);
	case WIN_P(releaseCause):
		return win_group_add_integer(group, name, values->release_cause);
	default:
		return;
	}
}

static void control_add(WinGroup_t *group, WinParameter_PR name, const struct win_values *values)
{
	switch (name) {
	case WIN_P(triggerType):
		return code_add(group, name, values->trigger);
	case WIN_P(winCapability):
		return capability_add(group, values);
	case WIN_P(failureType):
		return code_add(group, name, values->failure_type);
	case WIN_P(actionCode):
		if (values->action)
			win_group_add_packed(group, name, values->action, 1);
		return;
	case WIN_P(accessDeniedReason):
		return code_add(group, name, values->access_denied);
	case WIN_P(terminationList):
		return route_add(group, &values->route);
	case WIN_P(triggerAddressList):
		return arming_add(group, values);
	default:
		return;
	}
}

static void parameters_add(WinGroup_t *group, const WinParameter_PR *names, const struct win_values *values,
			   bool mandatory)
{
	for (; names && *names; names++) {
		if (*names == WIN_P(mobileIdentificationNumber))
			msid_add(group, &values->id, mandatory);
		if (*names == WIN_P(digits) && (mandatory || number_known(&values->digits)))
			win_group_add_octets(group, *names,
					     win_digits_encode(WIN_DIGITS_DIALLED, &values->digits, false));
		filler_add(group, *names, values);
		mobile_add(group, *names, values);
		call_add(group, *names, values);
		control_add(group, *names, values);
	}
}

struct asn1_bytes win_argument_encode(enum win_operation operation, const struct win_values *values)
{
	WinGroup_t group = { 0 };

	parameters_add(&group, win_operation_layout(operation)->essential, values, true);
	parameters_add(&group, win_operation_layout(operation)->others, values, false);
	return win_group_encode(&group);
}

struct asn1_bytes win_result_encode(enum win_operation operation, const struct win_values *values)
{
	WinGroup_t group = { 0 };

	parameters_add(&group, win_operation_layout(operation)->result, values, true);
	return win_group_encode(&group);
}

enum win_operation win_trigger_operation(enum win_trigger trigger)
{
	static const enum win_operation operations[EVENT_TYPE_END] = {
		[EVENT_OAA] = WIN_OP_ORIGINATION_REQUEST,
		[EVENT_OCI] = WIN_OP_ORIGINATION_REQUEST,
		[EVENT_OAI] = WIN_OP_ANALYZED_INFORMATION,
		[EVENT_OA] = WIN_OP_O_ANSWER,
		[EVENT_ONA] = WIN_OP_O_NO_ANSWER,
		[EVENT_OCPB] = WIN_OP_O_CALLED_PARTY_BUSY,
		[EVENT_OD] = WIN_OP_O_DISCONNECT,
		[EVENT_TAA] = WIN_OP_ANALYZED_INFORMATION,
		[EVENT_TFSA] = WIN_OP_FACILITY_SELECTED_AND_AVAILABLE,
		[EVENT_TA] = WIN_OP_T_ANSWER,
		[EVENT_TNA] = WIN_OP_T_NO_ANSWER,
		[EVENT_TB] = WIN_OP_T_BUSY,
		[EVENT_TD] = WIN_OP_T_DISCONNECT,
	};

	return operations[win_trigger_event(trigger)];
}
