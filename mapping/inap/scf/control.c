/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What we tell the switch about a call, and when we leave it. */
#include "mapping/inap/scf/control.h"

#include <string.h>
#include <talloc.h>

#include "mapping/inap/bcsm.h"
#include "mapping/inap/codes.h"

/* A switch waits some seconds by itself. For longer than this it is told. */
#define BRIEF_HOLD (3 * SECOND)
#define TSSF_MARGIN_S 5
/* So that a subscriber who routes every failure to another one cannot keep a call circling. */
#define ROUTES_MAX 5

void reply_add(struct reply *reply, struct tcap_component component)
{
	if (reply->count < ARRAY_SIZE(reply->components))
		reply->components[reply->count++] = component;
}

int16_t reply_invoke(struct reply *reply, struct tcap_dialogue *dialogue, struct inap_invoke invoke)
{
	struct tcap_component component = tcap_invoke(dialogue, invoke.operation, invoke.argument);

	reply_add(reply, component);
	return component.id;
}

void control_send(struct inap_control *control, const struct reply *reply)
{
	if (reply->count || reply->end)
		tcap_dialogue_send(control->dialogue, reply->end ? TCAP_END : TCAP_CONTINUE, reply->components,
				   reply->count);
}

/* Returns the invoke's id, or 0 if the switch has all this already. */
static int16_t control_arm(struct inap_control *control, struct reply *reply, struct arming plan, event_set again)
{
	unsigned int no_answer_s = mapper_get_config(control->scf->mapper)->no_answer_s;
	struct inap_invoke invoke = arming_encode(control->dialect, control->armed, plan, again, no_answer_s);

	control->armed = plan;
	return invoke.argument.len ? reply_invoke(reply, control->dialogue, invoke) : 0;
}

static void control_follow(struct inap_control *control)
{
	control->following = true;
	mapper_follow(control->scf->mapper, &control->follower, inap_call_line(control->call, control->side));
	scf_count(control->scf, SCF_CTR_FOLLOWED);
}

/* The points to have armed from here on. Without any, the dialogue has no more use. */
static struct arming control_plan(struct inap_control *control, event_set interruptible)
{
	event_set possible = control->ahead & control->dialect->notifies & ~control->not_offered;
	struct event_wants wants = { 0 };
	struct arming plan;

	if (possible)
		wants = mapper_wants(control->scf->mapper, inap_call_line(control->call, control->side));
	if (control->routes >= ROUTES_MAX)
		interruptible &= ~INAP_FAILURES;
	plan = arming_plan(wants, possible, interruptible);
	if (arming_events(plan) && !control->following)
		control_follow(control);
	if (control->following && ((wants.notify | wants.request) & control->side))
		plan.notify |= possible & INAP_CALL_ENDS & ~plan.interrupt;
	return plan;
}

void control_arrive(struct inap_control *control, const struct inap_report *report)
{
	event_set shown = report->event != EVENT_NONE ? EVENT_BIT(report->event) : report->precedes;

	if (shown && !control->side)
		control->side = shown & EVENTS_ORIGINATING ? EVENTS_ORIGINATING : EVENTS_TERMINATING;
	if (report->precedes)
		control->ahead = report->precedes;
	/* A mid-call event can come before the answer too, and moves the call nowhere. */
	else if (shown && !(control->ahead & shown & INAP_MID_CALLS))
		control->ahead = inap_bcsm_ahead(report->event, DISPOSITION_CONTINUE);
	control->at = report->event;
	control->not_offered |= report->not_offered;
	control->armed = arming_after(control->armed, control->dialect, report->event, control->ahead);
	memset(control->unconfirmed, 0, sizeof(control->unconfirmed));
}

