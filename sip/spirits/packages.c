/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What sets spirits-INDPs (RFC 3910, 5.3) and spirits-user-prof (6) apart, and how both read a SUBSCRIBE. */
#include "sip/spirits/packages.h"

#include "sip/auth/user.h"
#include "sip/spirits/body.h"
#include "sip/spirits/feed.h"
#include "sip/util/pack.h"

#define DEFAULT_EXPIRES 3600

struct reading {
	struct admission *admission;
	event_set allowed;
	unsigned int count;
	bool persist;
};

static const char *const media_types[] = { SPIRITS_MEDIA_TYPE, NULL };

static void take_wish(void *priv, const struct spirits_wish *wish)
{
	struct reading *reading = priv;
	struct admission *admission = reading->admission;
	unsigned int most = notifier_config(admission->notifier)->sip.max_events;
	struct watch_terms watch = { .written = wish->line };
	char *last = &watch.written.text[strlen(watch.written.text) - 1];

	if (admission->status)
		return;
	watch.is_prefix = *last == '*';
	if (watch.is_prefix)
		*last = '\0';
	*(wish->request ? &watch.wants.request : &watch.wants.notify) = EVENT_BIT(wish->type);
	watch.rights = rights_needed(watch.wants.notify, watch.wants.request);
	if (++reading->count > most)
		admission_refuse(admission, 413, "the body has more than %u events", most);
	else if (!event_in(wish->type, reading->allowed))
		admission_refuse(admission, 400, "%s belongs to the package %s", event_name(wish->type),
				 reading->allowed == EVENTS_CALL ? spirits_user_prof_package.name
								 : spirits_indps_package.name);
	else if (watch.is_prefix && !reading->persist)
		admission_refuse(admission, 400, "a prefix needs the element Persist of " SPIRITS_EXT_NAMESPACE);
	else
		admission_watch(admission, &watch);
}

static bool admit(struct admission *admission, event_set allowed)
{
	struct reading reading = { .admission = admission, .allowed = allowed };
	char why[XML_WHY_SIZE];

	if (!admission->body.len) {
		admission->keep = true;
		return admission->refreshed ||
		       admission_refuse(admission, 400, "a new subscription needs a body of type " SPIRITS_MEDIA_TYPE);
	}
	if (!spirits_read_subscribe(&admission->body, &reading.persist, take_wish, &reading, why))
		return admission_refuse(admission, 400, "%s", why);
	pack_number(&admission->terms, reading.persist);
	return !admission->status;
}

static bool persists(const struct subscription *subscription)
{
	struct unpack terms = { 0 };

	terms.next = subscription_terms(subscription, &terms.left);
	return unpack_number(&terms);
}

static void render(struct subscription *subscription, struct notification *notification)
{
	/* The state of a subscription to events has no body (5.3.8). */
	if (!notification->full)
		feed_render(subscription, notification, persists(subscription));
}

static bool admit_calls(struct admission *admission)
{
	return admit(admission, EVENTS_CALL);
}

static void call_event(struct subscription *subscription, const struct watch *watch, const struct event *event,
		       struct verdict *verdict)
{
	feed_add(subscription, watch, event, verdict);
	if (!persists(subscription))
		subscription_end(subscription, END_FIRED, "it has fired");
}

const struct package spirits_indps_package = {
	.name = "spirits-INDPs",
	.media_types = media_types,
	.body_type = SPIRITS_MEDIA_TYPE,
	.default_expires = DEFAULT_EXPIRES,
	.queues_events = true,
	.admit = admit_calls,
	.event = call_event,
	.render = render,
	.requeue = feed_requeue,
	.answered = feed_answered,
	.backlog = feed_backlog,
	.stop = feed_stop,
};

static bool admit_mobility(struct admission *admission)
{
	return admit(admission, EVENTS_MOBILITY);
}

static void mobility_event(struct subscription *subscription, const struct watch *watch, const struct event *event,
			   struct verdict *verdict)
{
	(void)verdict;
	if ((event->type != EVENT_LUSV && event->type != EVENT_LUDV) || feed_admit_location(subscription))
		feed_add(subscription, watch, event, NULL);
}

const struct package spirits_user_prof_package = {
	.name = "spirits-user-prof",
	.media_types = media_types,
	.body_type = SPIRITS_MEDIA_TYPE,
	.default_expires = DEFAULT_EXPIRES,
	.queues_events = true,
	.needs_marks = true,
	.admit = admit_mobility,
	.event = mobility_event,
	.render = render,
	.requeue = feed_requeue,
	.answered = feed_answered,
	.backlog = feed_backlog,
	.stop = feed_stop,
};
