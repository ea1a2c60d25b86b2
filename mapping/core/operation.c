/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Finding an operation, and decoding its argument or result. */
#include <ctype.h>
#include <string.h>

#include "mapping/protocol.h"

#define NAME_SEPARATORS " -_"

const struct operation *operation_by_code(enum event_protocol id, int32_t code)
{
	const struct protocol *protocol = protocol_get(id);

	for (size_t i = 0; protocol && i < protocol->n_operations; i++)
		if (protocol->operations[i].code == code)
			return &protocol->operations[i];
	return NULL;
}

static bool names_match(const char *a, const char *b)
{
	for (;; a++, b++) {
		a += strspn(a, NAME_SEPARATORS);
		b += strspn(b, NAME_SEPARATORS);
		if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
			return *a == *b;
	}
}

const struct operation *operation_by_name(enum event_protocol id, const char *name)
{
	const struct protocol *protocol = protocol_get(id);

	for (size_t i = 0; protocol && i < protocol->n_operations; i++)
		if (names_match(protocol->operations[i].name, name))
			return &protocol->operations[i];
	return NULL;
}

const char *operation_error_name(enum event_protocol id, int32_t code)
{
	const struct protocol *protocol = protocol_get(id);

	return protocol && protocol->errors ? get_value_string_or_null(protocol->errors, code) : NULL;
}

void operation_decode(enum event_protocol id, struct mapper_component *component)
{
	const struct protocol *protocol = protocol_get(id);
	const struct tcap_component *tcap = component->tcap;
	const struct operation *operation = component->operation;
	bool is_invoke = tcap->type == TCAP_INVOKE;
	const char *why;

	component->type = NULL;
	component->value = NULL;
	component->fault = tcap->fault;
	if (!operation || (!is_invoke && tcap->type != TCAP_RESULT))
		return;
	component->type = is_invoke ? operation->argument : operation->result;
	if (!component->type || (!tcap->parameter.len && (!is_invoke || operation->argument_optional)))
		return;
	why = asn1_decode(component->type, &component->value, tcap->parameter);
	if (why && protocol->variant == TCAP_ITU)
		why = asn1_decode(component->type, &component->value, tcap_strip_private(tcap->parameter));
	if (!why && protocol->check)
		why = protocol->check(component);
	if (why) {
		component->value = NULL;
		component->fault = asn1_fault(is_invoke ? "bad argument" : "bad result", why);
	}
}
