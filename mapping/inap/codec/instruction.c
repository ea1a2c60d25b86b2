/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/inap/instruction.h"

#include <InConnectArg.h>
#include <InContinueWithArgumentArg.h>
#include <InReleaseCallArg.h>
#include <InRequestReportBCSMEventArg.h>
#include <InResetTimerArg.h>
#include <osmocom/core/utils.h>

#include "mapping/inap/bcsm.h"
#include "mapping/inap/codec/octets.h"
#include "mapping/inap/codes.h"

static const long monitor_modes[] = {
	[INAP_TRANSPARENT] = InBCSMEvent__monitorMode_transparent,
	[INAP_NOTIFY] = InBCSMEvent__monitorMode_notifyAndContinue,
	[INAP_INTERRUPT] = InBCSMEvent__monitorMode_interrupted,
};

static struct inap_arm arm_read(const InBCSMEvent_t *event)
{
	const OCTET_STRING_t *leg = event->legID ? event->legID->sendingSideID : NULL;
	struct inap_arm arm = { .event = inap_bcsm_event(event->eventTypeBCSM) };

	for (enum inap_mode mode = 0; mode < ARRAY_SIZE(monitor_modes); mode++)
		if (monitor_modes[mode] == event->monitorMode)
			arm.mode = mode;
	arm.leg = leg && leg->size ? leg->buf[0] : inap_bcsm_leg(arm.event);
	if (event->dpSpecificCriteria && event->dpSpecificCriteria->applicationTimer)
		arm.timer = *event->dpSpecificCriteria->applicationTimer;
	arm.automatic_rearm = event->automaticRearm;
	return arm;
}

static const char *request_report_read(struct inap_instruction *instruction, const void *value)
{
	const InRequestReportBCSMEventArg_t *arg = value;

	if (arg->bcsmEvents.list.count < 1 || arg->bcsmEvents.list.count > INAP_ARM_MAX)
		return "it must list 1 to 30 events";
	for (int i = 0; i < arg->bcsmEvents.list.count; i++)
		instruction->arms[instruction->n_arms++] = arm_read(arg->bcsmEvents.list.array[i]);
	return NULL;
}

static const char *connect_read(struct inap_instruction *instruction, const void *value)
{
	const InConnectArg_t *arg = value;

	instruction->disposition.action = DISPOSITION_ROUTE;
	q931_display_decode(instruction->calling_name, EVENT_NAME_SIZE, ASN1_BYTES(arg->displayInformation));
	if (!arg->destinationRoutingAddress.list.count ||
	    !isup_number_decode(&instruction->disposition.number, arg->destinationRoutingAddress.list.array[0]))
		return "it has no destination";
	return NULL;
}

static const char *continue_with_argument_read(struct inap_instruction *instruction, const void *value)
{
	const InContinueWithArgumentArg_t *arg = value;

	q931_display_decode(instruction->calling_name, EVENT_NAME_SIZE, ASN1_BYTES(arg->genericName));
	return NULL;
}

static const char *release_call_read(struct inap_instruction *instruction, const void *value)
{
	const InReleaseCallArg_t *arg = value;
	const InCause_t *cause = &arg->choice.cause;

	if (arg->present == InReleaseCallArg_PR_associatedCallSegment)
		cause = arg->choice.associatedCallSegment.releaseCause;
	else if (arg->present == InReleaseCallArg_PR_allCallSegments)
		cause = arg->choice.allCallSegments.releaseCause;
	instruction->disposition = (struct disposition){ DISPOSITION_RELEASE, .cause = q850_cause_decode(cause) };
	return NULL;
}

static const char *reset_timer_read(struct inap_instruction *instruction, const void *value)
{
	const InResetTimerArg_t *arg = value;

	instruction->seconds = arg->timervalue;
	return arg->timervalue < 0 ? "its time is negative" : NULL;
}

static const struct reader {
	int32_t operation;
	enum inap_instruction_type type;
	asn_TYPE_descriptor_t *argument;
	const char *(*read)(struct inap_instruction *instruction, const void *value);
} readers[] = {
	{ INAP_OP_REQUEST_REPORT_BCSM_EVENT, INAP_ARM, &asn_DEF_InRequestReportBCSMEventArg, request_report_read },
	{ INAP_OP_CONTINUE, INAP_DISPOSE, NULL, NULL },
	{ INAP_OP_CONTINUE_WITH_ARGUMENT, INAP_DISPOSE, &asn_DEF_InContinueWithArgumentArg,
	  continue_with_argument_read },
	{ INAP_OP_CONNECT, INAP_DISPOSE, &asn_DEF_InConnectArg, connect_read },
	{ INAP_OP_RELEASE_CALL, INAP_DISPOSE, &asn_DEF_InReleaseCallArg, release_call_read },
	{ INAP_OP_RESET_TIMER, INAP_RESET_TIMER, &asn_DEF_InResetTimerArg, reset_timer_read },
	{ INAP_OP_ACTIVITY_TEST, INAP_ACTIVITY_TEST, NULL, NULL },
};

