/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "asn1/codec.h"

#include <stdio.h>
#include <string.h>

/* asn1c bounds nesting by the stack that it has used. This is a few hundred levels, where traffic has ten. */
#define DECODE_STACK_MAX 65536

/* asn1c's ANY copies its contents and walks them, so a fault deep inside one argument would fail the whole message.
 * This one steps over the value, as asn1c steps over an unknown extension. */
static asn_dec_rval_t any_decode(asn_codec_ctx_t *ctx, asn_TYPE_descriptor_t *type, void **value, const void *data,
				 size_t len, int tag_mode)
{
	ber_tlv_tag_t tag;
	ssize_t tag_len;
	ssize_t rest;
	ANY_t *any;

	if (tag_mode || type->tags_count)
		return OCTET_STRING_decode_ber(ctx, type, value, data, len, tag_mode);
	tag_len = ber_fetch_tag(data, len, &tag);
	rest = tag_len;
	if (tag_len > 0)
		rest = ber_skip_length(ctx, BER_TLV_CONSTRUCTED(data), (const uint8_t *)data + tag_len, len - tag_len);
	if (rest <= 0)
		return (asn_dec_rval_t){ .code = rest ? RC_FAIL : RC_WMORE };
	if (!*value)
		*value = asn1_new(sizeof(*any));
	any = *value;
	any->buf = (uint8_t *)data;
	any->size = tag_len + rest;
	return (asn_dec_rval_t){ .code = RC_OK, .consumed = any->size };
}

const char *asn1_decode(asn_TYPE_descriptor_t *type, void **value, struct asn1_bytes bytes)
{
	asn_codec_ctx_t ctx = { .max_stack_size = DECODE_STACK_MAX };
	asn_dec_rval_t result;

	*value = NULL;
	if (!bytes.len)
		return "it is missing";
	asn_DEF_ANY.ber_decoder = any_decode;
	result = ber_decode(&ctx, type, value, bytes.data, bytes.len);
	if (result.code == RC_WMORE)
		return "a length runs past its end";
	if (result.code != RC_OK)
		return "a tag or length is wrong, or a mandatory member is missing";
	return result.consumed == bytes.len ? NULL : "other bytes follow it";
}

struct asn1_bytes asn1_encode(asn_TYPE_descriptor_t *type, const void *value)
{
	ssize_t len = der_encode(type, (void *)value, NULL, NULL).encoded;
	uint8_t *data;

	if (len <= 0)
		return (struct asn1_bytes){ 0 };
	data = asn1_new(len);
	if (der_encode_to_buffer(type, (void *)value, data, len).encoded != len)
		return (struct asn1_bytes){ 0 };
	return (struct asn1_bytes){ data, len };
}

static uint8_t *copy(const void *data, size_t len)
{
	uint8_t *buf = asn1_new(len + 1);

	return len ? memcpy(buf, data, len) : buf;
}

void asn1_set_octets(OCTET_STRING_t *string, const void *data, size_t len)
{
	string->buf = copy(data, len);
	string->size = len;
}

OCTET_STRING_t *asn1_new_octets(const void *data, size_t len)
{
	OCTET_STRING_t *string = asn1_new(sizeof(*string));

	asn1_set_octets(string, data, len);
	return string;
}

ANY_t *asn1_new_any(struct asn1_bytes encoded)
{
	ANY_t *any = asn1_new(sizeof(*any));

	any->buf = copy(encoded.data, encoded.len);
	any->size = encoded.len;
	return any;
}

long *asn1_new_integer(long value)
{
	long *integer = asn1_new(sizeof(*integer));

	*integer = value;
	return integer;
}

void *asn1_append(void *list, size_t size)
{
	void *element = asn1_new(size);

	asn_set_add(list, element);
	return element;
}

const char *asn1_fault(const char *part, const char *why)
{
	size_t size = strlen(part) + strlen(why) + sizeof(": ");
	char *text = asn1_new(size);

	snprintf(text, size, "%s: %s", part, why);
	return text;
}
