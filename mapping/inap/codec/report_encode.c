/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <InEventReportBCSMArg.h>
#include <InInitialDPOut.h>
#include <InOAbandonArg.h>

#include "mapping/inap/bcsm.h"
#include "mapping/inap/codec/dp_specific.h"
#include "mapping/inap/codec/octets.h"
#include "mapping/inap/codes.h"
#include "mapping/inap/report.h"

#define ORDINARY_SUBSCRIBER 10 /* Q.763's calling party's category */
#define INITIAL_CALL_SEGMENT 1

static InMiscCallInfo_t *misc_call_info(bool notification)
{
	InMiscCallInfo_t *info = asn1_new(sizeof(*info));

	info->messageType =
		notification ? InMiscCallInfo__messageType_notification : InMiscCallInfo__messageType_request;
	return info;
}

static OCTET_STRING_t *octet(uint8_t value)
{
	return asn1_new_octets(&value, 1);
}

/* A redirecting number is laid out as a calling number, without the screening bits. */
static OCTET_STRING_t *redirecting_encode(const struct number *number)
{
	OCTET_STRING_t *octets = isup_calling_encode(number, false);

	if (octets)
		octets->buf[1] &= 0xf0;
	return octets;
}

/* What a mobile dials reaches the SCF as it left the radio path; a forwarded leg starts in the network. */
static void cap_destination(InInitialDPOut_t *arg, const struct inap_report *report)
{
	const struct inap_parties *parties = &report->parties;

	if (report->event == EVENT_OCI && !number_known(&parties->redirecting)) {
		arg->calledPartyNumber = NULL;
		arg->calledPartyBCDNumber =
			bcd_number_encode(number_known(&parties->dialled) ? &parties->dialled : &parties->called);
	} else if (!arg->calledPartyNumber) {
		arg->calledPartyNumber = isup_called_encode(&parties->dialled);
	}
}

static struct asn1_bytes initial_dp_encode(const struct inap_dialect *dialect, const struct inap_report *report)
{
	const struct inap_parties *parties = &report->parties;
	InInitialDPOut_t arg = {
		.serviceKey = report->service_key,
		.calledPartyNumber = isup_called_encode(&parties->called),
		.callingPartyNumber = isup_calling_encode(&parties->calling, parties->calling_restricted),
		.callingPartysCategory = octet(ORDINARY_SUBSCRIBER),
		.eventTypeBCSM = inap_bcsm_value(report->event),
		.redirectingPartyID = redirecting_encode(&parties->redirecting),
		.cause = q850_cause_encode(report->cause),
	};

	if (dialect->protocol == PROTOCOL_CAP) {
		cap_destination(&arg, report);
	} else {
		arg.dialledDigits = isup_called_encode(&parties->dialled);
		arg.miscCallInfo = report->notification ? misc_call_info(true) : NULL;
		arg.iSDNAccessRelatedInformation = q931_access_name_encode(parties->calling_name);
	}
	return asn1_encode(&asn_DEF_InInitialDPOut, &arg);
}

static InEventSpecificInformation_t *specific_information(const struct inap_report *report)
{
	InEventSpecificInformation_t *info = asn1_new(sizeof(*info));
	InCause_t *cause = q850_cause_encode(report->cause);

	if (!cause)
		return NULL;
	switch (report->event) {
	case EVENT_ORSF:
		ASN1_NEW(info->routeSelectFailureSpecificInfo)->failureCause = cause;
		return info;
	case EVENT_OCPB:
		ASN1_NEW(info->oCalledPartyBusySpecificInfo)->busyCause = cause;
		return info;
	case EVENT_OD:
		ASN1_NEW(info->oDisconnectSpecificInfo)->releaseCause = cause;
		return info;
	case EVENT_TB:
		ASN1_NEW(info->tBusySpecificInfo)->busyCause = cause;
		return info;
	case EVENT_TD:
		ASN1_NEW(info->tDisconnectSpecificInfo)->releaseCause = cause;
		return info;
	default:
		return NULL;
	}
}

static struct asn1_bytes event_report_encode(const struct inap_report *report)
{
	InLegID_t leg = { .receivingSideID = octet(report->leg ? report->leg : inap_bcsm_leg(report->event)) };
	const InEventReportBCSMArg_t arg = {
		.eventTypeBCSM = inap_bcsm_value(report->event),
		.eventSpecificInformationBCSM = specific_information(report),
		.legID = &leg,
		.miscCallInfo = misc_call_info(report->notification),
	};

	return asn1_encode(&asn_DEF_InEventReportBCSMArg, &arg);
}

static struct asn1_bytes dp_specific_encode(const struct dp_operation *op, const struct inap_report *report)
{
	const struct inap_parties *parties = &report->parties;
	InDpCommon_t *common = asn1_new(op->size);

	common->serviceAddressInformation.serviceKey = asn1_new_integer(report->service_key);
	common->serviceAddressInformation.miscCallInfo = misc_call_info(report->notification);
	common->calledPartyNumber = isup_called_encode(&parties->called);
	common->callingPartyNumber = isup_calling_encode(&parties->calling, parties->calling_restricted);
	common->iSDNAccessRelatedInformation = q931_access_name_encode(parties->calling_name);
	dp_member_set(common, op->dialled, isup_called_encode(&parties->dialled));
	dp_member_set(common, op->redirecting, redirecting_encode(&parties->redirecting));
	dp_member_set(common, op->cause, q850_cause_encode(report->cause));
	if (op->event == EVENT_OAB)
		((InOAbandonArg_t *)common)->callSegmentID = asn1_new_integer(INITIAL_CALL_SEGMENT);
	return asn1_encode(op->type, common);
}

bool inap_report_encode(struct inap_invoke *invoke, const struct inap_dialect *dialect,
			const struct inap_report *report, bool initial)
{
	if (!event_in(report->event, initial ? dialect->triggers : dialect->notifies))
		return false;
	if (dialect->dp_specific) {
		invoke->operation = dp_operation_code(report->event);
		invoke->argument = dp_specific_encode(dp_operation_by_code(invoke->operation), report);
	} else if (initial) {
		*invoke = (struct inap_invoke){ INAP_OP_INITIAL_DP, initial_dp_encode(dialect, report) };
	} else {
		*invoke = (struct inap_invoke){ INAP_OP_EVENT_REPORT_BCSM, event_report_encode(report) };
	}
	return true;
}
