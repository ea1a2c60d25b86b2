/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <INTEGER.h>
#include <InEventReportBCSMArg.h>
#include <InInitialDPArg.h>

#include "mapping/inap/bcsm.h"
#include "mapping/inap/codec/dp_specific.h"
#include "mapping/inap/codec/octets.h"
#include "mapping/inap/codes.h"
#include "mapping/inap/report.h"
#include "mapping/map/location.h"

/* Bits of OfferedCamel4Functionalities (29.002). */
#define OFFERS_DTMF_MID_CALL 7
#define OFFERS_ALERTING_DP 9

static bool is_notification(const InMiscCallInfo_t *info)
{
	return info && info->messageType == InMiscCallInfo__messageType_notification;
}

static const char *trigger_name(const InTriggerType_t *type)
{
	const asn_INTEGER_enum_map_t *entry =
		type ? INTEGER_map_value2enum(asn_DEF_InTriggerType.specifics, *type) : NULL;

	return entry ? entry->enum_name : NULL;
}

static void calling_decode(struct inap_parties *parties, const InNumber_t *calling)
{
	isup_number_decode(&parties->calling, calling);
	parties->calling_restricted = isup_number_restricted(calling);
}

/* After a single diversion ISUP may give the forwarding line only as the original called number. */
static void forwarding_decode(struct inap_parties *parties, const InNumber_t *redirecting,
			      const InNumber_t *original_called, const OCTET_STRING_t *redirection)
{
	/* An empty redirecting party, all alone, is a switch's way of leaving it out. */
	parties->forwarded =
		redirecting ? redirecting->size || redirection || original_called : redirection && original_called;
	isup_number_decode(&parties->redirecting, redirecting);
	if (parties->forwarded && !number_known(&parties->redirecting))
		isup_number_decode(&parties->redirecting, original_called);
}

static void destination_decode(struct inap_parties *parties, const InNumber_t *called, const InBcdNumber_t *bcd,
			       const InNumber_t *dialled)
{
	struct number from_mobile;

	isup_number_decode(&parties->called, called);
	isup_number_decode(&parties->dialled, dialled);
	bcd_number_decode(&from_mobile, bcd);
	if (!number_known(&parties->dialled))
		parties->dialled = number_known(&from_mobile) ? from_mobile : parties->called;
	if (!number_known(&parties->called))
		parties->called = number_known(&from_mobile) ? from_mobile : parties->dialled;
}

static bool bit_set(const BIT_STRING_t *bits, int bit)
{
	return bit / 8 < bits->size && (bits->buf[bit / 8] & (0x80 >> (bit % 8)));
}

static event_set not_offered(const CapInitialDPArgExtension_t *extension)
{
	const BIT_STRING_t *offered = extension ? extension->offeredCamel4Functionalities : NULL;
	event_set events = 0;

	if (offered && !bit_set(offered, OFFERS_DTMF_MID_CALL))
		events |= EVENT_BIT(EVENT_OMC) | EVENT_BIT(EVENT_TMC);
	if (offered && !bit_set(offered, OFFERS_ALERTING_DP))
		events |= EVENT_BIT(EVENT_OTS);
	return events;
}

static void initial_dp_read(struct inap_report *report, const InInitialDPArg_t *arg)
{
	struct inap_parties *parties = &report->parties;

	report->untyped = !arg->eventTypeBCSM;
	report->event = arg->eventTypeBCSM ? inap_bcsm_event(*arg->eventTypeBCSM) : EVENT_NONE;
	if (arg->eventTypeBCSM && *arg->eventTypeBCSM == InEventTypeBCSM_origAttempt)
		report->precedes = EVENTS_ORIGINATING;
	else if (arg->eventTypeBCSM && *arg->eventTypeBCSM == InEventTypeBCSM_termAttempt)
		report->precedes = EVENTS_TERMINATING;
	report->notification = is_notification(arg->miscCallInfo);
	report->cause = q850_cause_decode(arg->cause ? arg->cause : arg->ericssonCause);
	report->service_key = arg->serviceKey ? *arg->serviceKey : 0;
	report->trigger = trigger_name(arg->triggerType);
	report->not_offered = not_offered(arg->initialDPArgExtension);
	map_location_cell(report->cell, arg->locationInformation);
	calling_decode(parties, arg->callingPartyNumber);
	destination_decode(parties, arg->calledPartyNumber, arg->calledPartyBCDNumber, arg->dialledDigits);
	forwarding_decode(parties, arg->redirectingPartyID, arg->originalCalledPartyID, arg->redirectionInformation);
	q931_access_name_decode(parties->calling_name, arg->iSDNAccessRelatedInformation);
}

#define MEMBER(info, alternative, member) ((info)->alternative ? (info)->alternative->member : NULL)

