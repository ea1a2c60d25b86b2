/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/message.h"

#include <string.h>

#include <OBJECT_IDENTIFIER.h>

#include <osmocom/core/utils.h>

#include "tcap/codec/variant.h"

#define TAG_FORM_MASK 0xe0
#define APPLICATION_CONSTRUCTED 0x60
#define PRIVATE_CONSTRUCTED 0xe0
#define ANSI_LAST_TAG 29

bool tcap_msg_plausible(struct asn1_bytes bytes)
{
	uint8_t form = bytes.len ? bytes.data[0] & TAG_FORM_MASK : 0;

	return form == APPLICATION_CONSTRUCTED || form == PRIVATE_CONSTRUCTED;
}

const char *tcap_msg_decode(struct tcap_msg *msg, struct asn1_bytes bytes)
{
	*msg = (struct tcap_msg){ 0 };
	if (!tcap_msg_plausible(bytes))
		return "not TCAP";
	if ((bytes.data[0] & TAG_FORM_MASK) == APPLICATION_CONSTRUCTED)
		return tcap_itu_decode(msg, bytes);
	msg->variant = TCAP_ANSI;
	return tcap_ansi_decode(msg, bytes);
}

struct asn1_bytes tcap_msg_encode(const struct tcap_msg *msg)
{
	return msg->variant == TCAP_ITU ? tcap_itu_encode(msg) : tcap_ansi_encode(msg);
}

struct asn1_bytes tcap_retag(struct asn1_bytes bytes, uint8_t tag)
{
	uint8_t *copy = memcpy(asn1_new(bytes.len), bytes.data, bytes.len);

	copy[0] = tag;
	return (struct asn1_bytes){ copy, bytes.len };
}

bool tcap_is_private(struct asn1_bytes value, enum tcap_variant variant)
{
	ber_tlv_tag_t tag;

	return ber_fetch_tag(value.data, value.len, &tag) > 0 && BER_TAG_CLASS(tag) == ASN_TAG_CLASS_PRIVATE &&
	       (variant == TCAP_ITU || BER_TAG_VALUE(tag) > ANSI_LAST_TAG);
}

const char *tcap_msg_type_name(const struct tcap_msg *msg)
{
	static const char *const names[][TCAP_ABORT + 1] = {
		[TCAP_ITU] = { "unidirectional", "begin", "continue", "end", "abort" },
		[TCAP_ANSI] = { "unidirectional", "query", "conversation", "response", "abort" },
	};

	return names[msg->variant][msg->type];
}

const char *tcap_component_type_name(enum tcap_component_type type)
{
	static const char *const names[] = { "invoke", "result", "error", "reject", "unreadable" };

	return names[type];
}

bool tcap_oid_starts_with(const struct tcap_oid *oid, const struct tcap_oid *prefix)
{
	return oid->len >= prefix->len && memcmp(oid->octets, prefix->octets, prefix->len) == 0;
}

bool tcap_oid_equal(const struct tcap_oid *a, const struct tcap_oid *b)
{
	return a->len == b->len && tcap_oid_starts_with(a, b);
}

const char *tcap_oid_format(char buf[TCAP_OID_TEXT_SIZE], const struct tcap_oid *oid)
{
	const OBJECT_IDENTIFIER_t value = { .buf = (uint8_t *)oid->octets, .size = oid->len };
	struct osmo_strbuf text = { .buf = buf, .len = TCAP_OID_TEXT_SIZE };
	unsigned long arcs[TCAP_OID_MAX + 1];
	int count = OBJECT_IDENTIFIER_get_arcs(&value, arcs, sizeof(arcs[0]), ARRAY_SIZE(arcs));

	buf[0] = '\0';
	for (int i = 0; i < count; i++)
		OSMO_STRBUF_PRINTF(text, "%s%lu", i ? "." : "", arcs[i]);
	return buf;
}
