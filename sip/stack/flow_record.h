/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A flow as fields of a stored record. Its listener is kept by address, since the next configuration may number the
 * listeners anew. */
#pragma once

#include "sip/stack/stack.h"
#include "sip/util/pack.h"

void pack_flow(struct text *record, const struct sip_stack *stack, const struct sip_flow *flow);
void unpack_flow(struct unpack *record, struct sip_stack *stack, struct sip_flow *flow);
