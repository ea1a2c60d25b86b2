/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Mode R: a held call waits for the answer to its NOTIFY. Whatever goes wrong, it continues. */
#pragma once

#include "sip/subscription/package.h"

struct decision;

/* Asks in `verdict` to hold the call. NULL where an answer could not come in time, so that the call goes on at once. */
struct decision *decision_start(struct subscription *subscription, const struct event *event, struct verdict *verdict);

/* Disposes of the call as the 2xx says, or continues it where `acceptance` is NULL. Frees the decision. */
void decision_finish(struct decision *decision, struct subscription *subscription, const sip_t *acceptance);