static const struct reader *reader_find(int32_t operation)
{
	for (size_t i = 0; i < ARRAY_SIZE(readers); i++)
		if (readers[i].operation == operation)
			return &readers[i];
	return NULL;
}

const char *inap_instruction_read(struct inap_instruction *instruction, int32_t operation, const void *argument)
{
	const struct reader *reader = reader_find(operation);

	*instruction = (struct inap_instruction){ .type = reader ? reader->type : INAP_OTHER_OPERATION };
	return reader && reader->read && argument ? reader->read(instruction, argument) : NULL;
}

const char *inap_instruction_decode(struct inap_instruction *instruction, struct inap_invoke invoke)
{
	const struct reader *reader = reader_find(invoke.operation);
	void *argument = NULL;
	const char *why = reader && reader->argument ? asn1_decode(reader->argument, &argument, invoke.argument) : NULL;

	return why ? why : inap_instruction_read(instruction, invoke.operation, argument);
}

static void arm_write(InBCSMEvent_t *event, const struct inap_dialect *dialect, const struct inap_arm *arm)
{
	event->eventTypeBCSM = inap_bcsm_value(arm->event);
	event->monitorMode = monitor_modes[arm->mode];
	ASN1_NEW(event->legID)->sendingSideID = asn1_new_octets(&arm->leg, 1);
	if (arm->mode == INAP_TRANSPARENT)
		return;
	if (arm->timer)
		ASN1_NEW(event->dpSpecificCriteria)->applicationTimer = asn1_new_integer(arm->timer);
	/* CAP's mid-call point waits for DTMF, and must be told which: the defaults take any. */
	if (dialect->protocol == PROTOCOL_CAP && event_in(arm->event, INAP_MID_CALLS)) {
		ASN1_NEW(event->dpSpecificCriteria);
		ASN1_NEW(event->dpSpecificCriteria->midCallControlInfo);
	}
	if (arm->automatic_rearm)
		ASN1_NEW(event->automaticRearm);
}

struct inap_invoke inap_arm_encode(const struct inap_dialect *dialect, const struct inap_arm *arms, size_t n_arms)
{
	struct inap_invoke invoke = { .operation = INAP_OP_REQUEST_REPORT_BCSM_EVENT };
	InRequestReportBCSMEventArg_t arg = { 0 };

	for (size_t i = 0; i < n_arms; i++)
		arm_write(ASN1_APPEND(&arg.bcsmEvents), dialect, &arms[i]);
	if (n_arms)
		invoke.argument = asn1_encode(&asn_DEF_InRequestReportBCSMEventArg, &arg);
	return invoke;
}

struct inap_invoke inap_arm_encode_events(const struct inap_dialect *dialect, event_set events, enum inap_mode mode)
{
	struct inap_arm arms[INAP_ARM_MAX];
	size_t count = 0;

	events &= mode == INAP_INTERRUPT ? dialect->interrupts : dialect->notifies;
	for (enum event_type event = EVENT_NONE; event < EVENT_TYPE_END; event++) {
		if (event_in(event, events))
			arms[count++] = (struct inap_arm){ event, mode, .leg = inap_bcsm_leg(event) };
		if (event_in(event, events & INAP_DISCONNECTS))
			arms[count++] = (struct inap_arm){ event, mode, .leg = INAP_LEG_CALLED };
	}
	return inap_arm_encode(dialect, arms, count);
}

struct inap_invoke inap_disposition_encode(const struct disposition *disposition)
{
	if (disposition->action == DISPOSITION_RELEASE) {
		const InReleaseCallArg_t arg = {
			.present = InReleaseCallArg_PR_cause,
			.choice.cause =
				*q850_cause_encode(disposition->cause ? disposition->cause : Q850_CALL_REJECTED),
		};

		return (struct inap_invoke){ INAP_OP_RELEASE_CALL, asn1_encode(&asn_DEF_InReleaseCallArg, &arg) };
	}
	if (disposition->action == DISPOSITION_ROUTE && number_known(&disposition->number)) {
		InConnectArg_t arg = { 0 };

		*ASN1_APPEND(&arg.destinationRoutingAddress) = *isup_called_encode(&disposition->number);
		return (struct inap_invoke){ INAP_OP_CONNECT, asn1_encode(&asn_DEF_InConnectArg, &arg) };
	}
	return (struct inap_invoke){ .operation = INAP_OP_CONTINUE };
}

struct inap_invoke inap_reset_timer_encode(uint32_t seconds)
{
	const InResetTimerArg_t arg = { .timervalue = seconds };

	return (struct inap_invoke){ INAP_OP_RESET_TIMER, asn1_encode(&asn_DEF_InResetTimerArg, &arg) };
}
