/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Q.773: the dialogue portion. */
#include <string.h>

#include <TcapDialoguePdu.h>
#include <TcapExternal.h>
#include <TcapValues.h>
#include <TcapWrappedInteger.h>

#include "tcap/codec/variant.h"

static struct asn1_bytes first_value(const TcapValues_t *values)
{
	return values && values->list.count ? asn1_any_bytes(values->list.array[0]) : (struct asn1_bytes){ 0 };
}

static void association_decode(struct tcap_dialogue_portion *out, const TcapAssociation_t *in)
{
	const TcapWrappedInteger_t *diagnostic = NULL;

	if (in->context && in->context->name.buf && in->context->name.size <= TCAP_OID_MAX) {
		out->context.len = in->context->name.size;
		memcpy(out->context.octets, in->context->name.buf, out->context.len);
	}
	out->rejected = in->result && in->result->value;
	if (in->diagnostic) {
		out->by_provider = in->diagnostic->provider;
		diagnostic = out->by_provider ? in->diagnostic->provider : in->diagnostic->user;
	}
	out->diagnostic = diagnostic ? diagnostic->value : 0;
	out->user_information = first_value(in->userInformation);
}

static struct asn1_bytes external_contents(struct asn1_bytes bytes)
{
	TcapExternal_t *external;

	asn1_decode(&asn_DEF_TcapExternal, (void **)&external, bytes);
	if (!external)
		return (struct asn1_bytes){ 0 };
	if (external->single)
		return asn1_any_bytes(&external->single->pdu);
	return ASN1_BYTES(external->octetAligned);
}

/* What precedes a fault is kept: the context is all that we need, and user-information comes after it. */
void tcap_portion_decode(struct tcap_dialogue_portion *portion, struct asn1_bytes external)
{
	TcapDialoguePdu_t *pdu;

	portion->pdu = TCAP_UNREADABLE_DIALOGUE;
	asn1_decode(&asn_DEF_TcapDialoguePdu, (void **)&pdu, external_contents(external));
	if (!pdu)
		return;
	/* asn1c sets `present` before it gives up on an alternative. */
	if (pdu->present == TcapDialoguePdu_PR_abort) {
		portion->pdu = TCAP_ABRT;
		portion->by_provider = pdu->choice.abort.source && *pdu->choice.abort.source;
		portion->user_information = first_value(pdu->choice.abort.userInformation);
	} else if (pdu->present != TcapDialoguePdu_PR_NOTHING) {
		association_decode(portion, &pdu->choice.request);
		if (portion->context.len)
			portion->pdu = pdu->present == TcapDialoguePdu_PR_request ? TCAP_AARQ : TCAP_AARE;
	}
}

static TcapValues_t *user_information_encode(struct asn1_bytes external)
{
	TcapValues_t *values = NULL;

	if (external.len)
		asn_set_add(ASN1_NEW(values), asn1_new_any(external));
	return values;
}

static void association_encode(TcapAssociation_t *out, const struct tcap_dialogue_portion *in)
{
	static const uint8_t version1[] = { 0x07, 0x80 };

	out->protocolVersion = asn1_new_octets(version1, sizeof(version1));
	ASN1_NEW(out->context)->name = (OBJECT_IDENTIFIER_t){ (uint8_t *)in->context.octets, in->context.len };
	out->userInformation = user_information_encode(in->user_information);
	if (in->pdu != TCAP_AARE)
		return;
	ASN1_NEW(out->result)->value = in->rejected;
	ASN1_NEW(out->diagnostic);
	if (in->by_provider)
		ASN1_NEW(out->diagnostic->provider)->value = in->diagnostic;
	else
		ASN1_NEW(out->diagnostic->user)->value = in->diagnostic;
}

struct asn1_bytes tcap_portion_encode(const struct tcap_dialogue_portion *portion, bool unidirectional)
{
	/* 0.0.17.773.1.1.1, or 0.0.17.773.1.2.1 */
	uint8_t syntax[] = { 0x00, 0x11, 0x86, 0x05, 0x01, unidirectional ? 0x02 : 0x01, 0x01 };
	TcapExternal_t external = { .syntax = &(OBJECT_IDENTIFIER_t){ syntax, sizeof(syntax) } };
	TcapDialoguePdu_t *pdu = asn1_new(sizeof(*pdu));

	if (portion->pdu == TCAP_ABRT) {
		pdu->present = TcapDialoguePdu_PR_abort;
		pdu->choice.abort.source = asn1_new_integer(portion->by_provider);
		pdu->choice.abort.userInformation = user_information_encode(portion->user_information);
	} else {
		pdu->present = portion->pdu == TCAP_AARQ ? TcapDialoguePdu_PR_request : TcapDialoguePdu_PR_response;
		association_encode(&pdu->choice.request, portion);
	}
	ASN1_NEW(external.single)->pdu = *asn1_new_any(asn1_encode(&asn_DEF_TcapDialoguePdu, pdu));
	return asn1_encode(&asn_DEF_TcapExternal, &external);
}
