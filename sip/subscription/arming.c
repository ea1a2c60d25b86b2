/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the network must do for a subscription's watches: arm detection points (RFC 3910, 5.3.7), and mark mobiles in
 * the HLR (6.8). A line's mark is shared by its mobility watches, which all carry its state. */
#include "sip/subscription/internal.h"

static bool wants_mark(const struct notifier *notifier, const struct watch *watch)
{
	return notifier->config.marks && !watch->is_prefix && (watch->wants.notify & EVENTS_MOBILITY);
}

static struct watch *next_mark_holder(const struct notifier *notifier, const char *line, const struct watch *previous)
{
	struct watch *watch = watch_index_next(&notifier->watches, line, previous);

	while (watch && !wants_mark(notifier, watch))
		watch = watch_index_next(&notifier->watches, line, watch);
	return watch;
}

static void rearm(struct notifier *notifier, const struct watch *watch)
{
	if (notifier->config.can_hold && !notifier->restoring &&
	    ((watch->wants.notify | watch->wants.request) & EVENTS_CALL))
		errand_for_line(notifier, ERRAND_WANTS_CHANGED, watch->line, watch->is_prefix);
}

static void arm(struct notifier *notifier, struct watch *watch)
{
	if (wants_mark(notifier, watch)) {
		const struct watch *holder = next_mark_holder(notifier, watch->line, NULL);

		watch->marked = holder && holder->marked;
		if (!holder || holder->mark_refused)
			errand_for_line(notifier, ERRAND_MARK, watch->line, false);
	}
	watch_index_add(&notifier->watches, watch);
	rearm(notifier, watch);
}

static void disarm(struct notifier *notifier, struct watch *watches)
{
	if (!watches || hlist_unhashed(&watches->entry.node))
		return;
	watch_index_remove(&notifier->watches, watches);
	for (const struct watch *watch = watches; watch; watch = watch_next(watch)) {
		if (wants_mark(notifier, watch) && !next_mark_holder(notifier, watch->line, NULL))
			errand_for_line(notifier, ERRAND_UNMARK, watch->line, false);
		rearm(notifier, watch);
	}
}

void arming_replace(struct subscription *subscription, const struct watch_terms *terms, size_t count, bool armed)
{
	struct notifier *notifier = subscription_notifier(subscription);
	struct watch *old = subscription->watches;

	/* The new before the old, so that a mark that both need stays. */
	subscription->watches = watches_create(subscription, terms, count, &notifier->config.numbering);
	for (const struct watch *watch = subscription->watches; armed && watch; watch = watch_next(watch))
		arm(notifier, (struct watch *)watch);
	disarm(notifier, old);
	watch_index_retire(&notifier->watches, old);
}

void arming_end(struct subscription *subscription)
{
	disarm(subscription_notifier(subscription), subscription->watches);
}

bool arming_pending(const struct subscription *subscription)
{
	if (!subscription_package(subscription)->needs_marks)
		return false;
	for (const struct watch *watch = subscription->watches; watch; watch = watch_next(watch))
		if (wants_mark(subscription_notifier(subscription), watch) && !watch->marked)
			return true;
	return false;
}

static bool watches_equal(const struct watch *watch, const struct watch_terms *terms, size_t count)
{
	for (; watch && count; watch = watch_next(watch), terms++, count--)
		if (strcmp(watch_written(watch), terms->written.text) != 0 || watch->is_prefix != terms->is_prefix ||
		    watch->rights != terms->rights || memcmp(&watch->wants, &terms->wants, sizeof(watch->wants)) != 0)
			return false;
	return !watch && !count;
}

void subscription_set_watches(struct subscription *subscription, const struct watch_terms *watches, size_t count)
{
	if (watches_equal(subscription->watches, watches, count))
		return;
	arming_replace(subscription, watches, count, subscription->state != SUBSCRIPTION_TERMINATED);
	if (subscription->stored)
		record_put(subscription, NULL, NULL);
}

static void apply_mark(void *priv, struct subscription *subscription, const struct watch *watch)
{
	(void)priv;
	if (watch->mark_refused && subscription_package(subscription)->needs_marks)
		subscription_end(subscription, END_NORESOURCE, "the HLR did not agree to report on the mobile");
	else
		subscription_activate(subscription);
}

void notifier_mark_result(struct notifier *notifier, const struct number *line, bool agreed)
{
	struct number normal;

	number_normalise(&normal, line, &notifier->config.numbering);
	for (struct watch *watch = NULL; (watch = next_mark_holder(notifier, normal.text, watch));) {
		watch->marked = agreed;
		watch->mark_refused = !agreed;
	}
	watch_index_visit(&notifier->watches, &normal, EVENTS_MOBILITY, apply_mark, NULL);
}
