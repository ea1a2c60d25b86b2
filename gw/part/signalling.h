/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The daemon's one mapper: its clock, what the sources give it, and what it hands to the notifier. */
#pragma once

#include "gw/gateway.h"
#include "tcap/sccp/unitdata.h"

extern const struct gateway_part signalling_part;

/* The clock of every time-out in the mapping: the monotonic one, plus what captures have put it forward by. */
int64_t signalling_now(const struct signalling *signalling);
/* Puts the clock forward, so that a capture read faster than it was taken still sees its time pass. */
void signalling_skip(struct signalling *signalling, int64_t microseconds);

/* Sets stamp.now, and maps the message. */
void signalling_receive(struct signalling *signalling, struct sccp_unitdata *unitdata);
/* Logs, within a limit, that something was skipped. `source` names where, and may be NULL. */
void signalling_problem(struct signalling *signalling, const char *source, const struct ss7_stamp *stamp,
			const char *cause);
