/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Q.773: the transaction portion and the components. */
#include <TcapComponent.h>
#include <TcapMessage.h>
#include <TcapValues.h>

#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>

#include "tcap/codec/variant.h"

#define TAG_BEGIN 0x62
#define TAG_INVOKE 0xa1
#define TAG_REJECT 0xa4
#define TAG_RESULT_NOT_LAST 0xa7

#define STRIP_DEPTH 8

static const struct {
	uint8_t tag;
	TcapMessage_PR choice;
	bool has_otid;
	bool has_dtid;
} types[] = {
	[TCAP_UNIDIRECTIONAL] = { 0x61, TcapMessage_PR_unidirectional, false, false },
	[TCAP_BEGIN] = { TAG_BEGIN, TcapMessage_PR_begin, true, false },
	[TCAP_CONTINUE] = { 0x65, TcapMessage_PR_proceed, true, true },
	[TCAP_END] = { 0x64, TcapMessage_PR_end, false, true },
	[TCAP_ABORT] = { 0x67, TcapMessage_PR_abort, false, true },
};

static struct tcap_code code_decode(const TcapCode_t *code)
{
	if (code->present == TcapCode_PR_local && code->choice.local == (int32_t)code->choice.local)
		return TCAP_LOCAL(code->choice.local);
	return (struct tcap_code){ .form = TCAP_CODE_GLOBAL };
}

static void id_decode(struct tcap_component *out, long id)
{
	out->has_id = true;
	out->id = id;
}

static void invoke_decode(struct tcap_component *out, const TcapInvoke_t *invoke)
{
	out->type = TCAP_INVOKE;
	id_decode(out, invoke->invokeId);
	out->has_linked_id = invoke->linkedId;
	out->linked_id = invoke->linkedId ? *invoke->linkedId : 0;
	out->code = code_decode(&invoke->operation);
	out->parameter = ASN1_BYTES(invoke->argument);
}

static void result_decode(struct tcap_component *out, const TcapResult_t *result)
{
	out->type = TCAP_RESULT;
	id_decode(out, result->invokeId);
	if (!result->outcome)
		return;
	out->code = code_decode(&result->outcome->operation);
	out->parameter = ASN1_BYTES(result->outcome->result);
}

static void error_decode(struct tcap_component *out, const TcapError_t *error)
{
	out->type = TCAP_ERROR;
	id_decode(out, error->invokeId);
	out->code = code_decode(&error->error);
	out->parameter = ASN1_BYTES(error->parameter);
}

static void reject_decode(struct tcap_component *out, const TcapReject_t *reject)
{
	const long *problems[] = { reject->general, reject->invoke, reject->result, reject->error };

	out->type = TCAP_REJECT;
	if (reject->invokeId)
		id_decode(out, *reject->invokeId);
	for (size_t type = 0; type < ARRAY_SIZE(problems); type++)
		if (problems[type])
			out->problem = type << 8 | (uint8_t)*problems[type];
}

static void component_refuse(struct tcap_component *out, uint8_t tag, const TcapComponent_t *partial, const char *why)
{
	bool known = (tag >= TAG_INVOKE && tag <= TAG_REJECT) || tag == TAG_RESULT_NOT_LAST;

	out->type = TCAP_UNREADABLE;
	out->problem = known ? TCAP_MISTYPED_COMPONENT : TCAP_UNRECOGNIZED_COMPONENT;
	out->fault = asn1_fault("TCAP component", known ? why : "its type is unknown");
	/* asn1c counts two steps for each member that it has read, and the id is the first. */
	if (tag == TAG_INVOKE && partial && partial->choice.invoke._asn_ctx.step >= 2)
		id_decode(out, partial->choice.invoke.invokeId);
}

static struct asn1_bytes strip_private(struct asn1_bytes bytes, int depth)
{
	asn_TYPE_descriptor_t type = asn_DEF_TcapValues;
	TcapValues_t *members, kept = { 0 };
	ber_tlv_tag_t tag;

	if (!depth || ber_fetch_tag(bytes.data, bytes.len, &tag) <= 0 || !BER_TLV_CONSTRUCTED(bytes.data))
		return bytes;
	type.tags = &tag;
	if (asn1_decode(&type, (void **)&members, bytes))
		return bytes;
	for (int i = 0; i < members->list.count; i++) {
		struct asn1_bytes member = asn1_any_bytes(members->list.array[i]);

		if (!tcap_is_private(member, TCAP_ITU))
			asn_set_add(&kept, asn1_new_any(strip_private(member, depth - 1)));
	}
	return asn1_encode(&type, &kept);
}

