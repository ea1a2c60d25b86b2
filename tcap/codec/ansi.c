/* SPDX-License-Identifier: GPL-3.0-or-later */
/* T1.114: packages and components. */
#include <AnsiComponent.h>
#include <AnsiComponentCode.h>
#include <AnsiPackage.h>

#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>

#include "tcap/codec/variant.h"

#define TAG_QUERY 0xe2
#define TAG_FIRST_COMPONENT 0xe9
#define TAG_LAST_COMPONENT 0xee
#define TAG_PARAMETER_SET 0xf2
#define TAG_PARAMETER_SEQUENCE 0xf0
#define TAG_SEQUENCE 0x30 /* the parameter sequence of T1.114's first issue */
#define TID_LEN 4

/* A user's Abort must hold an EXTERNAL, and ours have nothing to say. */
static const struct asn1_bytes empty_external = { (const uint8_t *)"\x28\x02\x81\x00", 4 };

static const struct package_kind {
	uint8_t tag;
	AnsiPackage_PR choice;
	enum tcap_msg_type type;
	bool without_permission;
} packages[] = {
	{ TAG_QUERY, AnsiPackage_PR_queryWithPermission, TCAP_BEGIN, false },
	{ 0xe1, AnsiPackage_PR_unidirectional, TCAP_UNIDIRECTIONAL, false },
	{ 0xe3, AnsiPackage_PR_queryWithoutPermission, TCAP_BEGIN, true },
	{ 0xe4, AnsiPackage_PR_response, TCAP_END, false },
	{ 0xe5, AnsiPackage_PR_conversationWithPermission, TCAP_CONTINUE, false },
	{ 0xe6, AnsiPackage_PR_conversationWithoutPermission, TCAP_CONTINUE, true },
	{ 0xf6, AnsiPackage_PR_abort, TCAP_ABORT, false },
};

static const struct {
	enum tcap_component_type type;
	bool not_last;
} component_kinds[] = {
	[AnsiComponent_PR_invokeLast] = { TCAP_INVOKE, false },
	[AnsiComponent_PR_resultLast] = { TCAP_RESULT, false },
	[AnsiComponent_PR_error] = { TCAP_ERROR, false },
	[AnsiComponent_PR_reject] = { TCAP_REJECT, false },
	[AnsiComponent_PR_invokeNotLast] = { TCAP_INVOKE, true },
	[AnsiComponent_PR_resultNotLast] = { TCAP_RESULT, true },
};

static bool has_otid(enum tcap_msg_type type)
{
	return type == TCAP_BEGIN || type == TCAP_CONTINUE;
}

static bool has_dtid(enum tcap_msg_type type)
{
	return type != TCAP_BEGIN && type != TCAP_UNIDIRECTIONAL;
}

static uint32_t octets_value(const uint8_t *octets, size_t len)
{
	uint32_t value = 0;

	for (size_t i = 0; i < len; i++)
		value = value << 8 | octets[i];
	return value;
}

static void code_decode(struct tcap_component *out, const AnsiComponentCode_t *code)
{
	const OCTET_STRING_t *octets = &code->choice.ids; /* every alternative has this type */
	uint32_t value = octets_value(octets->buf, OSMO_MIN(octets->size, 3));

	switch (code->present) {
	case AnsiComponentCode_PR_ids:
		out->has_id = octets->size > 0;
		out->id = out->has_id ? octets->buf[0] : 0;
		out->has_linked_id = octets->size > 1;
		out->linked_id = out->has_linked_id ? octets->buf[1] : 0;
		break;
	case AnsiComponentCode_PR_problem:
		out->problem = value;
		break;
	case AnsiComponentCode_PR_privateOperation:
	case AnsiComponentCode_PR_privateError:
		out->code = TCAP_LOCAL(value);
		break;
	default:
		out->code = (struct tcap_code){ TCAP_CODE_GLOBAL, value };
	}
}

/* Anything that is neither a code nor the parameters is a vendor's addition. */
static void field_decode(struct tcap_component *out, struct asn1_bytes bytes)
{
	uint8_t tag = bytes.data[0];
	AnsiComponentCode_t *code;

	if (tag == TAG_PARAMETER_SET || tag == TAG_PARAMETER_SEQUENCE || tag == TAG_SEQUENCE)
		out->parameter = bytes;
	else if (!asn1_decode(&asn_DEF_AnsiComponentCode, (void **)&code, bytes))
		code_decode(out, code);
}

