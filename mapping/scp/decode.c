/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <InHandlingInformationRequestArg.h>
#include <InHandlingInformationResultArg.h>
#include <InNotificationProvidedArg.h>
#include <InScfBindArg.h>
#include <InScfBindResult.h>
#include <InScfTaskRefusedParameter.h>
#include <InScfUnbindArg.h>
#include <osmocom/core/utils.h>
#include <string.h>

#include "mapping/inap/codec/octets.h"
#include "mapping/scp/codes.h"
#include "mapping/scp/message.h"

/* Each returns false for a value that decodes, but makes no sense. */

static bool bind_read(struct scp_msg *msg, const void *value)
{
	const InScfBindArg_t *arg = value;

	msg->bind.version = arg->version;
	msg->bind.interval_ms = arg->activityTestInterval;
	return true;
}

static bool bind_result_read(struct scp_msg *msg, const void *value)
{
	const InScfBindResult_t *result = value;

	msg->server_id = result->serverID;
	return true;
}

static bool unbind_read(struct scp_msg *msg, const void *value)
{
	const InScfUnbindArg_t *arg = value;

	msg->reason = arg->reason ? *arg->reason : SCP_UNBIND_NORMAL;
	return true;
}

static bool request_read(struct scp_msg *msg, const void *value)
{
	const InHandlingInformationRequestArg_t *arg = value;
	struct scp_call *call = &msg->call;

	isup_number_decode(&call->calling, arg->callingPartyNumber);
	isup_number_decode(&call->called, &arg->calledPartyNumber);
	call->calling_restricted = isup_number_restricted(arg->callingPartyNumber);
	call->cause = q850_cause_decode(arg->causeOfLastCallFailure);
	q931_display_decode(call->calling_name, sizeof(call->calling_name), ASN1_BYTES(arg->callingName));
	return number_known(&call->called);
}

static bool answer_read(struct scp_msg *msg, const void *value)
{
	const InHandlingInformationResultArg_t *arg = value;
	struct disposition *disposition = &msg->answer.disposition;
	uint8_t cause = q850_cause_decode(arg->cause);

	if (!arg->routingAddress) {
		msg->answer.not_available = cause == Q850_SERVICE_NOT_AVAILABLE;
		return true;
	}
	if (arg->routingAddress->routingProhibited) {
		*disposition = (struct disposition){ DISPOSITION_RELEASE, .cause = cause };
		return true;
	}
	disposition->action = DISPOSITION_ROUTE;
	return arg->routingAddress->destinationRoutingAddress &&
	       arg->routingAddress->destinationRoutingAddress->list.count &&
	       isup_number_decode(&disposition->number, arg->routingAddress->destinationRoutingAddress->list.array[0]);
}

static bool refusal_read(struct scp_msg *msg, const void *value)
{
	const InScfTaskRefusedParameter_t *parameter = value;

	msg->refusal = parameter->reason;
	return true;
}

static const struct reader {
	enum tcap_component_type component;
	int32_t code;
	enum scp_msg_type type;
	asn_TYPE_descriptor_t *parameter; /* NULL where it is not looked into */
	bool (*read)(struct scp_msg *msg, const void *value);
} readers[] = {
	{ TCAP_INVOKE, SCP_OP_SCF_BIND, SCP_BIND, &asn_DEF_InScfBindArg, bind_read },
	{ TCAP_RESULT, SCP_OP_SCF_BIND, SCP_BIND_RESULT, &asn_DEF_InScfBindResult, bind_result_read },
	{ TCAP_INVOKE, SCP_OP_SCF_UNBIND, SCP_UNBIND, &asn_DEF_InScfUnbindArg, unbind_read },
	{ TCAP_INVOKE, SCP_OP_ACTIVITY_TEST, SCP_TEST, NULL, NULL },
	{ TCAP_RESULT, SCP_OP_ACTIVITY_TEST, SCP_TEST_RESULT, NULL, NULL },
	{ TCAP_INVOKE, SCP_OP_HANDLING_INFORMATION_REQUEST, SCP_REQUEST, &asn_DEF_InHandlingInformationRequestArg,
	  request_read },
	{ TCAP_INVOKE, SCP_OP_HANDLING_INFORMATION_RESULT, SCP_ANSWER, &asn_DEF_InHandlingInformationResultArg,
	  answer_read },
	{ TCAP_INVOKE, SCP_OP_CONFIRMED_NOTIFICATION_PROVIDED, SCP_NOTIFICATION, &asn_DEF_InNotificationProvidedArg,
	  NULL },
	{ TCAP_RESULT, SCP_OP_CONFIRMED_NOTIFICATION_PROVIDED, SCP_NOTIFICATION_RESULT, NULL, NULL },
	{ TCAP_ERROR, SCP_ERROR_SCF_TASK_REFUSED, SCP_REFUSAL, &asn_DEF_InScfTaskRefusedParameter, refusal_read },
};

static const struct reader *reader_find(const struct tcap_component *component)
{
	struct tcap_code code = component->code;

	/* A result names its operation only beside a parameter, and only activityTest's can lack one. */
	if (component->type == TCAP_RESULT && code.form == TCAP_CODE_NONE)
		code = TCAP_LOCAL(SCP_OP_ACTIVITY_TEST);
	for (size_t i = 0; code.form == TCAP_CODE_LOCAL && i < ARRAY_SIZE(readers); i++)
		if (readers[i].component == component->type && readers[i].code == code.value)
			return &readers[i];
	return NULL;
}

static void component_decode(struct scp_msg *msg, const struct tcap_component *component)
{
	const struct reader *reader = reader_find(component);
	void *value;

	msg->invoke_id = component->has_linked_id ? component->linked_id : component->id;
	if (!reader) {
		msg->type = component->type == TCAP_REJECT ? SCP_REJECT : SCP_UNREADABLE;
		msg->problem = component->type == TCAP_INVOKE ? TCAP_UNRECOGNIZED_OPERATION : component->problem;
		return;
	}
	msg->type = reader->type;
	if (!reader->parameter) {
		msg->echo = component->parameter;
	} else if (reader->type == SCP_UNBIND && !component->parameter.len) { /* as the standard has it */
		msg->reason = SCP_UNBIND_NORMAL;
	} else if (asn1_decode(reader->parameter, &value, component->parameter) ||
		   (reader->read && !reader->read(msg, value))) {
		msg->type = SCP_UNREADABLE;
		msg->problem = TCAP_MISTYPED_PARAMETER;
	}
}

bool scp_msg_decode(struct scp_msg *msg, struct asn1_bytes datagram)
{
	struct tcap_msg tcap;

	memset(msg, 0, sizeof(*msg));
	if (datagram.len > SCP_DATAGRAM_MAX || !tcap_msg_plausible(datagram) || tcap_msg_decode(&tcap, datagram) ||
	    tcap.variant != TCAP_ITU)
		return false;
	msg->tid = tcap.otid.len ? tcap.otid : tcap.dtid;
	if (!tcap.n_components) {
		msg->type = tcap.otid.len ? SCP_PENDING : SCP_CLOSED;
		return true;
	}
	component_decode(msg, &tcap.components[0]);
	/* What asks for an answer must come in a transaction that is still open. */
	return tcap.otid.len || (msg->type > SCP_NOTIFICATION && msg->type != SCP_UNREADABLE);
}
