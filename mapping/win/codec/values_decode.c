/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/win/codec/values.h"

#include <WinParameterSet.h>
#include <stdio.h>

#include <osmocom/core/utils.h>

#include "mapping/win/codec/digits.h"

#define BILLING_ID_LEN 6 /* up to its segment counter */

static const char *number_read(struct number *number, const WinParameter_t *parameter)
{
	struct win_digits digits;
	const char *why;

	if (!parameter || !win_parameter_octets(parameter).len)
		return NULL;
	why = win_digits_decode(&digits, win_parameter_octets(parameter));
	/* A second Digits names the carrier, in whichever order the two come. */
	if (!why && digits.type != WIN_DIGITS_CARRIER && !number_known(number))
		*number = digits.number;
	return why;
}

/* The network's number comes before the user's own, and either one's restriction covers both. */
static const char *calling_read(struct win_values *values, const WinParameter_t *parameter)
{
	struct win_digits digits;
	const char *why;

	if (!win_parameter_octets(parameter).len)
		return NULL;
	why = win_digits_decode(&digits, win_parameter_octets(parameter));
	values->calling_restricted |= digits.restricted;
	if (number_known(&digits.number) &&
	    (parameter->present == WIN_P(callingPartyNumberDigits1) || !number_known(&values->calling)))
		values->calling = digits.number;
	return why;
}

static void capability_read(struct win_values *values, const WinGroup_t *capability)
{
	const WinParameter_t *triggers = win_group_find(capability, WIN_P(triggerCapability));
	const WinParameter_t *operations = win_group_find(capability, WIN_P(winOperationsCapability));
	struct asn1_bytes octets = triggers ? win_parameter_octets(triggers) : (struct asn1_bytes){ 0 };

	for (size_t i = 0; i < octets.len && i < sizeof(values->can_arm); i++)
		values->can_arm |= (win_trigger_capability)octets.data[i] << 8 * i;
	if (operations)
		values->can_operate = win_parameter_packed(operations, 1);
}

static enum dp_type dp_type_read(const WinParameter_t *parameter)
{
	return parameter && win_parameter_code(parameter) <= DP_EDP_N ? win_parameter_code(parameter) : DP_UNKNOWN;
}

/* Takes a TriggerAddressList or anything inside one. */
static void arming_read(struct win_arming *arming, const WinGroup_t *group)
{
	const WinParameter_t *trigger = win_group_find(group, WIN_P(triggerType));
	enum dp_type dp_type = dp_type_read(win_group_find(group, WIN_P(detectionPointType)));
	const WinParameter_t *parameter;

	if (trigger && win_trigger_name(win_parameter_code(trigger)))
		arming->dp_type[win_parameter_code(trigger)] = dp_type;
	win_group_for_each(parameter, group) {
		if (parameter->present == WIN_P(win_TriggerList))
			win_arming_decode(arming, win_parameter_octets(parameter));
		else if (win_parameter_group(parameter))
			arming_read(arming, win_parameter_group(parameter));
	}
}

/* Nothing rests on an overheard route, so a fault in one is let pass. */
static void route_read(struct number *route, const WinGroup_t *list)
{
	const WinParameter_t *parameter;

	win_group_for_each(parameter, list) {
		const WinGroup_t *termination = win_parameter_group(parameter);

		if (termination)
			number_read(route, win_group_find(termination, WIN_P(destinationDigits)));
	}
}

/* An HLR that has no MIN to give sends zeros. */
static void min_read(struct mobile_id *id, const WinParameter_t *parameter)
{
	if (win_parameter_packed(parameter, 5))
		win_bcd_decode(id->min, win_parameter_octets(parameter));
}

static void octets_read(struct win_values *values, const WinParameter_t *parameter)
{
	switch (parameter->present) {
	case WIN_P(mobileIdentificationNumber):
		min_read(&values->id, parameter);
		break;
	case WIN_P(imsi):
		win_bcd_decode(values->id.imsi, win_parameter_octets(parameter));
		break;
	case WIN_P(mscid):
		values->mscid = win_parameter_packed(parameter, 3);
		break;
	case WIN_P(locationAreaID):
		values->has_area = win_parameter_octets(parameter).len;
		values->area = win_parameter_packed(parameter, 2);
		break;
	case WIN_P(servingCellID):
		values->has_cell = win_parameter_octets(parameter).len;
		values->cell = win_parameter_packed(parameter, 2);
		break;
	case WIN_P(billingID):
		values->billing_id = win_parameter_packed(parameter, BILLING_ID_LEN);
		values->segment = win_parameter_packed(parameter, BILLING_ID_LEN + 1);
		break;
	case WIN_P(callingPartyName):
		if (!win_name_decode(values->calling_name, win_parameter_octets(parameter)))
			values->calling_name[0] = '\0';
		break;
	case WIN_P(actionCode):
		values->action = win_parameter_packed(parameter, 1);
		break;
	default:
		break;
	}
}