static void component_refuse(struct tcap_component *out, enum tcap_problem problem, const char *why)
{
	out->type = TCAP_UNREADABLE;
	out->problem = problem;
	out->fault = asn1_fault("ANSI TCAP component", why);
}

static void component_decode(struct tcap_component *out, struct asn1_bytes bytes)
{
	AnsiComponent_t *in;
	const AnsiComponentBody_t *body;
	const char *why;

	if (bytes.data[0] < TAG_FIRST_COMPONENT || bytes.data[0] > TAG_LAST_COMPONENT) {
		component_refuse(out, TCAP_ANSI_UNRECOGNIZED_COMPONENT, "its type is unknown");
		return;
	}
	why = asn1_decode(&asn_DEF_AnsiComponent, (void **)&in, bytes);
	body = &in->choice.invokeLast; /* every alternative has this type */
	for (int i = 0; i < body->list.count; i++)
		field_decode(out, asn1_any_bytes(body->list.array[i]));
	out->type = component_kinds[in->present].type;
	out->not_last = component_kinds[in->present].not_last;
	if (why)
		component_refuse(out, TCAP_ANSI_BADLY_STRUCTURED_COMPONENT, why);
	else if (out->type == TCAP_INVOKE && out->code.form == TCAP_CODE_NONE)
		component_refuse(out, TCAP_ANSI_INCORRECT_COMPONENT, "the invoke has no operation code");
}

static void components_decode(struct tcap_msg *msg, const AnsiTransaction_t *transaction)
{
	int count = transaction->components ? transaction->components->list.count : 0;
	struct tcap_component *components = asn1_new(count * sizeof(*components));

	msg->components = components;
	for (int i = 0; i < count; i++) {
		struct asn1_bytes bytes = asn1_any_bytes(transaction->components->list.array[i]);

		if (!tcap_is_private(bytes, TCAP_ANSI))
			component_decode(&components[msg->n_components++], bytes);
	}
}

/* T1.114 gives each id four octets. Shorter ones are taken where they divide evenly. */
static bool ids_decode(struct tcap_msg *msg, struct asn1_bytes ids)
{
	size_t count = has_otid(msg->type) + has_dtid(msg->type);
	size_t len = count ? ids.len / count : 0;

	if (!count)
		return true;
	if (!len || len > TID_LEN || ids.len % count)
		return false;
	if (has_otid(msg->type))
		msg->otid = (struct tcap_tid){ octets_value(ids.data, len), len };
	if (has_dtid(msg->type))
		msg->dtid = (struct tcap_tid){ octets_value(ids.data + ids.len - len, len), len };
	return true;
}

static bool type_decode(struct tcap_msg *msg, uint8_t tag)
{
	for (size_t i = 0; i < ARRAY_SIZE(packages); i++) {
		if (packages[i].tag == tag) {
			msg->type = packages[i].type;
			msg->without_permission = packages[i].without_permission;
			return true;
		}
	}
	msg->type = TCAP_BEGIN;
	return false;
}

static const char *refuse(struct tcap_msg *msg, enum tcap_abort_cause cause, const char *why)
{
	msg->abort_cause = cause;
	return asn1_fault("ANSI TCAP package", why);
}

const char *tcap_ansi_decode(struct tcap_msg *msg, struct asn1_bytes bytes)
{
	bool known = type_decode(msg, bytes.data[0]);
	AnsiPackage_t *in;
	const char *why = asn1_decode(&asn_DEF_AnsiPackage, (void **)&in, known ? bytes : tcap_retag(bytes, TAG_QUERY));
	const AnsiTransaction_t *transaction = &in->choice.response; /* every alternative has this type */
	bool has_ids = ids_decode(msg, ASN1_BYTES(transaction->ids));

	if (!known)
		return refuse(msg, TCAP_ANSI_UNRECOGNIZED_PACKAGE_TYPE, "its type is unknown");
	if (why)
		return refuse(msg, TCAP_ANSI_BADLY_STRUCTURED_TRANSACTION, why);
	if (!has_ids)
		return refuse(msg, TCAP_ANSI_INCORRECT_TRANSACTION, "its transaction ids do not fit its type");
	if (transaction->pAbortCause) {
		msg->p_abort = true;
		msg->abort_cause = (uint8_t)*transaction->pAbortCause;
	}
	components_decode(msg, transaction);
	return NULL;
}