static const InCause_t *specific_cause(const InEventSpecificInformation_t *info)
{
	const InCause_t *causes[] = {
		MEMBER(info, routeSelectFailureSpecificInfo, failureCause),
		MEMBER(info, oCalledPartyBusySpecificInfo, busyCause),
		MEMBER(info, oDisconnectSpecificInfo, releaseCause),
		MEMBER(info, oAbandonSpecificInfo, abandonCause),
		MEMBER(info, tBusySpecificInfo, busyCause),
		MEMBER(info, tDisconnectSpecificInfo, releaseCause),
		MEMBER(info, tAbandonSpecificInfo, abandonCause),
	};

	for (size_t i = 0; i < sizeof(causes) / sizeof(*causes); i++)
		if (causes[i])
			return causes[i];
	return NULL;
}

static void event_report_read(struct inap_report *report, const InEventReportBCSMArg_t *arg)
{
	const InEventSpecificInformation_t *info = arg->eventSpecificInformationBCSM;

	report->event = inap_bcsm_event(arg->eventTypeBCSM);
	report->notification = is_notification(arg->miscCallInfo);
	if (arg->legID && arg->legID->receivingSideID && arg->legID->receivingSideID->size)
		report->leg = arg->legID->receivingSideID->buf[0];
	if (!info)
		return;
	report->cause = q850_cause_decode(specific_cause(info));
	destination_decode(&report->parties, MEMBER(info, analysedInfoSpecificInfo, calledPartyNumber), NULL,
			   MEMBER(info, collectedInfoSpecificInfo, calledPartyNumber));
}

static void dp_specific_read(struct inap_report *report, const struct dp_operation *op, const InDpCommon_t *common)
{
	const InNumber_t *calling = common->callingPartyNumber;
	struct inap_parties *parties = &report->parties;

	report->event = op->event;
	report->notification = is_notification(common->serviceAddressInformation.miscCallInfo);
	report->cause = q850_cause_decode(dp_member_get(common, op->cause));
	if (common->serviceAddressInformation.serviceKey)
		report->service_key = *common->serviceAddressInformation.serviceKey;
	report->trigger = trigger_name(common->serviceAddressInformation.triggerType);
	calling_decode(parties, calling ? calling : dp_member_get(common, op->calling));
	destination_decode(parties, common->calledPartyNumber, NULL, dp_member_get(common, op->dialled));
	forwarding_decode(parties, dp_member_get(common, op->redirecting), dp_member_get(common, op->original_called),
			  dp_member_get(common, op->redirection));
	q931_access_name_decode(parties->calling_name, common->iSDNAccessRelatedInformation);
}

/* CAP gives the codes of the DP-specific operations to others. */
bool inap_operation_is_report(enum event_protocol protocol, int32_t operation)
{
	return operation == INAP_OP_INITIAL_DP || operation == INAP_OP_EVENT_REPORT_BCSM ||
	       (protocol == PROTOCOL_INAP && dp_operation_by_code(operation));
}

void inap_report_read(struct inap_report *report, int32_t operation, const void *argument)
{
	*report = (struct inap_report){ 0 };
	if (operation == INAP_OP_INITIAL_DP)
		initial_dp_read(report, argument);
	else if (operation == INAP_OP_EVENT_REPORT_BCSM)
		event_report_read(report, argument);
	else
		dp_specific_read(report, dp_operation_by_code(operation), argument);
	if (operation == INAP_OP_ORIGINATION_ATTEMPT)
		report->precedes = EVENTS_ORIGINATING;
	else if (operation == INAP_OP_TERMINATION_ATTEMPT)
		report->precedes = EVENTS_TERMINATING;
}

/* Some switches send an empty calling or redirecting number for one that they do not have. */
static const char *numbers_check(const InNumber_t *called, const InNumber_t *dialled, const InNumber_t *calling,
				 const InNumber_t *redirecting)
{
	if (called && !isup_number_fits(called))
		return "the called number is too short or too long";
	if (dialled && !isup_number_fits(dialled))
		return "the dialled digits are too short or too long";
	if (calling && calling->size && !isup_number_fits(calling))
		return "the calling number is too short or too long";
	if (redirecting && redirecting->size && !isup_number_fits(redirecting))
		return "the redirecting number is too short or too long";
	return NULL;
}

const char *inap_report_check(int32_t operation, const void *argument)
{
	const struct dp_operation *op = dp_operation_by_code(operation);
	const InInitialDPArg_t *initial = argument;
	const InDpCommon_t *common = argument;

	if (op)
		return numbers_check(common->calledPartyNumber, dp_member_get(common, op->dialled),
				     common->callingPartyNumber, dp_member_get(common, op->redirecting));
	if (operation != INAP_OP_INITIAL_DP)
		return NULL;
	if (initial->calledPartyBCDNumber && !bcd_number_fits(initial->calledPartyBCDNumber))
		return "the called BCD number is too short or too long";
	return numbers_check(initial->calledPartyNumber, initial->dialledDigits, initial->callingPartyNumber,
			     initial->redirectingPartyID);
}
