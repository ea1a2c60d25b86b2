/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The INVITE that puts a waiting call to one SIP client, and what its answer means (RFC 3910, 5.4.2). */
#pragma once

#include "sip/icw/call/call.h"

/* Invites the line's contacts if its owner is to be asked, and the trigger's host if there is one. */
void legs_invite(struct waiting_call *call, const struct icw_trigger *trigger);
/* Cancels those that ring, and hangs up one that talks. */
void legs_end(struct waiting_call *call);
/* Gives up the clients that have not sent even a provisional response. False if there were none. */
bool legs_drop_silent(struct waiting_call *call);
