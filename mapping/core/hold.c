/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Calls that wait for a disposition. Whatever becomes of the listener, each is continued by its deadline. */
#include <inttypes.h>

#include "mapping/core/core.h"
#include "mapping/log.h"

void holds_init(struct mapper *mapper)
{
	/* A held call is never pushed out: can_hold() keeps to the limit. */
	table_init(&mapper->holds.by_id, mapper, &(struct table_config){ .limit = SIZE_MAX });
	mapper->holds.next_deadline = INT64_MAX;
}

size_t mapper_held_calls(const struct mapper *mapper)
{
	return mapper->holds.by_id.count;
}

static struct disposition make_legal(struct mapper *mapper, const struct hold *hold, const struct disposition *wish)
{
	struct disposition disposition = *wish;

	if (wish->action == DISPOSITION_CONTINUE)
		return disposition;
	if (!disposition_legal(hold->protocol, hold->event, wish->action) ||
	    (wish->action == DISPOSITION_ROUTE && !number_known(&wish->number))) {
		mapper_count(mapper, MAPPER_CTR_ILLEGAL_DISPOSITION);
		LOGP(DMAPPING, LOGL_NOTICE, "call %" PRIu64 ": %s is not legal at %s in %s, so the call continues\n",
		     hold->call, disposition_action_name(wish->action), event_name(hold->event),
		     event_protocol_name(hold->protocol));
		return (struct disposition){ 0 };
	}
	if (!disposition.cause)
		disposition.cause = Q850_CALL_REJECTED;
	return disposition;
}

static bool can_hold(struct mapper *mapper, const struct event *event)
{
	if (mapper->shutting_down || !disposition_legal(event->protocol, event->type, DISPOSITION_CONTINUE))
		return false;
	if (mapper_held_calls(mapper) < MAPPER_HOLD_LIMIT)
		return true;
	mapper_count(mapper, MAPPER_CTR_HOLDS_FULL);
	return false;
}

static void hold_start(struct mapper *mapper, struct hold *hold, uint64_t id, uint32_t hold_ms)
{
	struct holds *holds = &mapper->holds;

	hold->id = id;
	hold->deadline = mapper->now + hold_ms * MSEC;
	holds->next_deadline = OSMO_MIN(holds->next_deadline, hold->deadline);
	table_add(&holds->by_id, &hold->entry, id, mapper->now);
	mapper_count(mapper, MAPPER_CTR_HELD);
}

bool mapper_request(struct mapper *mapper, const struct mapper_msg *msg, struct event *event, struct hold *hold,
		    struct disposition *disposition)
{
	struct holds *holds = &mapper->holds;
	struct verdict verdict;

	*disposition = (struct disposition){ 0 };
	mapper_cancel_hold(mapper, hold);
	if (!mapper_prepare(mapper, msg, event))
		return false;
	event->hold = can_hold(mapper, event) ? ++holds->last_id : 0;
	holds->raising = event->hold;
	holds->answered_early = false;
	verdict = mapper_emit(mapper, event);
	holds->raising = 0;
	if (!event->hold)
		return false;
	hold->protocol = event->protocol;
	hold->event = event->type;
	hold->call = event->call;
	if (verdict.hold_ms && !holds->answered_early) {
		hold_start(mapper, hold, event->hold, verdict.hold_ms);
		return true;
	}
	*disposition = make_legal(mapper, hold, holds->answered_early ? &holds->early : &verdict.disposition);
	return false;
}

static void hold_stop(struct mapper *mapper, struct hold *hold)
{
	table_del(&mapper->holds.by_id, &hold->entry);
	hold->id = 0;
}

void mapper_cancel_hold(struct mapper *mapper, struct hold *hold)
{
	uint64_t id = hold->id;

	hold_stop(mapper, hold);
	if (id && mapper->hooks.hold_lost)
		mapper->hooks.hold_lost(mapper->hooks.priv, id);
}

static void hold_resolve(struct mapper *mapper, struct hold *hold, const struct disposition *wish)
{
	struct asn1_mark mark = asn1_mark();
	struct disposition disposition = make_legal(mapper, hold, wish);

	hold->resolve(hold, &disposition);
	asn1_release(mark);
}

bool mapper_dispose(struct mapper *mapper, uint64_t id, const struct disposition *disposition)
{
	struct holds *holds = &mapper->holds;
	struct hold *hold;

	if (id && id == holds->raising && !holds->answered_early) {
		holds->answered_early = true;
		holds->early = *disposition;
		return true;
	}
	table_for_each_possible(&holds->by_id, hold, entry, id) {
		if (hold->id == id) {
			hold_stop(mapper, hold);
			hold_resolve(mapper, hold, disposition);
			return true;
		}
	}
	return false;
}

/* The first hold that is due, or NULL, with next_deadline made exact. */
static struct hold *holds_due(struct holds *holds, int64_t now)
{
	int64_t earliest = INT64_MAX;
	struct hold *hold;

	table_for_each(&holds->by_id, hold, entry) {
		if (hold->deadline <= now)
			return hold;
		earliest = OSMO_MIN(earliest, hold->deadline);
	}
	holds->next_deadline = earliest;
	return NULL;
}

void holds_expire(struct mapper *mapper, int64_t now)
{
	struct hold *hold;

	/* Each search starts afresh, since a hook may have disposed of any other hold. */
	while (mapper->holds.next_deadline <= now && (hold = holds_due(&mapper->holds, now))) {
		mapper_count(mapper, MAPPER_CTR_HOLD_TIMEOUT);
		mapper_cancel_hold(mapper, hold);
		hold_resolve(mapper, hold, &(struct disposition){ 0 });
	}
}
