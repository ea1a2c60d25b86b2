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

struct number line_from_text(const char *text)
{
	struct number line;

	OSMO_STRLCPY_ARRAY(line.text, text);
	return line;
}

struct change {
	bool of_calls;
	bool watched;
};

/* A dialog watcher's next document drops the calls that had ended, so waking it would betray a registration. */
static void tell_watcher(void *priv, struct subscription *subscription, const struct watch *watch)
{
	const struct package *package = subscription_package(subscription);
	const struct topic *topic = topic_of(package);
	struct change *change = priv;

	if (!topic || package == topic->winfo || (topic == &dialog_topic && !change->of_calls))
		return;
	change->watched = true;
	if (package == topic->in_list)
		list_watch_changed(subscription, watch);
	else
		subscription_changed(subscription);
}

void presence_line_changed(struct presence *presence, const struct number *line)
{
	notifier_each_watcher(presence->notifier, line, NULL, tell_watcher, &(struct change){ 0 });
}

bool presence_calls_changed(struct presence *presence, const struct number *line)
{
	struct change change = { .of_calls = true };

	notifier_each_watcher(presence->notifier, line, NULL, tell_watcher, &change);
	return change.watched;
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

static void on_subscription(void *state, struct subscription *subscription)
{
	const struct package *package = subscription_package(subscription);
	const struct topic *topic = topic_of(package);
	struct presence *presence = state;

	if (!topic || package == topic->winfo)
		return;
	/* A poll starts and ends in one breath, which the line's owner is not to hear of (RFC 3857, 4.7.2). */
	if (subscription_state(subscription) != SUBSCRIPTION_TERMINATED && !subscription_expires_in(subscription))
		presence->last_poll = subscription_id(subscription);
	if (presence->last_poll != subscription_id(subscription))
		winfo_note(subscription);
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
