/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <InHandlingInformationRequestArg.h>
#include <InHandlingInformationResultArg.h>
#include <InNotificationProvidedArg.h>
#include <InScfBindArg.h>
#include <InScfBindResult.h>
#include <InScfTaskRefusedParameter.h>
#include <InScfUnbindArg.h>
#include <string.h>

#include "mapping/inap/codec/octets.h"
#include "mapping/scp/codes.h"
#include "mapping/scp/message.h"

#define NO_COMPONENT TCAP_UNREADABLE

static const struct tcap_oid scf_scf_context = TCAP_OID(0, 17, 0x89, 0x4c, 2, 3, 21);

static const struct {
	enum tcap_msg_type message;
	enum tcap_component_type component;
	int32_t code;
} forms[] = {
	[SCP_BIND] = { TCAP_BEGIN, TCAP_INVOKE, SCP_OP_SCF_BIND },
	[SCP_TEST] = { TCAP_BEGIN, TCAP_INVOKE, SCP_OP_ACTIVITY_TEST },
	[SCP_REQUEST] = { TCAP_BEGIN, TCAP_INVOKE, SCP_OP_HANDLING_INFORMATION_REQUEST },
	[SCP_NOTIFICATION] = { TCAP_CONTINUE, TCAP_INVOKE, SCP_OP_CONFIRMED_NOTIFICATION_PROVIDED },
	[SCP_UNBIND] = { TCAP_UNIDIRECTIONAL, TCAP_INVOKE, SCP_OP_SCF_UNBIND },
	[SCP_BIND_RESULT] = { TCAP_END, TCAP_RESULT, SCP_OP_SCF_BIND },
	[SCP_TEST_RESULT] = { TCAP_END, TCAP_RESULT, SCP_OP_ACTIVITY_TEST },
	[SCP_PENDING] = { TCAP_CONTINUE, NO_COMPONENT, 0 },
	[SCP_ANSWER] = { TCAP_END, TCAP_INVOKE, SCP_OP_HANDLING_INFORMATION_RESULT },
	[SCP_NOTIFICATION_RESULT] = { TCAP_END, TCAP_RESULT, SCP_OP_CONFIRMED_NOTIFICATION_PROVIDED },
	[SCP_REFUSAL] = { TCAP_END, TCAP_ERROR, SCP_ERROR_SCF_TASK_REFUSED },
	[SCP_REJECT] = { TCAP_END, TCAP_REJECT, 0 },
	[SCP_CLOSED] = { TCAP_END, NO_COMPONENT, 0 },
};

static struct asn1_bytes bind_encode(const struct scp_msg *msg)
{
	const InScfBindArg_t arg = {
		.agreementID = { .buf = (uint8_t *)scf_scf_context.octets, .size = scf_scf_context.len },
		.version = msg->bind.version,
		.activityTestInterval = msg->bind.interval_ms,
	};

	return asn1_encode(&asn_DEF_InScfBindArg, &arg);
}

static struct asn1_bytes request_encode(const struct scp_call *call)
{
	const InNumber_t *called = isup_called_encode(&call->called);
	InHandlingInformationRequestArg_t arg = {
		.callingPartyNumber = isup_calling_encode(&call->calling, call->calling_restricted),
		.causeOfLastCallFailure = q850_cause_encode(call->cause),
	};

	if (called)
		arg.calledPartyNumber = *called;
	if (call->calling_name[0])
		arg.callingName = asn1_new_octets(call->calling_name, strlen(call->calling_name));
	return asn1_encode(&asn_DEF_InHandlingInformationRequestArg, &arg);
}

static struct asn1_bytes answer_encode(const struct scp_answer *answer)
{
	const struct disposition *disposition = &answer->disposition;
	InHandlingInformationResultArg_t arg = { 0 };

	if (answer->not_available) {
		arg.cause = q850_cause_encode(Q850_SERVICE_NOT_AVAILABLE);
	} else if (disposition->action == DISPOSITION_RELEASE) {
		ASN1_NEW(arg.routingAddress);
		ASN1_NEW(arg.routingAddress->routingProhibited);
		arg.cause = q850_cause_encode(disposition->cause ? disposition->cause : Q850_CALL_REJECTED);
	} else if (disposition->action == DISPOSITION_ROUTE && number_known(&disposition->number)) {
		ASN1_NEW(arg.routingAddress);
		ASN1_NEW(arg.routingAddress->destinationRoutingAddress);
		*ASN1_APPEND(arg.routingAddress->destinationRoutingAddress) = *isup_called_encode(&disposition->number);
	}
	return asn1_encode(&asn_DEF_InHandlingInformationResultArg, &arg);
}

static struct asn1_bytes parameter_encode(const struct scp_msg *msg)
{
	static const InNotificationProvidedArg_t abandon = {
		.notification = InNotificationProvidedArg__notification_userAbandon
	};

	switch (msg->type) {
	case SCP_BIND:
		return bind_encode(msg);
	case SCP_BIND_RESULT:
		return asn1_encode(&asn_DEF_InScfBindResult, &(InScfBindResult_t){ .serverID = msg->server_id });
	case SCP_UNBIND:
		return asn1_encode(&asn_DEF_InScfUnbindArg,
				   &(InScfUnbindArg_t){ .reason = asn1_new_integer(msg->reason) });
	case SCP_TEST:
	case SCP_TEST_RESULT:
		return msg->echo;
	case SCP_REQUEST:
		return request_encode(&msg->call);
	case SCP_ANSWER:
		return answer_encode(&msg->answer);
	case SCP_NOTIFICATION:
		return asn1_encode(&asn_DEF_InNotificationProvidedArg, &abandon);
	case SCP_NOTIFICATION_RESULT:
		return asn1_encode(&asn_DEF_NULL, &(NULL_t){ 0 });
	case SCP_REFUSAL:
		return asn1_encode(&asn_DEF_InScfTaskRefusedParameter,
				   &(InScfTaskRefusedParameter_t){ .reason = msg->refusal });
	default:
		return (struct asn1_bytes){ 0 };
	}
}

struct asn1_bytes scp_msg_encode(const struct scp_msg *msg)
{
	struct tcap_component component = {
		.type = forms[msg->type].component,
		.has_id = true,
		.id = msg->invoke_id,
		.code = TCAP_LOCAL(forms[msg->type].code),
		.parameter = parameter_encode(msg),
	};
	const struct tcap_msg tcap = {
		.type = forms[msg->type].message,
		.otid = msg->tid,
		.dtid = msg->tid,
		.components = &component,
		.n_components = component.type != NO_COMPONENT,
	};

	if (msg->type == SCP_REJECT)
		component.problem = msg->problem;
	if (msg->type == SCP_ANSWER) {
		component.has_linked_id = true;
		component.linked_id = msg->invoke_id;
		component.id = 1;
	}
	return tcap_msg_encode(&tcap);
}
