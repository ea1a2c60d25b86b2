/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Lists of ANSI-41 parameters, as asn1/win.asn has them: searching and building. All is in the arena. */
#pragma once

#include <WinGroup.h>
#include <WinParameter.h>

#include "asn1/codec.h"

#define WIN_P(name) WinParameter_PR_##name
#define WIN_MAX_NESTING 16 /* a Modify, the deepest, has 7 levels */

#define win_group_for_each(parameter, group)                                                            \
	for (int i_##parameter = 0;                                                                     \
	     i_##parameter < (group)->list.count && ((parameter) = (group)->list.array[i_##parameter]); \
	     i_##parameter++) /* NOLINT */

/* A WinParameterSet is a WinGroup under another tag, so each of these takes either. */
bool win_group_nests_within(const WinGroup_t *group, int levels);
/* As a parameter set. */
struct asn1_bytes win_group_encode(const WinGroup_t *group);
const WinParameter_t *win_group_find(const WinGroup_t *group, WinParameter_PR name);

/* Each appends a parameter, which must be of that kind. */
void win_group_add_octets(WinGroup_t *group, WinParameter_PR name, struct asn1_bytes octets);
/* A big-endian number in `len` octets. */
void win_group_add_packed(WinGroup_t *group, WinParameter_PR name, uint64_t value, size_t len);
void win_group_add_integer(WinGroup_t *group, WinParameter_PR name, long value);
WinGroup_t *win_group_add_group(WinGroup_t *group, WinParameter_PR name);

const char *win_parameter_name(WinParameter_PR name);
/* NULL unless the parameter is constructed. */
const WinGroup_t *win_parameter_group(const WinParameter_t *parameter);
/* Of a parameter whose length is fixed. An empty one counts as absent, and the standard says to ignore extra octets. */
bool win_parameter_too_short(const WinParameter_t *parameter);

/* For a parameter that is an octet string. */
static inline struct asn1_bytes win_parameter_octets(const WinParameter_t *parameter)
{
	return (struct asn1_bytes){ parameter->choice.digits.buf, parameter->choice.digits.size };
}

/* Its first `len` octets, or as many as it has, as a big-endian number. */
uint64_t win_parameter_packed(const WinParameter_t *parameter, size_t len);

/* For an enumeration. ANSI-41's are unsigned, so one octet goes up to 255. Anything larger gives 255. */
uint8_t win_parameter_code(const WinParameter_t *parameter);
