/* SPDX-License-Identifier: GPL-3.0-or-later */
/* INAP and CAP as the mapper knows them: every operation's name, and the type of each argument that we read. */
#include "mapping/inap/protocols.h"

#include <InAnalysedInformationArg.h>
#include <InAssistRequestInstructionsArg.h>
#include <InCallInformationReportArg.h>
#include <InCallInformationRequestArg.h>
#include <InCancelArg.h>
#include <InCollectedInformationArg.h>
#include <InConnectArg.h>
#include <InConnectToResourceArg.h>
#include <InContinueWithArgumentArg.h>
#include <InDisconnectLegArg.h>
#include <InEstablishTemporaryConnectionArg.h>
#include <InEventReportBCSMArg.h>
#include <InFacilitySelectedAndAvailableArg.h>
#include <InInitialDPArg.h>
#include <InInitiateCallAttemptArg.h>
#include <InMidCallArg.h>
#include <InOAbandonArg.h>
#include <InOAnswerArg.h>
#include <InOCalledPartyBusyArg.h>
#include <InODisconnectArg.h>
#include <InONoAnswerArg.h>
#include <InOriginationAttemptArg.h>
#include <InOriginationAttemptAuthorizedArg.h>
#include <InReleaseCallArg.h>
#include <InRequestReportBCSMEventArg.h>
#include <InResetTimerArg.h>
#include <InRouteSelectFailureArg.h>
#include <InSuspendedArg.h>
#include <InTAnswerArg.h>
#include <InTBusyArg.h>
#include <InTDisconnectArg.h>
#include <InTNoAnswerArg.h>
#include <InTermAttemptAuthorizedArg.h>
#include <InTerminationAttemptArg.h>

#include "mapping/inap/codec/describe.h"
#include "mapping/inap/codes.h"
#include "mapping/inap/instruction.h"
#include "mapping/inap/receive.h"

#define READ(value, operation, type)                                                    \
	{                                                                               \
		.code = (value), .name = #operation, .argument = &asn_DEF_In##type##Arg \
	}
#define NAMED(value, operation)                     \
	{                                           \
		.code = (value), .name = #operation \
	}

/* clang-format off */
/* The same in both protocols. The search is linear, so those that every call uses come first. */
#define COMMON_OPERATIONS \
	READ(0, initialDP, InitialDP), \
	READ(24, eventReportBCSM, EventReportBCSM), \
	READ(23, requestReportBCSMEvent, RequestReportBCSMEvent), \
	NAMED(31, continue), \
	READ(20, connect, Connect), \
	READ(22, releaseCall, ReleaseCall), \
	NAMED(55, activityTest), \
	READ(16, assistRequestInstructions, AssistRequestInstructions), \
	READ(17, establishTemporaryConnection, EstablishTemporaryConnection), \
	NAMED(18, disconnectForwardConnection), \
	READ(19, connectToResource, ConnectToResource), \
	NAMED(27, collectInformation), \
	READ(32, initiateCallAttempt, InitiateCallAttempt), \
	READ(33, resetTimer, ResetTimer), \
	NAMED(34, furnishChargingInformation), \
	NAMED(35, applyCharging), \
	NAMED(36, applyChargingReport), \
	NAMED(41, callGap), \
	READ(44, callInformationReport, CallInformationReport), \
	READ(45, callInformationRequest, CallInformationRequest), \
	NAMED(46, sendChargingInformation), \
	NAMED(47, playAnnouncement), \
	NAMED(48, promptAndCollectUserInformation), \
	NAMED(49, specializedResourceReport), \
	READ(53, cancel, Cancel), \
	NAMED(86, disconnectForwardConnectionWithArgument), \
	READ(88, continueWithArgument, ContinueWithArgument), \
	READ(90, disconnectLeg, DisconnectLeg), \
	NAMED(93, moveLeg), \
	NAMED(95, splitLeg), \
	NAMED(96, entityReleased)
/* clang-format on */

