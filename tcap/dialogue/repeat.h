/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Recognises a message that was seen a moment ago: at another STP hop, in a retransmission or on a mirror port. */
#pragma once

#include <osmocom/core/rate_ctr.h>

#include "tcap/dialogue.h"

struct tcap_repeats;

/* `forgotten` counts the messages that had to go before their time. */
struct tcap_repeats *tcap_repeats_create(void *ctx, struct rate_ctr *forgotten);

/* Whether this is a copy. If it is not, it is remembered. `ind` has the dialogue that the message fits, or none. */
bool tcap_repeats_check(struct tcap_repeats *repeats, const struct tcap_indication *ind);

void tcap_repeats_expire(struct tcap_repeats *repeats, int64_t now);
