/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Where each DP-specific operation keeps the members that they have in common, under tags that differ. */
#pragma once

#include <InDpCommon.h>

#include "asn1/codec.h"
#include "mapping/event.h"

/* Every argument starts with InDpCommon_t. The rest are offsets of OCTET_STRING_t pointers; 0 is no such member. */
struct dp_operation {
	asn_TYPE_descriptor_t *type;
	enum event_type event;
	size_t dialled;
	size_t calling;
	size_t cause;
	size_t original_called;
	size_t redirecting;
	size_t redirection;
	size_t size;
};

/* NULL for any other operation. */
const struct dp_operation *dp_operation_by_code(int32_t operation);
/* -1 where the event has no operation of its own. */
int32_t dp_operation_code(enum event_type event);

OCTET_STRING_t *dp_member_get(const void *argument, size_t offset);
void dp_member_set(void *argument, size_t offset, OCTET_STRING_t *value);
