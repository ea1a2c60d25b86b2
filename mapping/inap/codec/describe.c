/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/inap/codec/describe.h"

#include <stdio.h>

#include "mapping/inap/codec/octets.h"
#include "mapping/map/map.h"

#define DISPLAY_MAX 80

static OCTET_STRING_t borrow(struct asn1_bytes octets)
{
	return (OCTET_STRING_t){ .buf = (uint8_t *)octets.data, .size = octets.len };
}

static bool describe_digits(bool (*decode)(struct number *, const OCTET_STRING_t *), const char *name,
			    struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	const OCTET_STRING_t string = borrow(octets);
	struct number number;

	if (!decode(&number, &string))
		return false;
	visitor->value(visitor->priv, name, number.text);
	return true;
}

static bool describe_number(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	return describe_digits(isup_number_decode, name, octets, visitor);
}

static bool describe_generic(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	return describe_digits(isup_generic_number_decode, name, octets, visitor);
}

static bool describe_bcd(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	return describe_digits(bcd_number_decode, name, octets, visitor);
}

static bool describe_integer(const char *name, unsigned int value, const struct parameter_visitor *visitor)
{
	char text[12];

	snprintf(text, sizeof(text), "%u", value);
	visitor->value(visitor->priv, name, text);
	return true;
}

static bool describe_cause(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	const OCTET_STRING_t string = borrow(octets);
	uint8_t cause = q850_cause_decode(&string);

	return cause && describe_integer(name, cause, visitor);
}

static bool describe_octet(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	return octets.len == 1 && describe_integer(name, octets.data[0], visitor);
}

static bool describe_text(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	char text[DISPLAY_MAX + 1];

	if (octets.len > DISPLAY_MAX)
		return false;
	q931_display_decode(text, sizeof(text), octets);
	visitor->value(visitor->priv, name, text);
	return true;
}

const struct parameter_format inap_formats[] = {
	{ "InNumber", describe_number },
	{ "InGenericNumber", describe_generic },
	{ "InBcdNumber", describe_bcd },
	{ "InCause", describe_cause },
	{ "MapAddress", map_describe_address },
	{ "MapImsi", map_describe_imsi },
	{ "MapCell", map_describe_cell },
	{ "locationNumber", describe_number },
	{ "callingPartysCategory", describe_octet },
	{ "sendingSideID", describe_octet },
	{ "receivingSideID", describe_octet },
	{ "displayInformation", describe_text },
	{ "genericName", describe_text },
	{ 0 },
};
