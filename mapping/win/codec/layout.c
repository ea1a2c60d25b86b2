/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The parameters of each operation that we read or send. */
#include "mapping/win/codec/operation.h"

#define P WIN_P
#define LIST(...) ((const WinParameter_PR[]){ __VA_ARGS__, P(NOTHING) })
#define MSID P(mobileIdentificationNumber)
#define ESN P(electronicSerialNumber)
#define MDN P(mobileDirectoryNumber)
#define SUBSCRIBER P(mscid), ESN, MSID, MDN, P(locationAreaID), P(servingCellID)
#define TRIGGER P(triggerType), SUBSCRIBER
#define CAPABILITIES P(transactionCapability), P(winCapability)
#define CLOCK P(timeDateOffset), P(timeOfDay)
#define CALLING P(callingPartyNumberDigits1)
#define CALLER CALLING, P(callingPartyName)
#define CALLED P(digits), P(destinationDigits), P(redirectingNumberDigits)
#define QUALIFICATION P(qualificationInformationCode), P(systemMyTypeCode)
#define PROFILE P(authorizationDenied), MDN, P(triggerAddressList)
#define INSTRUCTION P(actionCode), P(terminationList), P(triggerAddressList)
#define DENIAL P(accessDeniedReason)

/* clang-format off */
static const struct win_layout layouts[WIN_OPERATION_END] = {
	[WIN_OP_QUALIFICATION_REQUEST] = {
		LIST(MSID), LIST(ESN, QUALIFICATION, P(mscid)), LIST(P(systemMyTypeCode), PROFILE) },
	[WIN_OP_QUALIFICATION_DIRECTIVE] = {
		LIST(MSID), LIST(ESN, QUALIFICATION, PROFILE) },
	[WIN_OP_REGISTRATION_NOTIFICATION] = {
		LIST(MSID),
		LIST(ESN, P(mscid), QUALIFICATION, P(locationAreaID), P(senderIdentificationNumber),
		     P(systemAccessType)),
		LIST(P(systemMyTypeCode), PROFILE) },
	[WIN_OP_REGISTRATION_CANCELLATION] = {
		LIST(MSID), LIST(ESN, P(senderIdentificationNumber)) },
	[WIN_OP_MS_INACTIVE] = {
		LIST(MSID), LIST(ESN, P(deregistrationType), P(locationAreaID), P(senderIdentificationNumber)) },
	[WIN_OP_BULK_DEREGISTRATION] = {
		NULL, LIST(P(senderIdentificationNumber)) },

	[WIN_OP_LOCATION_REQUEST] = {
		LIST(P(digits)),
		LIST(P(billingID), P(mscid), P(systemMyTypeCode), CALLING, P(redirectingNumberDigits), P(triggerType),
		     CAPABILITIES),
		LIST(ESN, MSID, P(mscid), MDN, DENIAL, P(terminationList), P(triggerAddressList)) },
	[WIN_OP_ROUTING_REQUEST] = {
		LIST(MSID), LIST(P(billingID), P(mscid), ESN, P(systemMyTypeCode), MDN, CALLER, P(triggerAddressList)),
		LIST(P(mscid), DENIAL) },
	[WIN_OP_TRANSFER_TO_NUMBER_REQUEST] = {
		LIST(MSID, P(redirectionReason)), LIST(ESN, P(systemMyTypeCode), P(billingID), CALLER, CAPABILITIES),
		LIST(INSTRUCTION, DENIAL, MDN) },
	[WIN_OP_REDIRECTION_REQUEST] = {
		LIST(P(billingID), P(redirectionReason)), LIST(ESN, MSID) },

	[WIN_OP_ORIGINATION_REQUEST] = {
		LIST(P(billingID), P(digits)), LIST(TRIGGER, P(originationTriggers), CAPABILITIES, CALLER),
		LIST(INSTRUCTION, DENIAL) },
	[WIN_OP_ANALYZED_INFORMATION] = {
		LIST(P(billingID), P(digits), P(triggerType)),
		LIST(SUBSCRIBER, CAPABILITIES, CALLER, P(destinationDigits), P(redirectingNumberDigits)),
		LIST(INSTRUCTION, DENIAL) },
	[WIN_OP_FACILITY_SELECTED_AND_AVAILABLE] = {
		LIST(P(billingID)), LIST(TRIGGER, CAPABILITIES, CALLER, P(redirectingNumberDigits)),
		LIST(P(actionCode), DENIAL, P(triggerAddressList)) },
	[WIN_OP_T_BUSY] = {
		LIST(P(billingID)), LIST(TRIGGER, CAPABILITIES, CALLING, P(redirectionReason)),
		LIST(INSTRUCTION, DENIAL) },
	[WIN_OP_T_NO_ANSWER] = {
		LIST(P(billingID)), LIST(TRIGGER, CAPABILITIES, CALLING, P(redirectionReason)),
		LIST(INSTRUCTION, DENIAL) },
	[WIN_OP_O_CALLED_PARTY_BUSY] = {
		LIST(P(billingID)), LIST(TRIGGER, CAPABILITIES, CALLER, CALLED), LIST(INSTRUCTION) },
	[WIN_OP_O_NO_ANSWER] = {
		LIST(P(billingID)), LIST(TRIGGER, CAPABILITIES, CALLER, CALLED), LIST(INSTRUCTION) },
	[WIN_OP_O_ANSWER] = {
		LIST(P(billingID)), LIST(TRIGGER, CLOCK), .no_result = true },
	[WIN_OP_T_ANSWER] = {
		LIST(P(billingID)), LIST(TRIGGER, CLOCK, CAPABILITIES), .no_result = true },
	[WIN_OP_O_DISCONNECT] = {
		LIST(P(billingID)), LIST(TRIGGER, CLOCK, CAPABILITIES, P(releaseCause)) },
	[WIN_OP_T_DISCONNECT] = {
		LIST(P(billingID)), LIST(TRIGGER, CLOCK, CALLING, P(releaseCause)) },

	[WIN_OP_SERVICE_REQUEST] = {
		LIST(P(serviceID)), LIST(P(billingID), MSID, MDN, CALLING),
		LIST(P(callingPartyName), P(triggerAddressList)) },
	[WIN_OP_CALL_CONTROL_DIRECTIVE] = {
		LIST(P(billingID)), LIST(P(mscid), MSID, MDN, INSTRUCTION) },
	[WIN_OP_CONNECTION_FAILURE_REPORT] = { LIST(P(failureType)), .no_result = true },
	[WIN_OP_CONNECT_RESOURCE] = { LIST(P(destinationDigits)), .no_result = true },
	[WIN_OP_DISCONNECT_RESOURCE] = { .no_result = true },
	[WIN_OP_RESET_TIMER] = { .no_result = true },
	[WIN_OP_MODIFY] = { LIST(P(databaseKey), P(modificationRequestList)) },
	[WIN_OP_SEARCH] = { LIST(P(databaseKey), P(serviceDataAccessElementList)) },
};
/* clang-format on */

const struct win_layout *win_operation_layout(enum win_operation operation)
{
	return &layouts[operation];
}

/* A mobile goes by its MIN, IMSI or number, and a call without a BillingID by its mobile. */
static bool argument_has(const WinGroup_t *argument, WinParameter_PR name)
{
	if (win_group_find(argument, name))
		return true;
	if (name == MSID)
		return win_group_find(argument, P(imsi)) || win_group_find(argument, MDN);
	return name == P(billingID) && argument_has(argument, MSID);
}

const char *win_argument_check(enum win_operation operation, const WinGroup_t *argument)
{
	for (const WinParameter_PR *name = layouts[operation].essential; name && *name; name++) {
		if (!argument_has(argument, *name))
			return asn1_fault(win_parameter_name(*name), "it is missing");
	}
	return NULL;
}