struct asn1_bytes tcap_strip_private(struct asn1_bytes bytes)
{
	return strip_private(bytes, STRIP_DEPTH);
}

/* asn1c drops whatever follows a tag that it does not know, and calls that a success. */
static bool may_have_lost_outcome(const TcapComponent_t *in)
{
	return (in->present == TcapComponent_PR_resultLast || in->present == TcapComponent_PR_resultNotLast) &&
	       !in->choice.resultLast.outcome;
}

static void component_decode(struct tcap_component *out, struct asn1_bytes bytes)
{
	TcapComponent_t *in;
	const char *why = asn1_decode(&asn_DEF_TcapComponent, (void **)&in, bytes);

	if (why || may_have_lost_outcome(in))
		why = asn1_decode(&asn_DEF_TcapComponent, (void **)&in, tcap_strip_private(bytes));
	switch (why ? TcapComponent_PR_NOTHING : in->present) {
	case TcapComponent_PR_invoke:
		invoke_decode(out, &in->choice.invoke);
		break;
	case TcapComponent_PR_resultNotLast:
		out->not_last = true;
		result_decode(out, &in->choice.resultNotLast);
		break;
	case TcapComponent_PR_resultLast:
		result_decode(out, &in->choice.resultLast);
		break;
	case TcapComponent_PR_error:
		error_decode(out, &in->choice.error);
		break;
	case TcapComponent_PR_reject:
		reject_decode(out, &in->choice.reject);
		break;
	default:
		component_refuse(out, bytes.data[0], in, why);
	}
	/* A vendor's tag can stand where an absent parameter would. */
	if (tcap_is_private(out->parameter, TCAP_ITU))
		out->parameter = (struct asn1_bytes){ 0 };
}

static void components_decode(struct tcap_msg *msg, const TcapValues_t *values)
{
	struct tcap_component *components = asn1_new(values->list.count * sizeof(*components));

	msg->components = components;
	for (int i = 0; i < values->list.count; i++) {
		struct asn1_bytes bytes = asn1_any_bytes(values->list.array[i]);

		if (!tcap_is_private(bytes, TCAP_ITU))
			component_decode(&components[msg->n_components++], bytes);
	}
}

static void dialogue_decode(struct tcap_msg *msg, const TcapValues_t *values)
{
	for (int i = 0; i < values->list.count && !msg->dialogue.pdu; i++) {
		struct asn1_bytes bytes = asn1_any_bytes(values->list.array[i]);

		if (tcap_is_private(bytes, TCAP_ITU))
			continue;
		tcap_portion_decode(&msg->dialogue, bytes);
		if (msg->dialogue.pdu == TCAP_UNREADABLE_DIALOGUE)
			tcap_portion_decode(&msg->dialogue, tcap_strip_private(bytes));
	}
}

static struct tcap_tid tid_decode(const OCTET_STRING_t *octets)
{
	struct tcap_tid tid = { 0 };

	if (octets && octets->size <= (int)sizeof(tid.value))
		for (; tid.len < octets->size; tid.len++)
			tid.value = tid.value << 8 | octets->buf[tid.len];
	return tid;
}

static bool type_decode(struct tcap_msg *msg, uint8_t tag)
{
	for (size_t type = 0; type < ARRAY_SIZE(types); type++) {
		if (types[type].tag == tag) {
			msg->type = type;
			return true;
		}
	}
	msg->type = TCAP_BEGIN;
	return false;
}

static const char *refuse(struct tcap_msg *msg, enum tcap_abort_cause cause, const char *why)
{
	msg->abort_cause = cause;
	return asn1_fault("ITU TCAP message", why);
}