void control_instruct(struct inap_control *control, struct reply *reply, const struct disposition *disposition)
{
	bool routed = disposition->action == DISPOSITION_ROUTE;
	struct arming plan;

	if (disposition->action != DISPOSITION_CONTINUE)
		control->ahead = inap_bcsm_ahead(control->at, disposition->action);
	if (routed && control->routes < ROUTES_MAX)
		control->routes++;
	plan = control_plan(control, control->dialect->interrupts);
	/* A call that ends takes its points with it. A new called leg has none, whatever the old one had. */
	if (control->ahead)
		control->unconfirmed[0] = control_arm(control, reply, plan, routed ? EVENTS_CALL : 0);
	control->unconfirmed[1] = reply_invoke(reply, control->dialogue, inap_disposition_encode(disposition));
	reply->end = !arming_events(plan);
	if (!reply->end)
		control_timer_start(control, TIMER_IDLE);
}

/* Unless it waits for an instruction, a switch takes only new notifications and disarming. What is wanted as a
 * request is armed so the next time that the call waits. */
void control_rearm(struct inap_control *control, struct reply *reply)
{
	struct arming plan = control_plan(control, control->armed.interrupt);

	control_arm(control, reply, plan, 0);
	reply->end = !arming_events(plan);
}

void control_prepare_hold(struct inap_control *control, struct reply *reply)
{
	int64_t duration = control->hold.deadline - mapper_now(control->scf->mapper);
	event_set reachable = event_in(control->at, INAP_FAILURES) ? control->side : control->ahead;
	struct arming plan = control->armed;

	if (control->dialect->id == INAP_CAP1)
		control_timer_start(control, TIMER_CAP1_HOLD);
	if (duration <= BRIEF_HOLD || control->dialect->id == INAP_CAP1)
		return;
	plan.notify |= reachable & INAP_ABANDONS & control->dialect->notifies & ~plan.interrupt;
	control_arm(control, reply, plan, 0);
	/* Last, since the switch restarts its timer at every operation. */
	reply_invoke(reply, control->dialogue,
		     inap_reset_timer_encode((duration + SECOND - 1) / SECOND + TSSF_MARGIN_S));
}

void control_fail_open(struct inap_control *control, struct reply *reply)
{
	scf_count(control->scf, SCF_CTR_FAILED_OPEN);
	mapper_cancel_hold(control->scf->mapper, &control->hold);
	control_arm(control, reply, (struct arming){ 0 }, 0);
	reply_invoke(reply, control->dialogue, (struct inap_invoke){ .operation = INAP_OP_CONTINUE });
	reply->end = true;
}

static void on_disposition(struct hold *hold, const struct disposition *disposition)
{
	struct inap_control *control = container_of(hold, struct inap_control, hold);
	struct reply reply = { 0 };

	control_instruct(control, &reply, disposition);
	control_send(control, &reply);
}

static void on_wants_changed(struct follower *follower)
{
	struct inap_control *control = container_of(follower, struct inap_control, follower);
	struct reply reply = { 0 };

	/* A held call is armed with its instruction. */
	if (control->hold.id || control->timer == TIMER_LINGERING)
		return;
	control_rearm(control, &reply);
	control_send(control, &reply);
}

struct inap_control *control_create(struct inap_scf *scf, struct tcap_dialogue *dialogue,
				    const struct inap_dialect *dialect)
{
	struct inap_call *call = inap_call_of(dialogue);
	struct inap_control *control = talloc(call, struct inap_control);

	OSMO_ASSERT(control);
	*control = (struct inap_control){
		.scf = scf,
		.dialogue = dialogue,
		.call = call,
		.dialect = dialect,
		.hold.resolve = on_disposition,
		.follower.rearm = on_wants_changed,
	};
	INIT_LLIST_HEAD(&control->timer_entry);
	control_timer_start(control, TIMER_IDLE);
	call->control = control;
	return control;
}

void inap_control_stop(struct inap_control *control)
{
	mapper_cancel_hold(control->scf->mapper, &control->hold);
	mapper_unfollow(control->scf->mapper, &control->follower);
	llist_del_init(&control->timer_entry);
}

void inap_scf_shutdown(struct inap_scf *scf)
{
	struct inap_control *control;

	for (size_t timer = 0; timer < ARRAY_SIZE(scf->timers); timer++) {
		llist_for_each_entry(control, &scf->timers[timer], timer_entry) {
			struct asn1_mark mark = asn1_mark();

			on_wants_changed(&control->follower); /* nothing is wanted any more */
			asn1_release(mark);
		}
	}
}
