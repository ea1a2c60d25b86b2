/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/inap/codec/dp_specific.h"

#include <InAnalysedInformationArg.h>
#include <InCollectedInformationArg.h>
#include <InFacilitySelectedAndAvailableArg.h>
#include <InMidCallArg.h>
#include <InOAbandonArg.h>
#include <InOAnswerArg.h>
#include <InOCalledPartyBusyArg.h>
#include <InODisconnectArg.h>
#include <InONoAnswerArg.h>
#include <InOriginationAttemptArg.h>
#include <InOriginationAttemptAuthorizedArg.h>
#include <InRouteSelectFailureArg.h>
#include <InSuspendedArg.h>
#include <InTAnswerArg.h>
#include <InTBusyArg.h>
#include <InTDisconnectArg.h>
#include <InTNoAnswerArg.h>
#include <InTermAttemptAuthorizedArg.h>
#include <InTerminationAttemptArg.h>
#include <osmocom/core/utils.h>

#include "mapping/inap/codes.h"

#define AT(name, member) offsetof(In##name##Arg_t, member)
#define ARG(name, gives) .type = &asn_DEF_In##name##Arg, .size = sizeof(In##name##Arg_t), .event = EVENT_##gives
#define DIALLED(name) .dialled = AT(name, dialledDigits)
#define FORWARDING(name)                                                                                 \
	.original_called = AT(name, originalCalledPartyID), .redirecting = AT(name, redirectingPartyID), \
	.redirection = AT(name, redirectionInformation)

static const struct dp_operation operations[] = {
	[INAP_OP_ORIGINATION_ATTEMPT_AUTHORIZED] = { ARG(OriginationAttemptAuthorized, OAA),
						     DIALLED(OriginationAttemptAuthorized) },
	[INAP_OP_COLLECTED_INFORMATION] = { ARG(CollectedInformation, OCI), DIALLED(CollectedInformation),
					    FORWARDING(CollectedInformation) },
	[INAP_OP_ANALYSED_INFORMATION] = { ARG(AnalysedInformation, OAI), DIALLED(AnalysedInformation),
					   FORWARDING(AnalysedInformation) },
	[INAP_OP_ROUTE_SELECT_FAILURE] = { ARG(RouteSelectFailure, ORSF), DIALLED(RouteSelectFailure),
					   FORWARDING(RouteSelectFailure),
					   .cause = AT(RouteSelectFailure, failureCause) },
	[INAP_OP_O_CALLED_PARTY_BUSY] = { ARG(OCalledPartyBusy, OCPB), FORWARDING(OCalledPartyBusy),
					  .cause = AT(OCalledPartyBusy, busyCause) },
	[INAP_OP_O_NO_ANSWER] = { ARG(ONoAnswer, ONA), FORWARDING(ONoAnswer) },
	[INAP_OP_O_ANSWER] = { ARG(OAnswer, OA), FORWARDING(OAnswer) },
	[INAP_OP_O_DISCONNECT] = { ARG(ODisconnect, OD), .cause = AT(ODisconnect, releaseCause) },
	[INAP_OP_TERM_ATTEMPT_AUTHORIZED] = { ARG(TermAttemptAuthorized, TAA), FORWARDING(TermAttemptAuthorized) },
	[INAP_OP_T_BUSY] = { ARG(TBusy, TB), FORWARDING(TBusy), .cause = AT(TBusy, busyCause) },
	[INAP_OP_T_NO_ANSWER] = { ARG(TNoAnswer, TNA), FORWARDING(TNoAnswer) },
	[INAP_OP_T_ANSWER] = { ARG(TAnswer, TA) },
	[INAP_OP_T_DISCONNECT] = { ARG(TDisconnect, TD), .cause = AT(TDisconnect, releaseCause) },
	[INAP_OP_O_MID_CALL] = { ARG(MidCall, OMC) },
	[INAP_OP_T_MID_CALL] = { ARG(MidCall, TMC) },
	[INAP_OP_FACILITY_SELECTED_AND_AVAILABLE] = { ARG(FacilitySelectedAndAvailable, TFSA),
						      FORWARDING(FacilitySelectedAndAvailable),
						      .calling = AT(FacilitySelectedAndAvailable, callingPartyNumber) },
	[INAP_OP_ORIGINATION_ATTEMPT] = { ARG(OriginationAttempt, NONE) },
	[INAP_OP_TERMINATION_ATTEMPT] = { ARG(TerminationAttempt, NONE), FORWARDING(TerminationAttempt) },
	[INAP_OP_O_ABANDON] = { ARG(OAbandon, OAB), .cause = AT(OAbandon, releaseCause) },
	[INAP_OP_O_SUSPENDED] = { ARG(Suspended, NONE) },
	[INAP_OP_T_SUSPENDED] = { ARG(Suspended, NONE) },
};

const struct dp_operation *dp_operation_by_code(int32_t operation)
{
	return (uint32_t)operation < ARRAY_SIZE(operations) && operations[operation].type ? &operations[operation]
											  : NULL;
}

int32_t dp_operation_code(enum event_type event)
{
	for (size_t code = 0; event != EVENT_NONE && code < ARRAY_SIZE(operations); code++)
		if (operations[code].event == event)
			return code;
	return -1;
}

OCTET_STRING_t *dp_member_get(const void *argument, size_t offset)
{
	return offset ? *(OCTET_STRING_t *const *)((const char *)argument + offset) : NULL;
}

void dp_member_set(void *argument, size_t offset, OCTET_STRING_t *value)
{
	if (offset)
		*(OCTET_STRING_t **)((char *)argument + offset) = value;
}
