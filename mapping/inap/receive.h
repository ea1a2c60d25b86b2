/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The procedures that INAP and CAP give the mapper (struct protocol). Each protocol has a state of its own. */
#pragma once

#include "mapping/protocol.h"

void *inap_create(struct mapper *mapper, enum event_protocol protocol);
void inap_receive(void *state, const struct mapper_msg *msg);
void inap_closed(void *state, struct tcap_dialogue *dialogue, enum tcap_close_cause cause);
void inap_tick(void *state, int64_t now);
void inap_shutdown(void *state);
