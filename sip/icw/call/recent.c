/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/icw/call/recent.h"

#define RECENT_MOST 1000000
#define CALL_LIFETIME (600 * SIP_SECOND) /* longer than a call can be held, and then ring */
#define RETURN_WINDOW (5 * SIP_SECOND)

/* Its keyed hash of 64 bits is all that it holds. */
struct recent {
	struct lookup_entry entry;
	struct icw *icw;
	struct sip_timer timer;
};

static int recent_destroy(struct recent *recent)
{
	sip_timer_stop(icw_stack(recent->icw), &recent->timer);
	lookup_del(&recent->icw->recent, &recent->entry);
	return 0;
}

static void recent_expired(struct sip_timer *timer)
{
	talloc_free(container_of(timer, struct recent, timer));
}

static void recent_add(struct icw *icw, uint64_t key, int64_t lifetime)
{
	struct recent *recent = talloc(icw, struct recent);

	OSMO_ASSERT(recent);
	*recent = (struct recent){ .icw = icw, .timer.fire = recent_expired };
	lookup_add(&icw->recent, &recent->entry, key);
	sip_timer_start(icw_stack(icw), &recent->timer, lifetime);
	talloc_set_destructor(recent, recent_destroy);
}

uint64_t recent_caller_key(const struct line *line, const struct event *event)
{
	struct number caller;

	icw_normalise(line->icw, &caller, &event->calling);
	return lookup_hash_string(caller.text, line->entry.hash);
}

void recent_expect(struct icw *icw, uint64_t caller_key)
{
	recent_add(icw, caller_key, RETURN_WINDOW);
}

bool recent_is_repeat(const struct line *line, const struct event *event, bool ask_owner)
{
	struct icw *icw = line->icw;
	/* The owner is asked once, though a call may meet both TAA and TB. A trigger's host is asked once for each. */
	const uint64_t call[] = { event->call, ask_owner ? EVENT_NONE : event->type };
	uint64_t key = lookup_hash(call, sizeof(call), line->entry.hash);
	struct lookup_entry *expected;

	if (lookup_first(&icw->recent, key))
		return true;
	expected = lookup_first(&icw->recent, recent_caller_key(line, event));
	if (expected)
		talloc_free(container_of(expected, struct recent, entry));
	if (icw->recent.count >= RECENT_MOST) {
		/* Unremembered, it could circle: so it is not taken up at all. */
		icw_count(icw, ICW_DROPPED_CALL);
		return true;
	}
	recent_add(icw, key, CALL_LIFETIME);
	return expected;
}
