/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/icw/call/call.h"

#include <inttypes.h>

#include "sip/icw/call/leg.h"
#include "sip/icw/call/media.h"
#include "sip/icw/call/recent.h"
#include "sip/log.h"

#define HELD_CALLS_MOST 20000
/* A hold cannot be extended. This much after our own last deadline, the network continues the call by itself. */
#define HOLD_MARGIN_MS 2000
#define LIMIT_MARGIN (500 * SIP_MSEC) /* before a switch's own limit, so that our word still counts */

static void call_say(const struct waiting_call *call, const char *what, const char *detail)
{
	LOGP(DSIP, LOGL_INFO, "call %" PRIu64 ": %s%s\n", call->event.call, what, detail);
	notifier_say(call->line->icw->notifier, &call->line->number, "call waiting: %s%s", what, detail);
}

static void call_wait(struct waiting_call *call, enum call_state state, int64_t duration)
{
	call->state = state;
	call->due = OSMO_MIN(monotonic_now() + duration, state == CALL_TALKING ? SIP_NEVER : call->held_until);
	sip_timer_start(icw_stack(call->line->icw), &call->timer, call->due - monotonic_now());
	line_changed(call->line);
}

static void call_unhold(struct waiting_call *call)
{
	if (!call->event.hold)
		return;
	lookup_del(&call->line->icw->held_calls, &call->by_hold);
	icw_gauge_add(call->line->icw, ICW_WAITING, -1);
	call->event.hold = 0;
}

static int call_destroy(struct waiting_call *call)
{
	call_unhold(call);
	sip_timer_stop(icw_stack(call->line->icw), &call->timer);
	llist_del(&call->in_line);
	return 0;
}

void call_end(struct waiting_call *call)
{
	struct line *line = call->line;

	legs_end(call);
	talloc_free(call);
	line_changed(line);
}

static struct disposition call_disposition(const struct waiting_call *call)
{
	const struct choice *choice = &call->info.outcome;
	struct disposition route = { .action = DISPOSITION_ROUTE };

	switch (choice->treatment) {
	case TREATMENT_REJECT:
		return (struct disposition){ .action = DISPOSITION_RELEASE, .cause = Q850_USER_BUSY };
	case TREATMENT_ANSWER:
		route.number = call->event.line;
		return route;
	case TREATMENT_VOIP:
		route.number = call->port->port.number;
		return route;
	default:
		return choice_destination(choice, icw_settings(call->line->icw), &route.number)
			       ? route
			       : (struct disposition){ 0 };
	}
}

/* Every call passes here once. `verdict` is NULL unless the call is still being offered to us. */
static void call_conclude(struct waiting_call *call, struct verdict *verdict)
{
	struct icw *icw = call->line->icw;
	enum treatment treatment = call->info.outcome.treatment;
	const struct disposition disposition = call_disposition(call);

	if (verdict)
		*verdict = (struct verdict){ .disposition = disposition };
	else if (treatment != TREATMENT_MISSED)
		notifier_dispose(icw->notifier, call->event.hold, &disposition);
	call_unhold(call);
	if (treatment == TREATMENT_ANSWER)
		recent_expect(icw, call->caller_key);
	icw_count(icw, ICW_OUTCOME + treatment);
	call_say(call, "the outcome is ", treatment_name(treatment));
	if (call->ask_owner)
		log_add(call->line, &call->info);
	if (treatment == TREATMENT_VOIP)
		call_wait(call, CALL_TALKING, icw_settings(icw)->voip_timeout * SIP_SECOND);
	else
		call_end(call);
}

static bool is_own_line(const struct waiting_call *call, const struct choice *choice)
{
	struct number destination;

	if (choice->treatment != TREATMENT_FORWARD || number_parse(&destination, choice->target))
		return false;
	icw_normalise(call->line->icw, &destination, &destination);
	return number_equal(&destination, &call->line->number);
}

static void decide(struct waiting_call *call, const struct choice *choice, enum decider decider,
		   struct verdict *verdict)
{
	call->info.decided = true;
	call->info.outcome = is_own_line(call, choice) ? (struct choice){ .treatment = TREATMENT_ANSWER } : *choice;
	call->info.decider = decider;
	if (call->info.outcome.treatment != TREATMENT_ANSWER) {
		call_conclude(call, verdict);
		return;
	}
	legs_end(call);
	TALLOC_FREE(call->port);
	call_wait(call, CALL_FREEING_LINE, icw_settings(call->line->icw)->connect_delay_ms * SIP_MSEC);
}

void call_decide(struct waiting_call *call, const struct choice *choice, enum decider decider)
{
	decide(call, choice, decider, NULL);
}

/* The owner's preferences are for calls that come in, whatever else a static trigger may hold. */
static bool call_is_incoming(const struct waiting_call *call)
{
	return call->event.type == EVENT_TB || call->event.type == EVENT_TAA;
}

static void decide_by_default(struct waiting_call *call, struct verdict *verdict)
{
	const struct choice choice = call_is_incoming(call) ? preferences_default(call->line) : (struct choice){ 0 };

	decide(call, &choice, DECIDER_DEFAULT, verdict);
}

void call_decide_by_default(struct waiting_call *call)
{
	decide_by_default(call, NULL);
}

bool call_is_offered(const struct waiting_call *call)
{
	return !llist_empty(&call->legs) || (call->ask_owner && !llist_empty(&call->line->pages));
}

static void call_time_out(struct waiting_call *call)
{
	if (legs_drop_silent(call) && !call_is_offered(call)) {
		call_decide(call, &(struct choice){ .treatment = TREATMENT_UNREACHABLE }, DECIDER_NETWORK);
		return;
	}
	icw_count(call->line->icw, ICW_TIMEOUTS);
	call_decide_by_default(call);
}

