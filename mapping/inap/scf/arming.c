/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/inap/scf/arming.h"

#include <osmocom/core/utils.h>

#include "mapping/inap/bcsm.h"

/* 29.078 bounds the no-answer timer more tightly than its type does. */
#define CAP_TIMER_MIN 10
#define CAP_TIMER_MAX 40
#define INAP_TIMER_MAX 2047

struct arming arming_plan(struct event_wants wants, event_set possible, event_set interruptible)
{
	event_set interrupt = wants.request & possible & interruptible;

	return (struct arming){ (wants.notify | wants.request) & possible & ~interrupt, interrupt };
}

static bool rearms_itself(const struct inap_dialect *dialect, enum event_type event)
{
	return dialect->id == INAP_CAP4 && event_in(event, INAP_MID_CALLS);
}

struct arming arming_after(struct arming armed, const struct inap_dialect *dialect, enum event_type event,
			   event_set ahead)
{
	event_set stay = ahead;

	if (event_in(event, INAP_FAILURES)) /* the calling leg keeps its points */
		stay = INAP_CALL_ENDS | EVENT_BIT(EVENT_OMC);
	if (!rearms_itself(dialect, event))
		stay &= ~EVENT_BIT(event);
	return (struct arming){ armed.notify & stay, armed.interrupt & stay };
}

static enum inap_mode mode_of(struct arming arming, enum event_type event)
{
	if (event_in(event, arming.interrupt))
		return INAP_INTERRUPT;
	return event_in(event, arming.notify) ? INAP_NOTIFY : INAP_TRANSPARENT;
}

static uint16_t no_answer_timer(const struct inap_dialect *dialect, unsigned int seconds)
{
	if (seconds && dialect->protocol == PROTOCOL_CAP)
		return OSMO_MAX(CAP_TIMER_MIN, OSMO_MIN(seconds, CAP_TIMER_MAX));
	return OSMO_MIN(seconds, INAP_TIMER_MAX);
}

struct inap_invoke arming_encode(const struct inap_dialect *dialect, struct arming from, struct arming to,
				 event_set again, unsigned int no_answer_s)
{
	event_set changed = (from.notify ^ to.notify) | (from.interrupt ^ to.interrupt) | (again & arming_events(to));
	struct inap_arm arms[INAP_ARM_MAX];
	size_t count = 0;

	for (enum event_type event = EVENT_NONE; changed && event < EVENT_TYPE_END; event++) {
		struct inap_arm arm = { event, mode_of(to, event), inap_bcsm_leg(event),
					.automatic_rearm = rearms_itself(dialect, event) };

		if (!event_in(event, changed))
			continue;
		if (event_in(event, INAP_NO_ANSWERS))
			arm.timer = no_answer_timer(dialect, no_answer_s);
		arms[count++] = arm;
		if (event_in(event, INAP_DISCONNECTS)) {
			arm.leg = INAP_LEG_CALLED;
			arms[count++] = arm;
		}
	}
	return inap_arm_encode(dialect, arms, count);
}
