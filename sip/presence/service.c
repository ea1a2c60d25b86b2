/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Presence as a service of the notifier: keeps each line's state, and tells its watchers to look. */
#include <talloc.h>

#include <osmocom/core/utils.h>

#include "sip/auth/auth.h"
#include "sip/presence/list/list.h"
#include "sip/presence/state/calls.h"
#include "sip/presence/state/publication.h"
#include "sip/presence/topic.h"

struct presence *presence_of(const struct notifier *notifier)
{
	return notifier_service(notifier, &presence_service);
}

const char *presence_realm(const struct notifier *notifier)
{
	return auth_settings(notifier_config(notifier)->auth)->realm;
}

static void tell_watcher(void *priv, struct subscription *subscription, const struct watch *watch)
{
	const struct package *package = subscription_package(subscription);
	const struct topic *topic = topic_of(package);
	bool *watched = priv;

	if (!topic || package == topic->winfo)
		return;
	*watched = true;
	if (package == topic->in_list)
		list_watch_changed(subscription, watch);
	else
		subscription_changed(subscription);
}

bool presence_line_changed(struct presence *presence, const struct number *line)
{
	bool watched = false;

	notifier_each_watcher(presence->notifier, line, NULL, tell_watcher, &watched);
	return watched;
}

static void *presence_create(struct notifier *notifier)
{
	struct presence *presence = talloc_zero(notifier, struct presence);

	OSMO_ASSERT(presence);
	presence->notifier = notifier;
	presence->calls = calls_create(presence);
	presence->publications = publications_create(presence);
	return presence;
}

static void presence_reconfigure(void *state)
{
	publications_recheck(((struct presence *)state)->publications);
}

static void on_event(void *state, const struct event *event, const struct number *line,
		     __attribute__((unused)) struct verdict *verdict)
{
	struct presence *presence = state;

	if (event_in(event->type, EVENTS_CALL))
		calls_event(presence->calls, event, line);
	else
		presence_line_changed(presence, line);
}

static void on_call_end(void *state, const struct call_end *end, const struct number *line)
{
	calls_end(((struct presence *)state)->calls, end->call, line);
}

static void on_subscription(__attribute__((unused)) void *state, struct subscription *subscription)
{
	const struct package *package = subscription_package(subscription);
	const struct topic *topic = topic_of(package);

	if (!topic || package == topic->winfo)
		return;
	for (const struct watch *watch = subscription_watches(subscription); watch; watch = watch_next(watch))
		winfo_note(subscription, watch);
}

static void on_publish(void *state, struct sip_request *request, const struct user *user)
{
	publish_handle(((struct presence *)state)->publications, request, user);
}

const struct service presence_service = {
	.create = presence_create,
	.reconfigure = presence_reconfigure,
	.methods = (const struct service_method[]){ { "PUBLISH", on_publish }, { 0 } },
	.supported = (const char *const[]){ "eventlist", NULL },
	.event = on_event,
	.call_end = on_call_end,
	.subscription_changed = on_subscription,
};
