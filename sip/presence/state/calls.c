/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/presence/state/calls.h"

#include <talloc.h>

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/stats.h>
#include <osmocom/core/utils.h>

#include "sip/presence/settings.h"
#include "sip/util/memory.h"

/* Longer than a NOTIFY can be in flight, so that every watcher hears of the end. */
#define ENDED_LINGER (40 * SIP_SECOND)

#define CONFIRMING (EVENT_BIT(EVENT_OA) | EVENT_BIT(EVENT_TA) | EVENT_BIT(EVENT_OMC) | EVENT_BIT(EVENT_TMC))

enum {
	CTR_TIMED_OUT,
	CTR_FULL,
};

static const struct rate_ctr_desc counters[] = {
	[CTR_TIMED_OUT] = { "calls_timed_out", "calls taken as over, since their end was never seen" },
	[CTR_FULL] = { "dropped:calls_full", "calls left out of presence, at the table's or the line's limit" },
};

static const struct rate_ctr_group_desc counter_group = {
	"presence", "Presence and dialog state", OSMO_STATS_CLASS_GLOBAL, ARRAY_SIZE(counters), counters,
};

/* The events that end a call, with RFC 4235's word for each. Who hung up is not known. */
static const struct {
	bool ends;
	const char *why;
} endings[EVENT_TYPE_END] = {
	[EVENT_OD] = { true, NULL },	     [EVENT_TD] = { true, NULL },	  [EVENT_OAB] = { true, "cancelled" },
	[EVENT_TAB] = { true, "cancelled" }, [EVENT_OCPB] = { true, "rejected" }, [EVENT_TB] = { true, "rejected" },
	[EVENT_ONA] = { true, "timeout" },   [EVENT_TNA] = { true, "timeout" },	  [EVENT_ORSF] = { true, "error" },
};

struct calls {
	struct presence *presence;
	struct sip_stack *stack;
	struct lookup by_line;
	uint64_t ended;
	struct rate_ctr_group *counters;
};

static void call_free(struct call *call)
{
	sip_timer_stop(call->calls->stack, &call->timer);
	lookup_del(&call->calls->by_line, &call->entry);
	free(call);
}

static void call_visit_free(struct lookup_entry *entry, __attribute__((unused)) void *priv)
{
	call_free(container_of(entry, struct call, entry));
}

static int calls_destroy(struct calls *calls)
{
	lookup_walk(&calls->by_line, call_visit_free, NULL);
	lookup_free(&calls->by_line);
	rate_ctr_group_free(calls->counters);
	return 0;
}

struct calls *calls_create(struct presence *presence)
{
	struct calls *calls = talloc_zero(presence, struct calls);

	OSMO_ASSERT(calls);
	calls->presence = presence;
	calls->stack = notifier_stack(presence->notifier);
	calls->counters = rate_ctr_group_alloc(calls, &counter_group, 0);
	OSMO_ASSERT(calls->counters);
	talloc_set_destructor(calls, calls_destroy);
	return calls;
}

uint64_t calls_ended(const struct calls *calls)
{
	return calls->ended;
}

size_t calls_on_line(const struct calls *calls, const char *line, const struct call *found[CALLS_LINE_LIMIT])
{
	size_t count = 0;

	lookup_for_each(entry, &calls->by_line, lookup_hash_string(line, 0)) {
		const struct call *call = container_of(entry, struct call, entry);
		size_t at = count;

		if (strcmp(call->line, line) != 0 || count == CALLS_LINE_LIMIT)
			continue;
		for (; at && found[at - 1]->id > call->id; at--)
			found[at] = found[at - 1];
		found[at] = call;
		count++;
	}
	return count;
}

static void call_terminate(struct call *call, const char *why)
{
	struct calls *calls = call->calls;
	struct number line = line_from_text(call->line);

	call->state = CALL_TERMINATED;
	call->why = why;
	call->ended = ++calls->ended;
	if (presence_calls_changed(calls->presence, &line))
		sip_timer_start(calls->stack, &call->timer, ENDED_LINGER);
	else
		call_free(call);
}

static void call_timed_out(struct sip_timer *timer)
{
	struct call *call = container_of(timer, struct call, timer);

	if (call->state == CALL_TERMINATED) {
		call_free(call);
		return;
	}
	rate_ctr_inc2(call->calls->counters, CTR_TIMED_OUT);
	call_terminate(call, "timeout");
}

