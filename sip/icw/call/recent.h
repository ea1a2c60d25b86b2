/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Calls that have been decided lately, so that none is put to its owner twice. */
#pragma once

#include "sip/icw/line/line.h"

/* Stands for this caller's next call to the line. It tells nothing of a withheld number. */
uint64_t recent_caller_key(const struct line *line, const struct event *event);

/* The call with this key is being connected to its line. A switch may trigger for that as if it were a new call. */
void recent_expect(struct icw *icw, uint64_t caller_key);

/* Whether the event is of a call that has been here before. From now on it is. */
bool recent_is_repeat(const struct line *line, const struct event *event, bool ask_owner);
