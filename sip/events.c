/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What passes between the network and the subscriptions: events and wants inwards, errands outwards. */
#include <osmocom/core/utils.h>

#include "sip/core.h"
#include "sip/log.h"
#include "sip/subscription/internal.h"
#include "sip/util/memory.h"

struct offer {
	const struct event *event;
	const struct number *line;
	struct verdict verdict;
	bool has_decider;
	size_t takers;
};

static void offer_to(void *priv, struct subscription *subscription, const struct watch *watch)
{
	const struct package *package = subscription_package(subscription);
	struct notifier *notifier = subscription_notifier(subscription);
	struct offer *offer = priv;
	bool may_decide = offer->event->hold && !offer->has_decider && verdict_is_open(&offer->verdict);

	subscription_expire_if_due(subscription);
	if (subscription->state != SUBSCRIPTION_ACTIVE) {
		notifier_say(notifier, offer->line, "subscription %" PRId64 " is %s, and is not told", subscription->id,
			     subscription_state_name(subscription->state));
		return;
	}
	offer->takers++;
	offer->has_decider |= event_in(offer->event->type, watch->wants.request);
	notifier_say(notifier, offer->line, "subscription %" PRId64 " (%s, user %s) wants it", subscription->id,
		     package->name, subscription_user(subscription));
	if (package->event)
		package->event(subscription, watch, offer->event, may_decide ? &offer->verdict : NULL);
	else
		subscription_changed(subscription);
	notify_note_backlog(subscription);
}

static void explain_miss(struct notifier *notifier, const struct event *event, const struct number *line)
{
	struct number other, masked[2];
	struct event_wants wants;

	notifier_count(notifier, NOTIFIER_EVENTS_UNWATCHED);
	if (!notifier_traces(notifier, line) &&
	    (notifier->config.numbering.country_code[0] || notifier->warned_of_numbering))
		return;
	watch_index_wants(&notifier->watches, line, &wants);
	if (wants.notify | wants.request) {
		notifier_say(notifier, line, "no NOTIFY: the line is watched, but no active subscription asks for %s",
			     event_name(event->type));
		return;
	}
	notifier_say(notifier, line, "no NOTIFY: nobody has subscribed to this line");
	if (notifier->config.numbering.country_code[0] || !watch_index_near_miss(&notifier->watches, line, &other))
		return;
	notifier_say(notifier, line, "there is a subscription to %s: `numbering country-code` makes them match",
		     other.text);
	if (!notifier->warned_of_numbering)
		LOGP(DSIP, LOGL_NOTICE,
		     "warning: an event on %s%s missed a subscription to %s%s, which differs only in form; set `numbering country-code`\n",
		     line->text[0] == '+' ? "international " : "", number_mask(&masked[0], line),
		     other.text[0] == '+' ? "international " : "", number_mask(&masked[1], &other));
	notifier->warned_of_numbering = true;
}

struct verdict notifier_event(struct notifier *notifier, const struct event *event)
{
	struct number line;
	struct offer offer = { .event = event, .line = &line };

	if (!number_known(&event->line))
		return offer.verdict;
	number_normalise(&line, &event->line, &notifier->config.numbering);
	notifier_count(notifier, NOTIFIER_EVENTS);
	notifier_say(notifier, &line, "%s reaches the notifier%s", event_name(event->type),
		     event->hold ? "; the call can be held" : "");
	for (size_t i = 0; registered_services[i]; i++)
		if (registered_services[i]->event)
			registered_services[i]->event(notifier->services[i], event, &line, &offer.verdict);
	watch_index_visit(&notifier->watches, &line, EVENT_BIT(event->type), offer_to, &offer);
	if (!offer.takers)
		explain_miss(notifier, event, &line);
	return offer.verdict;
}

void notifier_call_end(struct notifier *notifier, const struct call_end *end)
{
	struct number line;

	number_normalise(&line, &end->line, &notifier->config.numbering);
	for (size_t i = 0; registered_services[i]; i++)
		if (registered_services[i]->call_end)
			registered_services[i]->call_end(notifier->services[i], end, &line);
}

void notifier_wants(struct notifier *notifier, const struct number *line, struct event_wants *wants)
{
	struct number normal;

	*wants = (struct event_wants){ 0 };
	if (!number_known(line))
		return;
	number_normalise(&normal, line, &notifier->config.numbering);
	watch_index_wants(&notifier->watches, &normal, wants);
	for (size_t i = 0; registered_services[i]; i++)
		if (registered_services[i]->wants)
			registered_services[i]->wants(notifier->services[i], &normal, wants);
}

static struct errand *errand_add(struct notifier *notifier, int kind)
{
	struct errand *errand;

	MAKE_ROOM(notifier->errands, notifier->errand_count, notifier->errand_room);
	errand = &notifier->errands[notifier->errand_count++];
	errand->kind = kind;
	return errand;
}

void errand_for_line(struct notifier *notifier, int kind, const char *line, bool is_prefix)
{
	struct errand *errand = errand_add(notifier, kind);

	OSMO_STRLCPY_ARRAY(errand->line.text, line);
	errand->is_prefix = is_prefix;
}

void notifier_wants_changed(struct notifier *notifier, const struct number *line, bool is_prefix)
{
	errand_for_line(notifier, ERRAND_WANTS_CHANGED, line->text, is_prefix);
}

void notifier_dispose(struct notifier *notifier, uint64_t hold, const struct disposition *disposition)
{
	struct errand *errand = errand_add(notifier, ERRAND_DISPOSE);

	errand->hold = hold;
	errand->disposition = *disposition;
}

static void errand_run(const struct notifier_hooks *hooks, const struct errand *errand)
{
	if (errand->kind == ERRAND_DISPOSE && hooks->dispose)
		hooks->dispose(hooks->priv, errand->hold, &errand->disposition);
	else if (errand->kind == ERRAND_WANTS_CHANGED && hooks->wants_changed)
		hooks->wants_changed(hooks->priv, &errand->line, errand->is_prefix);
	else if (errand->kind == ERRAND_MARK && hooks->mark)
		hooks->mark(hooks->priv, &errand->line);
	else if (errand->kind == ERRAND_UNMARK && hooks->unmark)
		hooks->unmark(hooks->priv, &errand->line);
}

void errands_run(struct notifier *notifier)
{
	const size_t usual_room = 1024;

	/* A hook may add more, and so move the array. */
	for (size_t i = 0; i < notifier->errand_count; i++) {
		const struct errand errand = notifier->errands[i];

		errand_run(&notifier->hooks, &errand);
	}
	notifier->errand_count = 0;
	if (notifier->errand_room > usual_room) {
		free(notifier->errands);
		notifier->errands = NULL;
		notifier->errand_room = 0;
	}
}