static const struct operation inap_operations[] = {
	COMMON_OPERATIONS,
	READ(1, originationAttemptAuthorized, OriginationAttemptAuthorized),
	READ(2, collectedInformation, CollectedInformation),
	READ(3, analysedInformation, AnalysedInformation),
	READ(4, routeSelectFailure, RouteSelectFailure),
	READ(5, oCalledPartyBusy, OCalledPartyBusy),
	READ(6, oNoAnswer, ONoAnswer),
	READ(7, oAnswer, OAnswer),
	READ(8, oDisconnect, ODisconnect),
	READ(9, termAttemptAuthorized, TermAttemptAuthorized),
	READ(10, tBusy, TBusy),
	READ(11, tNoAnswer, TNoAnswer),
	READ(12, tAnswer, TAnswer),
	READ(13, tDisconnect, TDisconnect),
	READ(14, oMidCall, MidCall),
	READ(15, tMidCall, MidCall),
	NAMED(21, holdCallInNetwork),
	NAMED(25, requestNotificationChargingEvent),
	NAMED(26, eventNotificationCharging),
	NAMED(28, analyseInformation),
	NAMED(29, selectRoute),
	NAMED(30, selectFacility),
	NAMED(37, requestCurrentStatusReport),
	NAMED(38, requestEveryStatusChangeReport),
	NAMED(39, requestFirstStatusMatchReport),
	NAMED(40, statusReport),
	NAMED(42, activateServiceFiltering),
	NAMED(43, serviceFilteringResponse),
	NAMED(54, cancelStatusReportRequest),
	READ(80, facilitySelectedAndAvailable, FacilitySelectedAndAvailable),
	READ(81, originationAttempt, OriginationAttempt),
	READ(82, terminationAttempt, TerminationAttempt),
	READ(83, oAbandon, OAbandon),
	READ(84, oSuspended, Suspended),
	READ(85, tSuspended, Suspended),
	NAMED(87, authorizeTermination),
	NAMED(89, createCallSegmentAssociation),
	NAMED(91, mergeCallSegments),
	NAMED(92, moveCallSegments),
	NAMED(94, reconnect),
	NAMED(97, manageTriggerData),
	NAMED(98, requestReportUTSI),
	NAMED(100, sendSTUI),
	NAMED(101, reportUTSI),
	NAMED(102, sendFacilityInformation),
	NAMED(103, requestReportFacilityEvent),
	NAMED(104, eventReportFacility),
	NAMED(107, promptAndReceiveMessage),
	NAMED(108, scriptInformation),
	NAMED(109, scriptEvent),
	NAMED(110, scriptRun),
	NAMED(111, scriptClose),
	NAMED(112, establishChargingRecord),
	NAMED(113, handlingInformationRequest),
	NAMED(114, handlingInformationResult),
	NAMED(115, networkCapability),
	NAMED(116, notificationProvided),
	NAMED(117, confirmedNotificationProvided),
	NAMED(118, provideUserInformation),
	NAMED(119, confirmedReportChargingInformation),
	NAMED(120, reportChargingInformation),
	NAMED(121, requestNotification),
	NAMED(122, activationReceivedAndAuthorized),
	NAMED(123, initiateAssociation),
	NAMED(124, associationReleaseRequested),
	NAMED(125, componentReceived),
	NAMED(126, releaseAssociation),
	NAMED(127, requestReportBCUSMEvent),
	NAMED(130, sendComponent),
	NAMED(131, initialAssociationDP),
	NAMED(132, connectAssociation),
	NAMED(133, continueAssociation),
	NAMED(134, eventReportBCUSM),
	NAMED(135, createOrRemoveTriggerData),
	NAMED(136, setServiceProfile),
	NAMED(138, trafficFlowControl),
	NAMED(139, srfCallGap),
	NAMED(140, runUserScript),
	NAMED(141, transferSTSI),
	NAMED(142, announcementCompletionReport),
	NAMED(143, initiateCallRequest),
	NAMED(144, provideAnnouncementRequest),
	NAMED(145, callFiltering),
	NAMED(146, monitorRouteRequest),
	NAMED(147, monitorRouteReport),
};

