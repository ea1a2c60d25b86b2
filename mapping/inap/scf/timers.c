/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What happens when a switch is silent. */
#include "mapping/inap/codes.h"
#include "mapping/inap/scf/control.h"

#define ANSWER_MIN_S 2
#define ANSWER_MAX_S 10 /* Q.1228's short operation timer */
/* Long enough for the other leg's report, which would draw an Abort once we have left. */
#define LINGER (2 * SECOND)
/* Calls that began together fall silent together. */
#define EXPIRIES_PER_TICK 200

void control_timer_start(struct inap_control *control, enum control_timer timer)
{
	control->timer = timer;
	control->timer_started = mapper_now(control->scf->mapper);
	llist_move_tail(&control->timer_entry, &control->scf->timers[timer]);
}

static int64_t timer_duration(const struct inap_scf *scf, enum control_timer timer)
{
	unsigned int interval_s = mapper_get_config(scf->mapper)->activity_test_s;

	switch (timer) {
	case TIMER_IDLE:
		return interval_s ? interval_s * SECOND : INT64_MAX;
	case TIMER_EXPECTING:
		return OSMO_MAX(ANSWER_MIN_S, OSMO_MIN(interval_s, ANSWER_MAX_S)) * SECOND;
	case TIMER_LINGERING:
		return LINGER;
	default:
		return CAP1_HOLD_S * SECOND;
	}
}

static void timer_expire(struct inap_control *control)
{
	struct reply reply = { 0 };

	llist_del_init(&control->timer_entry);
	if (control->dialogue->closed)
		return;
	switch (control->timer) {
	case TIMER_IDLE:
		scf_count(control->scf, SCF_CTR_ACTIVITY_TESTS);
		reply_invoke(&reply, control->dialogue, (struct inap_invoke){ .operation = INAP_OP_ACTIVITY_TEST });
		control_timer_start(control, TIMER_EXPECTING);
		break;
	case TIMER_EXPECTING:
		scf_count(control->scf, SCF_CTR_DEAD);
		tcap_dialogue_send(control->dialogue, TCAP_ABORT, NULL, 0);
		break;
	case TIMER_LINGERING:
		reply.end = true;
		break;
	default:
		mapper_cancel_hold(control->scf->mapper, &control->hold);
		control_instruct(control, &reply, &(struct disposition){ 0 });
		break;
	}
	control_send(control, &reply);
}

void inap_scf_tick(struct inap_scf *scf, int64_t now)
{
	for (enum control_timer timer = 0; timer < TIMER_END; timer++) {
		struct llist_head *queue = &scf->timers[timer];

		for (int left = EXPIRIES_PER_TICK; left && !llist_empty(queue); left--) {
			struct inap_control *control = llist_first_entry(queue, struct inap_control, timer_entry);

			if (now - control->timer_started < timer_duration(scf, timer))
				break;
			timer_expire(control);
		}
	}
}