static void on_timer(struct sip_timer *timer)
{
	struct waiting_call *call = container_of(timer, struct waiting_call, timer);

	if (call->state == CALL_ASKING)
		call_time_out(call);
	else if (call->state == CALL_FREEING_LINE)
		call_conclude(call, NULL);
	else
		call_end(call);
}

/* What is withheld goes no further than this. */
static void call_identify(struct waiting_call *call)
{
	struct event *event = &call->event;
	struct icw_caller *caller = &call->info.caller;

	caller->withheld = event->calling_restricted;
	if (caller->withheld) {
		event->calling = (struct number){ 0 };
		memset(event->calling_name, 0, sizeof(event->calling_name));
		return;
	}
	caller->number = event->calling;
	OSMO_STRLCPY_ARRAY(caller->name, event->calling_name[0] ? event->calling_name : "Name Unavailable");
}

static struct waiting_call *call_create(struct line *line, const struct event *event, bool ask_owner)
{
	struct icw *icw = line->icw;
	struct waiting_call *call = talloc(line, struct waiting_call);

	OSMO_ASSERT(call);
	*call = (struct waiting_call){
		.line = line,
		.event = *event,
		.info = { .id = notifier_new_id(icw->notifier), .time = wall_now() },
		.caller_key = recent_caller_key(line, event),
		.ask_owner = ask_owner,
		.held_until = event->hold_limit_s ? monotonic_now() + event->hold_limit_s * SIP_SECOND - LIMIT_MARGIN
						  : SIP_NEVER,
		.timer.fire = on_timer,
	};
	call_identify(call);
	INIT_LLIST_HEAD(&call->legs);
	llist_add_tail(&call->in_line, &line->calls);
	lookup_add(&icw->held_calls, &call->by_hold, event->hold);
	talloc_set_destructor(call, call_destroy);
	icw_gauge_add(icw, ICW_WAITING, 1);
	icw_count(icw, ICW_CALLS);
	return call;
}

static bool has_room(const struct line *line)
{
	struct icw *icw = line->icw;

	if (llist_count(&line->calls) < icw_settings(icw)->max_waiting && icw->held_calls.count < HELD_CALLS_MOST &&
	    !notifier_overloaded(icw->notifier))
		return true;
	icw_count(icw, ICW_DROPPED_CALL);
	notifier_say(icw->notifier, &line->number, "call waiting: too many calls wait, so this one goes on");
	return false;
}

void call_offer(struct line *line, const struct event *event, bool ask_owner, const struct icw_trigger *trigger,
		struct verdict *verdict)
{
	const struct icw_settings *settings = icw_settings(line->icw);
	const struct choice *rule;
	struct waiting_call *call;

	if (recent_is_repeat(line, event, ask_owner)) {
		notifier_say(line->icw->notifier, &line->number, "call waiting: this call has had its turn");
		return;
	}
	if (!has_room(line))
		return;
	call = call_create(line, event, ask_owner);
	verdict->hold_ms = settings->answer_timeout * 1000 + settings->connect_delay_ms + HOLD_MARGIN_MS;
	rule = call_is_incoming(call) ? preferences_rule(line, &call->info.caller) : NULL;
	if (rule) {
		decide(call, rule, DECIDER_RULE, verdict);
		return;
	}
	legs_invite(call, trigger);
	if (!call_is_offered(call)) {
		decide_by_default(call, verdict);
		return;
	}
	call_say(call, "held for an answer at ", event_name(event->type));
	call_wait(call, CALL_ASKING, settings->answer_timeout * SIP_SECOND);
}

void icw_hold_lost(struct icw *icw, uint64_t hold)
{
	struct lookup_entry *entry = lookup_first(&icw->held_calls, hold);

	if (entry)
		call_decide(container_of(entry, struct waiting_call, by_hold),
			    &(struct choice){ .treatment = TREATMENT_MISSED }, DECIDER_NETWORK);
}

void calls_disconnect(struct line *line, uint64_t id)
{
	struct waiting_call *call, *next;

	if (!line)
		return;
	llist_for_each_entry_safe(call, next, &line->calls, in_line)
		if (call->state == CALL_TALKING && call->event.call == id)
			call_end(call);
}

event_set calls_wants(const struct line *line)
{
	const struct waiting_call *call;
	event_set wants = 0;

	llist_for_each_entry(call, &line->calls, in_line)
		if (call->state == CALL_TALKING)
			wants |= EVENT_BIT(event_in(call->event.type, EVENTS_ORIGINATING) ? EVENT_OD : EVENT_TD);
	return wants;
}

void icw_each_waiting(struct icw *icw, const struct number *number, icw_call_cb *each, void *priv)
{
	const struct line *line = line_find(icw, number);
	struct waiting_call *call;

	if (!line)
		return;
	llist_for_each_entry(call, &line->calls, in_line) {
		call->info.time_left = OSMO_MAX(0, call->due - monotonic_now());
		if (call->ask_owner && call->state != CALL_TALKING)
			each(priv, &call->info);
	}
}

bool icw_decide(struct icw *icw, const struct number *number, int64_t id, const struct choice *choice)
{
	const struct line *line = line_find(icw, number);
	struct waiting_call *call;

	if (!line)
		return false;
	llist_for_each_entry(call, &line->calls, in_line) {
		if (call->info.id == id && call->ask_owner && call->state == CALL_ASKING) {
			const struct choice chosen = choice ? *choice : preferences_default(line);

			call_decide(call, &chosen, DECIDER_PAGE);
			return true;
		}
	}
	return false;
}
