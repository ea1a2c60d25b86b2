/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/win/codec/format.h"

#include <stdarg.h>
#include <stdio.h>

#include <osmocom/core/bits.h>

#include "mapping/win/codec/digits.h"
#include "mapping/win/codec/trigger.h"

#define TEXT_SIZE 128
#define TRIGGER_NAME_MAX 48

__attribute__((format(printf, 3, 4))) static bool show(const char *name, const struct parameter_visitor *visitor,
						       const char *format, ...)
{
	char text[TEXT_SIZE];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	visitor->value(visitor->priv, name, text);
	return true;
}

static bool show_digits(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	struct win_digits digits;

	if (win_digits_decode(&digits, octets) || !number_known(&digits.number))
		return false;
	return show(name, visitor, "%s%s", digits.number.text, digits.restricted ? " (restricted)" : "");
}

static bool show_bcd(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	char text[MOBILE_ID_SIZE];

	win_bcd_decode(text, octets);
	return 2 * octets.len <= sizeof(text) && show(name, visitor, "%s", text);
}

static bool show_name(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	char text[EVENT_NAME_SIZE];
	bool allowed = win_name_decode(text, octets);

	return text[0] && show(name, visitor, "%s%s", text, allowed ? "" : " (restricted)");
}

static bool show_mscid(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	return octets.len == 3 && show(name, visitor, "%u-%u", osmo_load16be(octets.data), octets.data[2]);
}

/* Market, switch, number and segment. */
static bool show_billing_id(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	const uint8_t *in = octets.data;

	return octets.len == 7 &&
	       show(name, visitor, "%u-%u-%u-%u", osmo_load16be(in), in[2], in[3] << 16 | osmo_load16be(in + 4), in[6]);
}

static bool show_short(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	return octets.len == 2 && show(name, visitor, "%u", osmo_load16be(octets.data));
}

static bool show_pc_ssn(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	const uint8_t *in = octets.data;

	return octets.len == 5 && show(name, visitor, "%u-%u-%u SSN %u", in[3], in[2], in[1], in[4]);
}

static bool show_action(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	static const struct value_string actions[] = {
		{ 1, "continueProcessing" },
		{ 2, "disconnectCall" },
		{ 3, "disconnectCallLeg" },
		{ 7, "disconnectAllCallLegs" },
		{ 0, NULL },
	};
	const char *action = octets.len == 1 ? get_value_string_or_null(actions, octets.data[0]) : NULL;

	return action && show(name, visitor, "%s", action);
}

/* "TDP-R: T_Busy, T_No_Answer; TDP-N: T_Answer" */
static bool show_triggers(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor)
{
	size_t size = octets.len * TRIGGER_NAME_MAX + 1;
	struct osmo_strbuf text = { .buf = asn1_new(size), .len = size };

	for (size_t i = 0; i < octets.len; i++) {
		uint8_t octet = octets.data[i];
		const char *separator = !i ? "" : win_marker_dp_type(octets.data[i - 1]) ? " " : ", ";

		if (win_marker_dp_type(octet))
			OSMO_STRBUF_PRINTF(text, "%s%s:", i ? "; " : "", dp_type_name(win_marker_dp_type(octet)));
		else if (win_trigger_name(octet))
			OSMO_STRBUF_PRINTF(text, "%s%s", separator, win_trigger_name(octet));
		else
			OSMO_STRBUF_PRINTF(text, "%s%u", separator, octet);
	}
	visitor->value(visitor->priv, name, text.buf);
	return true;
}

const struct parameter_format win_formats[] = {
	{ "WinDigits", show_digits },
	{ "WinBcd", show_bcd },
	{ "WinName", show_name },
	{ "WinActionCode", show_action },
	{ "WinTriggerOctets", show_triggers },
	{ "billingID", show_billing_id },
	{ "pilotBillingID", show_billing_id },
	{ "mscid", show_mscid },
	{ "locationAreaID", show_short },
	{ "servingCellID", show_short },
	{ "pc-ssn", show_pc_ssn },
	{ NULL, NULL },
};
