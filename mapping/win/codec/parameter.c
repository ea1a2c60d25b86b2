/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/win/codec/parameter.h"

#include <WinParameterSet.h>

#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>

static const uint8_t lengths[] = {
	[WIN_P(mobileIdentificationNumber)] = 5,
	[WIN_P(mscid)] = 3,
	[WIN_P(locationAreaID)] = 2,
	[WIN_P(servingCellID)] = 2,
	[WIN_P(billingID)] = 7,
	[WIN_P(electronicSerialNumber)] = 4,
};

bool win_group_nests_within(const WinGroup_t *group, int levels)
{
	const WinParameter_t *parameter;

	win_group_for_each(parameter, group) {
		const WinGroup_t *inner = win_parameter_group(parameter);

		if (inner && (!levels || !win_group_nests_within(inner, levels - 1)))
			return false;
	}
	return true;
}

struct asn1_bytes win_group_encode(const WinGroup_t *group)
{
	return asn1_encode(&asn_DEF_WinParameterSet, group);
}

const WinParameter_t *win_group_find(const WinGroup_t *group, WinParameter_PR name)
{
	const WinParameter_t *parameter;

	win_group_for_each(parameter, group) {
		if (parameter->present == name)
			return parameter;
	}
	return NULL;
}

/* Alternatives of one kind share their place in the union, so any of them stands for the rest. */
static WinParameter_t *group_add(WinGroup_t *group, WinParameter_PR name)
{
	WinParameter_t *parameter = ASN1_APPEND(group);

	parameter->present = name;
	return parameter;
}

void win_group_add_octets(WinGroup_t *group, WinParameter_PR name, struct asn1_bytes octets)
{
	asn1_set_octets(&group_add(group, name)->choice.digits, octets.data, octets.len);
}

void win_group_add_packed(WinGroup_t *group, WinParameter_PR name, uint64_t value, size_t len)
{
	uint8_t octets[sizeof(value)];

	osmo_store64be(value, octets);
	win_group_add_octets(group, name, (struct asn1_bytes){ octets + sizeof(octets) - len, len });
}

void win_group_add_integer(WinGroup_t *group, WinParameter_PR name, long value)
{
	group_add(group, name)->choice.triggerType = value;
}

WinGroup_t *win_group_add_group(WinGroup_t *group, WinParameter_PR name)
{
	WinParameter_t *parameter = group_add(group, name);

	return ASN1_NEW(parameter->choice.sequence);
}

const char *win_parameter_name(WinParameter_PR name)
{
	return asn_DEF_WinParameter.elements[name - 1].name;
}

const WinGroup_t *win_parameter_group(const WinParameter_t *parameter)
{
	if (!parameter->present || asn_DEF_WinParameter.elements[parameter->present - 1].type != &asn_DEF_WinGroup)
		return NULL;
	return parameter->choice.sequence;
}

bool win_parameter_too_short(const WinParameter_t *parameter)
{
	size_t wanted = parameter->present < ARRAY_SIZE(lengths) ? lengths[parameter->present] : 0;

	return wanted && win_parameter_octets(parameter).len && win_parameter_octets(parameter).len < wanted;
}

uint64_t win_parameter_packed(const WinParameter_t *parameter, size_t len)
{
	struct asn1_bytes octets = win_parameter_octets(parameter);
	uint64_t value = 0;

	for (size_t i = 0; i < len && i < octets.len; i++)
		value = value << 8 | octets.data[i];
	return value;
}

uint8_t win_parameter_code(const WinParameter_t *parameter)
{
	long value = parameter->choice.triggerType;

	return value >= INT8_MIN && value <= UINT8_MAX ? (uint8_t)value : UINT8_MAX;
}