static const struct operation cap_operations[] = {
	COMMON_OPERATIONS,
	NAMED(60, initialDPSMS),
	NAMED(61, furnishChargingInformationSMS),
	NAMED(62, connectSMS),
	NAMED(63, requestReportSMSEvent),
	NAMED(64, eventReportSMS),
	NAMED(65, continueSMS),
	NAMED(66, releaseSMS),
	NAMED(67, resetTimerSMS),
	NAMED(70, activityTestGPRS),
	NAMED(71, applyChargingGPRS),
	NAMED(72, applyChargingReportGPRS),
	NAMED(73, cancelGPRS),
	NAMED(74, connectGPRS),
	NAMED(75, continueGPRS),
	NAMED(76, entityReleasedGPRS),
	NAMED(77, furnishChargingInformationGPRS),
	NAMED(78, initialDPGPRS),
	NAMED(79, releaseGPRS),
	NAMED(80, eventReportGPRS),
	NAMED(81, requestReportGPRSEvent),
	NAMED(82, resetTimerGPRS),
	NAMED(83, sendChargingInformationGPRS),
	NAMED(97, playTone),
};

static const struct value_string errors[] = {
	{ 0, "canceled" },
	{ 1, "cancelFailed" },
	{ 3, "eTCFailed" },
	{ 4, "improperCallerResponse" },
	{ 6, "missingCustomerRecord" },
	{ 7, "missingParameter" },
	{ 8, "parameterOutOfRange" },
	{ 10, "requestedInfoError" },
	{ 11, "systemFailure" },
	{ 12, "taskRefused" },
	{ 13, "unavailableResource" },
	{ 14, "unexpectedComponentSequence" },
	{ 15, "unexpectedDataValue" },
	{ 16, "unexpectedParameter" },
	{ 17, "unknownLegID" },
	{ 18, "unknownResource" },
	{ 21, "scfReferral" },
	{ 22, "scfTaskRefused" },
	{ 23, "chainingRefused" },
	{ 50, "unknownPDPID" },
	{ 51, "unknownCSID" },
	{ 0 },
};

static bool is_context_of(enum event_protocol protocol, const struct tcap_oid *context)
{
	const struct inap_dialect *dialect = inap_dialect_by_context(context, NULL);

	return dialect && dialect->protocol == protocol;
}

static bool inap_owns_context(const struct tcap_oid *context)
{
	return is_context_of(PROTOCOL_INAP, context);
}

static bool cap_owns_context(const struct tcap_oid *context)
{
	return is_context_of(PROTOCOL_CAP, context);
}

/* Only arguments have types here, and the two protocols give no code to two operations that have one. */
static const char *inap_check(const struct mapper_component *component)
{
	int32_t operation = component->operation->code;
	struct inap_instruction instruction;

	if (inap_operation_is_report(PROTOCOL_INAP, operation))
		return inap_report_check(operation, component->value);
	return inap_instruction_read(&instruction, operation, component->value);
}

static const char *cap_check(const struct mapper_component *component)
{
	const InInitialDPArg_t *initial = component->value;

	if (component->operation->code == INAP_OP_INITIAL_DP && !initial->serviceKey)
		return "CAP needs a serviceKey";
	return inap_check(component);
}

#define COMMON_MEMBERS                                                                         \
	.variant = TCAP_ITU, .errors = errors, .formats = inap_formats, .create = inap_create, \
	.receive = inap_receive, .closed = inap_closed, .tick = inap_tick, .shutdown = inap_shutdown

const struct protocol inap_protocol = {
	COMMON_MEMBERS,
	.operations = inap_operations,
	.n_operations = ARRAY_SIZE(inap_operations),
	.owns_context = inap_owns_context,
	.check = inap_check,
};

const struct protocol cap_protocol = {
	COMMON_MEMBERS,
	.operations = cap_operations,
	.n_operations = ARRAY_SIZE(cap_operations),
	.owns_context = cap_owns_context,
	.check = cap_check,
};