static uint8_t *code_member(struct win_values *values, WinParameter_PR name)
{
	switch (name) {
	case WIN_P(redirectionReason):
		return &values->redirection_reason;
	case WIN_P(accessDeniedReason):
		return &values->access_denied;
	case WIN_P(authorizationDenied):
		return &values->authorization_denied;
	case WIN_P(deregistrationType):
		return &values->deregistration_type;
	case WIN_P(systemAccessType):
		return &values->system_access_type;
	case WIN_P(failureType):
		return &values->failure_type;
	case WIN_P(releaseCause):
		return &values->release_cause;
	default:
		return NULL;
	}
}

static const char *parameter_read(struct win_values *values, const WinParameter_t *parameter)
{
	uint8_t *code = code_member(values, parameter->present);

	switch (parameter->present) {
	case WIN_P(mobileDirectoryNumber):
		return number_read(&values->mdn, parameter);
	case WIN_P(senderIdentificationNumber):
		return number_read(&values->sender, parameter);
	case WIN_P(digits):
		return number_read(&values->digits, parameter);
	case WIN_P(destinationDigits):
		return number_read(&values->destination, parameter);
	case WIN_P(redirectingNumberDigits):
		return number_read(&values->redirecting, parameter);
	case WIN_P(callingPartyNumberDigits1):
	case WIN_P(callingPartyNumberDigits2):
	case WIN_P(callingPartyNumberString1):
		return calling_read(values, parameter);
	case WIN_P(triggerType):
		values->trigger = win_parameter_code(parameter);
		return NULL;
	case WIN_P(detectionPointType):
		values->dp_type = dp_type_read(parameter);
		return NULL;
	case WIN_P(winCapability):
		capability_read(values, parameter->choice.winCapability);
		return NULL;
	case WIN_P(triggerAddressList):
		values->has_arming = true;
		arming_read(&values->arming, parameter->choice.triggerAddressList);
		return NULL;
	case WIN_P(terminationList):
		route_read(&values->route, parameter->choice.terminationList);
		return NULL;
	default:
		if (code)
			*code = win_parameter_code(parameter);
		else
			octets_read(values, parameter);
		return NULL;
	}
}

const char *win_values_read(struct win_values *values, const WinGroup_t *set)
{
	const WinParameter_t *parameter;

	*values = (struct win_values){ 0 };
	if (!set)
		return NULL;
	if (!win_group_nests_within(set, WIN_MAX_NESTING))
		return "it is nested too deeply";
	win_group_for_each(parameter, set) {
		const char *why =
			win_parameter_too_short(parameter) ? "it is too short" : parameter_read(values, parameter);

		if (why)
			return asn1_fault(win_parameter_name(parameter->present), why);
	}
	return NULL;
}

const char *win_values_decode(struct win_values *values, struct asn1_bytes parameters)
{
	void *set = NULL;
	const char *why = parameters.len ? asn1_decode(&asn_DEF_WinParameterSet, &set, parameters) : NULL;

	*values = (struct win_values){ 0 };
	return why ? why : win_values_read(values, set);
}

void win_values_cell(char cell[EVENT_CELL_SIZE], const struct win_values *values)
{
	struct osmo_strbuf text = { .buf = cell, .len = EVENT_CELL_SIZE };

	cell[0] = '\0';
	if (!values->mscid)
		return;
	OSMO_STRBUF_PRINTF(text, "%u-%u", values->mscid >> 8, values->mscid & 0xff);
	if (values->has_area)
		OSMO_STRBUF_PRINTF(text, "-%u", values->area);
	if (values->has_area && values->has_cell)
		OSMO_STRBUF_PRINTF(text, "-%u", values->cell);
}