static void code_append(AnsiComponentBody_t *body, AnsiComponentCode_PR which, uint16_t value, size_t len)
{
	AnsiComponentCode_t code = { .present = which };
	uint8_t octets[sizeof(value)];

	osmo_store16be(value, octets);
	asn1_set_octets(&code.choice.ids, octets + sizeof(octets) - len, len);
	asn_set_add(body, asn1_new_any(asn1_encode(&asn_DEF_AnsiComponentCode, &code)));
}

static void codes_encode(AnsiComponentBody_t *body, const struct tcap_component *in)
{
	bool national = in->code.form == TCAP_CODE_GLOBAL;

	if (in->has_linked_id)
		code_append(body, AnsiComponentCode_PR_ids, (uint8_t)in->id << 8 | (uint8_t)in->linked_id, 2);
	else
		code_append(body, AnsiComponentCode_PR_ids, in->id, in->has_id);
	if (in->type == TCAP_INVOKE)
		code_append(body,
			    national ? AnsiComponentCode_PR_nationalOperation : AnsiComponentCode_PR_privateOperation,
			    in->code.value, 2);
	else if (in->type == TCAP_ERROR)
		code_append(body, national ? AnsiComponentCode_PR_nationalError : AnsiComponentCode_PR_privateError,
			    in->code.value, 1);
	else if (in->type != TCAP_RESULT)
		code_append(body, AnsiComponentCode_PR_problem, in->problem, 2);
}

static struct asn1_bytes component_encode(const struct tcap_component *in)
{
	static const uint8_t empty_set[] = { TAG_PARAMETER_SET, 0 };
	AnsiComponent_t out = { .present = AnsiComponent_PR_reject };
	struct asn1_bytes parameter = in->parameter;

	for (size_t kind = AnsiComponent_PR_invokeLast; kind < ARRAY_SIZE(component_kinds); kind++)
		if (component_kinds[kind].type == in->type && component_kinds[kind].not_last == in->not_last)
			out.present = kind;
	codes_encode(&out.choice.invokeLast, in);
	/* The parameter set is mandatory, even when empty. */
	if (!parameter.len)
		parameter = (struct asn1_bytes){ empty_set, sizeof(empty_set) };
	asn_set_add(&out.choice.invokeLast, asn1_new_any(parameter));
	return asn1_encode(&asn_DEF_AnsiComponent, &out);
}

static OCTET_STRING_t *ids_encode(const struct tcap_msg *msg)
{
	uint8_t octets[2 * TID_LEN];
	size_t otid_len = has_otid(msg->type) ? msg->otid.len : 0;
	size_t dtid_len = has_dtid(msg->type) ? msg->dtid.len : 0;

	osmo_store64be((uint64_t)(otid_len ? msg->otid.value : 0) << 8 * dtid_len | (dtid_len ? msg->dtid.value : 0),
		       octets);
	return asn1_new_octets(octets + sizeof(octets) - otid_len - dtid_len, otid_len + dtid_len);
}

struct asn1_bytes tcap_ansi_encode(const struct tcap_msg *msg)
{
	AnsiPackage_t out = { 0 };
	AnsiTransaction_t *transaction = &out.choice.response;

	for (size_t i = 0; i < ARRAY_SIZE(packages); i++)
		if (packages[i].type == msg->type && packages[i].without_permission == msg->without_permission)
			out.present = packages[i].choice;
	*transaction = (AnsiTransaction_t){ .ids = ids_encode(msg) };
	if (msg->p_abort)
		transaction->pAbortCause = asn1_new_integer(msg->abort_cause);
	else if (msg->type == TCAP_ABORT)
		asn_set_add(ASN1_NEW(transaction->userAbort), asn1_new_any(empty_external));
	if (msg->n_components)
		ASN1_NEW(transaction->components);
	for (size_t i = 0; i < msg->n_components; i++)
		asn_set_add(transaction->components, asn1_new_any(component_encode(&msg->components[i])));
	return asn1_encode(&asn_DEF_AnsiPackage, &out);
}