/* What a search of one line found. */
struct line_search {
	struct call *call; /* the one asked for, still in progress */
	struct call *ended;
	size_t count;
};

static struct line_search line_search(struct calls *calls, const struct number *line, uint64_t id)
{
	struct line_search found = { 0 };

	lookup_for_each(entry, &calls->by_line, lookup_hash_string(line->text, 0)) {
		struct call *call = container_of(entry, struct call, entry);

		if (strcmp(call->line, line->text) != 0)
			continue;
		found.count++;
		if (call->id == id)
			found.call = call;
		else if (call->state == CALL_TERMINATED && (!found.ended || call->ended < found.ended->ended))
			found.ended = call;
	}
	return found;
}

static const struct number *other_party(const struct event *event)
{
	return event_in(event->type, EVENTS_ORIGINATING) ? &event->called : &event->calling;
}

static struct call *call_create(struct calls *calls, const struct event *event, const struct number *line)
{
	bool outgoing = event_in(event->type, EVENTS_ORIGINATING);
	bool withheld = !outgoing && event->calling_restricted;
	const char *remote = other_party(event)->text;
	struct call *call = must_alloc(sizeof(*call) + strlen(line->text) + strlen(remote) + 2);
	char *remote_at;

	*call = (struct call){ .timer.fire = call_timed_out,
			       .calls = calls,
			       .id = event->call,
			       .outgoing = outgoing,
			       .withheld = withheld };
	remote_at = stpcpy(call->line, line->text) + 1;
	stpcpy(remote_at, withheld ? "" : remote);
	call->remote = remote_at;
	if (!outgoing && !withheld)
		OSMO_STRLCPY_ARRAY(call->name, event->calling_name);
	lookup_add(&calls->by_line, &call->entry, lookup_hash_string(line->text, 0));
	return call;
}

/* A call can be heard of before its other party is, as at off-hook. */
static struct call *call_complete(struct call *call, const struct event *event, const struct number *line)
{
	struct call *complete;

	if (call->remote[0] || call->withheld || !number_known(other_party(event)))
		return call;
	complete = call_create(call->calls, event, line);
	complete->state = call->state;
	call_free(call);
	return complete;
}

/* The line passes a call on, and its own phone stays idle. */
static bool is_forwarded_leg(const struct event *event)
{
	return event_in(event->type, EVENTS_ORIGINATING) && number_known(&event->calling) &&
	       !number_equal(&event->calling, &event->line) && !number_differs_in_form(&event->calling, &event->line);
}

static int64_t silence_allowed(const struct calls *calls, enum call_state state)
{
	const struct presence_settings *settings = notifier_config(calls->presence->notifier)->presence;

	if (state == CALL_EARLY)
		return (settings ? settings->ringing_timeout : PRESENCE_RINGING_TIMEOUT) * SIP_SECOND;
	return (settings ? settings->call_timeout : PRESENCE_CALL_TIMEOUT) * SIP_SECOND;
}

static struct call *call_admit(struct calls *calls, const struct line_search *found, const struct event *event,
			       const struct number *line)
{
	if (found->count == CALLS_LINE_LIMIT && found->ended) {
		call_free(found->ended);
	} else if (found->count == CALLS_LINE_LIMIT || calls->by_line.count >= CALLS_LIMIT) {
		rate_ctr_inc2(calls->counters, CTR_FULL);
		return NULL;
	}
	return call_create(calls, event, line);
}

void calls_event(struct calls *calls, const struct event *event, const struct number *line)
{
	struct line_search found;
	struct call *call;

	if (is_forwarded_leg(event))
		return;
	found = line_search(calls, line, event->call);
	call = found.call;
	if (endings[event->type].ends) {
		if (call && call->state != CALL_TERMINATED)
			call_terminate(call, endings[event->type].why);
		return;
	}
	call = call ? call_complete(call, event, line) : call_admit(calls, &found, event, line);
	if (!call)
		return;
	/* A call that failed can be routed anew. */
	if (call->state != CALL_CONFIRMED)
		call->state = event_in(event->type, CONFIRMING) ? CALL_CONFIRMED : CALL_EARLY;
	sip_timer_start(calls->stack, &call->timer, silence_allowed(calls, call->state));
	presence_calls_changed(calls->presence, line);
}

void calls_end(struct calls *calls, uint64_t id, const struct number *line)
{
	struct call *call = line_search(calls, line, id).call;

	if (call && call->state != CALL_TERMINATED)
		call_terminate(call, NULL);
}
