/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Which detection points to arm on a call, and the list that takes the switch from one set of them to another. */
#pragma once

#include "mapping/inap/instruction.h"

/* The two sets share no event. A disconnect stands for both its legs. */
struct arming {
	event_set notify;
	event_set interrupt;
};

static inline event_set arming_events(struct arming arming)
{
	return arming.notify | arming.interrupt;
}

/* What is wanted among the `possible` events, as requests only among the `interruptible` ones. */
struct arming arming_plan(struct event_wants wants, event_set possible, event_set interruptible);

/* What the switch leaves armed once it has reported this event, with these still `ahead`. */
struct arming arming_after(struct arming armed, const struct inap_dialect *dialect, enum event_type event,
			   event_set ahead);

/* RequestReportBCSMEvent for the points that differ, and for those of `to` that are in `again`. Its argument is
 * empty if there is none. */
struct inap_invoke arming_encode(const struct inap_dialect *dialect, struct arming from, struct arming to,
				 event_set again, unsigned int no_answer_s);
