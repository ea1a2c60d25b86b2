/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A decoded value's parameters by name, read from asn1c's own type descriptors. */
#include <stdio.h>
#include <string.h>

#include <BOOLEAN.h>
#include <NULL.h>
#include <NativeInteger.h>
#include <OBJECT_IDENTIFIER.h>
#include <constr_CHOICE.h>
#include <constr_SEQUENCE.h>
#include <constr_SET.h>
#include <constr_SET_OF.h>

#include "mapping/protocol.h"

struct walk {
	const struct parameter_format *formats;
	const struct parameter_visitor *visitor;
};

static void describe(const struct walk *walk, const char *name, asn_TYPE_descriptor_t *type, const void *value);

static void emit(const struct walk *walk, const char *name, const char *text)
{
	walk->visitor->value(walk->visitor->priv, name, text);
}

/* A derived type has its base's functions only once a value of it has been decoded, which ours have. */
static bool is_list(const asn_TYPE_descriptor_t *type)
{
	return type->free_struct == SET_OF_free;
}

static bool is_choice(const asn_TYPE_descriptor_t *type)
{
	return type->free_struct == CHOICE_free;
}

static bool is_record(const asn_TYPE_descriptor_t *type)
{
	return type->free_struct == SEQUENCE_free || type->free_struct == SET_free;
}

static void describe_member(const struct walk *walk, const asn_TYPE_member_t *member, const void *owner)
{
	const void *value = (const char *)owner + member->memb_offset;

	if (member->flags & ATF_POINTER)
		value = *(const void *const *)value;
	if (value)
		describe(walk, member->name, member->type, value);
}

static void describe_members(const struct walk *walk, asn_TYPE_descriptor_t *type, const void *value)
{
	if (is_choice(type)) {
		const asn_CHOICE_specifics_t *specifics = type->specifics;
		int present = *(const int *)((const char *)value + specifics->pres_offset);

		if (present > 0 && present <= type->elements_count)
			describe_member(walk, &type->elements[present - 1], value);
	} else if (is_list(type)) {
		const asn_anonymous_set_ *list = value;
		asn_TYPE_descriptor_t *element = type->elements[0].type;

		/* A list of alternatives is how parameters that may repeat are declared: each bears its own name. */
		for (int i = 0; i < list->count; i++) {
			if (is_choice(element))
				describe_members(walk, element, list->array[i]);
			else
				describe(walk, "item", element, list->array[i]);
		}
	} else {
		for (int i = 0; i < type->elements_count; i++)
			describe_member(walk, &type->elements[i], value);
	}
}

static void describe_integer(const struct walk *walk, const char *name, const asn_TYPE_descriptor_t *type, long value)
{
	const asn_INTEGER_enum_map_t *named = INTEGER_map_value2enum((asn_INTEGER_specifics_t *)type->specifics, value);
	char text[24];

	snprintf(text, sizeof(text), "%ld", value);
	if (named)
		emit(walk, name, named->enum_name);
	if (!named || walk->visitor->also_raw)
		emit(walk, name, text);
}

static void describe_hex(const struct walk *walk, const char *name, struct asn1_bytes octets)
{
	size_t size = 2 * octets.len + 1;

	emit(walk, name, octets.len ? osmo_hexdump_buf(asn1_new(size), size, octets.data, octets.len, "", false) : "");
}

static void describe_oid(const struct walk *walk, const char *name, struct asn1_bytes octets)
{
	struct tcap_oid oid = { .len = octets.len };
	char text[TCAP_OID_TEXT_SIZE];

	if (!octets.len || octets.len > TCAP_OID_MAX) {
		describe_hex(walk, name, octets);
		return;
	}
	memcpy(oid.octets, octets.data, octets.len);
	emit(walk, name, tcap_oid_format(text, &oid));
}

static const struct parameter_format *format_find(const struct parameter_format *format, const char *name)
{
	for (; format && format->name; format++)
		if (strcmp(format->name, name) == 0)
			return format;
	return NULL;
}

static void describe_octets(const struct walk *walk, const char *name, const asn_TYPE_descriptor_t *type,
			    struct asn1_bytes octets)
{
	const struct parameter_format *format = format_find(walk->formats, type->name);

	if (!format)
		format = format_find(walk->formats, name);
	if (!format || !format->describe(name, octets, walk->visitor) || walk->visitor->also_raw)
		describe_hex(walk, name, octets);
}

static void describe(const struct walk *walk, const char *name, asn_TYPE_descriptor_t *type, const void *value)
{
	if (is_record(type) || is_choice(type) || is_list(type)) {
		walk->visitor->open(walk->visitor->priv, name, is_list(type) && !is_choice(type->elements[0].type));
		describe_members(walk, type, value);
		walk->visitor->close(walk->visitor->priv);
	} else if (type->free_struct == NativeInteger_free) {
		describe_integer(walk, name, type, *(const long *)value);
	} else if (type->der_encoder == NULL_encode_der) {
		emit(walk, name, "true");
	} else if (type->free_struct == BOOLEAN_free) {
		emit(walk, name, *(const BOOLEAN_t *)value ? "true" : "false");
	} else if (type->print_struct == OBJECT_IDENTIFIER_print) {
		describe_oid(walk, name, ASN1_BYTES((const OBJECT_IDENTIFIER_t *)value));
	} else { /* every other type starts with its buffer and size */
		describe_octets(walk, name, type, ASN1_BYTES((const ASN__PRIMITIVE_TYPE_t *)value));
	}
}

void operation_describe(enum event_protocol id, const struct mapper_component *component,
			const struct parameter_visitor *visitor)
{
	const struct protocol *protocol = protocol_get(id);
	const struct walk walk = { protocol ? protocol->formats : NULL, visitor };
	asn_TYPE_descriptor_t *type = component->type;
	struct asn1_mark mark = asn1_mark();

	if (component->value && (is_record(type) || is_choice(type) || is_list(type)))
		describe_members(&walk, type, component->value);
	else if (component->value)
		describe(&walk, "value", type, component->value);
	else if (component->tcap->parameter.len)
		describe_hex(&walk, "hex", component->tcap->parameter);
	asn1_release(mark);
}