const char *tcap_itu_decode(struct tcap_msg *msg, struct asn1_bytes bytes)
{
	bool known = type_decode(msg, bytes.data[0]);
	TcapMessage_t *in;
	const char *why = asn1_decode(&asn_DEF_TcapMessage, (void **)&in, known ? bytes : tcap_retag(bytes, TAG_BEGIN));
	const TcapTransaction_t *transaction = &in->choice.begin; /* every alternative has this type */

	msg->otid = tid_decode(transaction->otid);
	msg->dtid = tid_decode(transaction->dtid);
	if (!known)
		return refuse(msg, TCAP_UNRECOGNIZED_MESSAGE_TYPE, "its type is unknown");
	if (why)
		return refuse(msg, TCAP_BADLY_FORMATTED_TRANSACTION, why);
	if (types[msg->type].has_otid != (msg->otid.len > 0) || types[msg->type].has_dtid != (msg->dtid.len > 0))
		return refuse(msg, TCAP_INCORRECT_TRANSACTION, "a transaction id is missing, misplaced or too long");
	if (transaction->pAbortCause) {
		msg->p_abort = true;
		msg->abort_cause = (uint8_t)*transaction->pAbortCause;
	}
	if (transaction->dialogue)
		dialogue_decode(msg, transaction->dialogue);
	if (transaction->components)
		components_decode(msg, transaction->components);
	return NULL;
}

static TcapCode_t code_encode(struct tcap_code code)
{
	return (TcapCode_t){ .present = TcapCode_PR_local, .choice.local = code.value };
}

static void result_encode(TcapResult_t *out, const struct tcap_component *in, ANY_t *parameter)
{
	out->invokeId = in->id;
	if (!parameter)
		return;
	ASN1_NEW(out->outcome)->operation = code_encode(in->code);
	out->outcome->result = parameter;
}

static void reject_encode(TcapReject_t *out, const struct tcap_component *in)
{
	long **problems[] = { &out->general, &out->invoke, &out->result, &out->error };

	if (in->has_id)
		out->invokeId = asn1_new_integer(in->id);
	else
		ASN1_NEW(out->notDerivable);
	*problems[(in->problem >> 8) % ARRAY_SIZE(problems)] = asn1_new_integer(in->problem & 0xff);
}

static struct asn1_bytes component_encode(const struct tcap_component *in)
{
	ANY_t *parameter = in->parameter.len ? asn1_new_any(in->parameter) : NULL;
	TcapComponent_t *out = asn1_new(sizeof(*out));

	switch (in->type) {
	case TCAP_INVOKE:
		out->present = TcapComponent_PR_invoke;
		out->choice.invoke.invokeId = in->id;
		out->choice.invoke.linkedId = in->has_linked_id ? asn1_new_integer(in->linked_id) : NULL;
		out->choice.invoke.operation = code_encode(in->code);
		out->choice.invoke.argument = parameter;
		break;
	case TCAP_RESULT:
		out->present = in->not_last ? TcapComponent_PR_resultNotLast : TcapComponent_PR_resultLast;
		result_encode(&out->choice.resultLast, in, parameter);
		break;
	case TCAP_ERROR:
		out->present = TcapComponent_PR_error;
		out->choice.error.invokeId = in->id;
		out->choice.error.error = code_encode(in->code);
		out->choice.error.parameter = parameter;
		break;
	default:
		out->present = TcapComponent_PR_reject;
		reject_encode(&out->choice.reject, in);
	}
	return asn1_encode(&asn_DEF_TcapComponent, out);
}

static OCTET_STRING_t *tid_encode(struct tcap_tid tid)
{
	uint8_t octets[sizeof(tid.value)];

	osmo_store32be(tid.value, octets);
	return asn1_new_octets(octets + sizeof(octets) - tid.len, tid.len);
}

struct asn1_bytes tcap_itu_encode(const struct tcap_msg *msg)
{
	TcapMessage_t out = { .present = types[msg->type].choice, .choice.begin = { 0 } };
	TcapTransaction_t *transaction = &out.choice.begin;

	if (types[msg->type].has_otid)
		transaction->otid = tid_encode(msg->otid);
	if (types[msg->type].has_dtid)
		transaction->dtid = tid_encode(msg->dtid);
	if (msg->p_abort)
		transaction->pAbortCause = asn1_new_integer(msg->abort_cause);
	if (msg->dialogue.pdu)
		asn_set_add(ASN1_NEW(transaction->dialogue),
			    asn1_new_any(tcap_portion_encode(&msg->dialogue, msg->type == TCAP_UNIDIRECTIONAL)));
	if (msg->n_components)
		ASN1_NEW(transaction->components);
	for (size_t i = 0; i < msg->n_components; i++)
		asn_set_add(transaction->components, asn1_new_any(component_encode(&msg->components[i])));
	return asn1_encode(&asn_DEF_TcapMessage, &out);
}
