/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The packages `presence` and `dialog`, for a list: who may subscribe, and which members they get. */
#include "sip/presence/list/list.h"

#include <talloc.h>

#include <osmocom/core/utils.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/su_string.h>

#include "sip/auth/auth.h"
#include "sip/presence/document/pidf.h"
#include "sip/presence/filter/filter.h"
#include "sip/presence/list/backend.h"
#include "sip/presence/settings.h"
#include "sip/presence/terms.h"
#include "sip/presence/uri.h"
#include "sip/util/memory.h"

#define REQUIRE_EVENTLIST "Require: eventlist\r\n"

/* A client that is set up with our address writes that, not the list's domain. */
static const struct resource_list *list_find(const struct notifier *notifier, const url_t *url)
{
	const struct presence_settings *settings = notifier_config(notifier)->presence;
	const struct resource_list *by_user = NULL;
	uint64_t user_hash = lookup_hash_string(url->url_user ?: "", 0);
	struct uri uri;

	for (size_t i = 0; settings && i < settings->list_count; i++) {
		if (settings->lists[i]->user_hash != user_hash)
			continue;
		uri_parse(&uri, settings->lists[i]->uri);
		if (uri_same_resource(&uri.url, url))
			return settings->lists[i];
		if (!by_user && uri_may_be_same(&uri.url, url))
			by_user = settings->lists[i];
	}
	return by_user;
}

static const struct resource_list *list_requested(const struct notifier *notifier, const sip_t *sip)
{
	const url_t *url = sip->sip_request->rq_url;

	return list_find(notifier, url->url_user ? url : sip->sip_to->a_url);
}

static const struct resource_list *list_subscribed(const struct subscription *subscription)
{
	struct uri uri;

	return uri_parse(&uri, terms_of(subscription).resource)
		       ? list_find(subscription_notifier(subscription), &uri.url)
		       : NULL;
}

static bool list_claims(struct notifier *notifier, const struct sip_request *request)
{
	return list_requested(notifier, request->sip);
}

/* Even the members' names are something to know. */
static bool list_permits(const struct resource_list *list, const struct user *user)
{
	return list->owner ? strcmp(list->owner, user->name) == 0 : !llist_empty(&user->allow->list);
}

static struct watch_terms member_watch(const struct topic *topic, const struct list_member *member,
				       const struct user *user)
{
	struct number line;

	if (!member->line)
		return (struct watch_terms){ 0 };
	line = line_from_text(member->line);
	return topic_watch(topic, user, &line, NULL);
}

/* The type of the members' documents: Accept also names the two that wrap them. */
static unsigned int part_type(const struct topic *topic, const sip_t *sip)
{
	bool cpim = false;

	for (const sip_accept_t *accept = sip->sip_accept; accept; accept = accept->ac_next) {
		if (su_casematch(accept->ac_type, topic->media_types[0]))
			return 0;
		cpim |= topic == &presence_topic && su_casematch(accept->ac_type, pidf_media_types[MEDIA_CPIM_PIDF]);
	}
	return cpim ? MEDIA_CPIM_PIDF : 0;
}

/* The core counts watches, but a member takes memory without one too, and one elsewhere takes a subscription. */
static bool members_fit(struct admission *admission, const struct resource_list *list)
{
	size_t most = (size_t)notifier_config(admission->notifier)->sip.max_subscriptions + LIST_MEMBERS_MAX;
	char retry[RETRY_AFTER_SIZE];

	if (presence_of(admission->notifier)->list_members + list->member_count <= most)
		return true;
	text_add(&admission->headers, retry_after_header(retry));
	return admission_refuse(admission, 503, "the gateway has reached its limit of watched list members");
}

static bool list_admit(const struct topic *topic, struct admission *admission)
{
	const sip_t *sip = admission->request->sip;
	const struct subscription *refreshed = admission->refreshed;
	const struct resource_list *list =
		refreshed ? list_subscribed(refreshed) : list_requested(admission->notifier, sip);

	if (!list)
		return admission_refuse(admission, 404, "the list is no longer configured");
	if (!list_permits(list, admission->user))
		return admission_refuse(admission, 403, "this user may not watch the list");
	if (!refreshed && !sip_has_feature(sip->sip_supported, "eventlist") &&
	    !sip_has_feature(sip->sip_require, "eventlist")) {
		text_add(&admission->headers, REQUIRE_EVENTLIST);
		return admission_refuse(admission, 421, "a list needs Supported: eventlist");
	}
	if (!refreshed && !members_fit(admission, list))
		return false;
	admission->keep = refreshed && !admission->body.len;
	for (size_t i = 0; !admission->keep && i < list->member_count; i++) {
		struct watch_terms watch = member_watch(topic, &list->members[i], admission->user);

		if (watch.rights)
			admission_watch(admission, &watch);
	}
	return terms_admit(admission, list->uri, refreshed ? terms_of(refreshed).media_type : part_type(topic, sip),
			   list->member_count);
}

static bool presence_list_admit(struct admission *admission)
{
	return list_admit(&presence_topic, admission);
}

static bool dialog_list_admit(struct admission *admission)
{
	return list_admit(&dialog_topic, admission);
}

void list_member_changed(struct member *member)
{
	struct list_watcher *watcher = member->list;

	if (!member->changed) {
		member->changed = true;
		member->next_changed = NULL;
		*watcher->last_changed = member;
		watcher->last_changed = &member->next_changed;
	}
	subscription_changed(watcher->subscription);
}

void list_watch_changed(struct subscription *subscription, const struct watch *watch)
{
	struct list_watcher *watcher = subscription_data(subscription);

	if (watch->position < talloc_array_length(watcher->by_watch) && watcher->by_watch[watch->position])
		list_member_changed(watcher->by_watch[watch->position]);
}

static uint64_t list_signature(const struct topic *topic, const struct resource_list *list, const struct user *user)
{
	uint64_t hash = 1;

	for (size_t i = 0; i < list->member_count; i++) {
		const struct list_member *member = &list->members[i];

		hash = lookup_hash_string(member->uri, hash + member_watch(topic, member, user).rights);
		hash = lookup_hash_string(member->name ?: "", lookup_hash_string(member->line ?: "", hash));
	}
	return hash;
}

static void members_clear(struct list_watcher *watcher)
{
	for (size_t i = 0; i < watcher->member_count; i++) {
		view_clear(&watcher->members[i].view);
		backend_end(watcher->members[i].backend, !subscription_shutting_down(watcher->subscription));
	}
	watcher->presence->list_members -= watcher->member_count;
	TALLOC_FREE(watcher->members);
	watcher->by_watch = NULL;
	watcher->member_count = 0;
	watcher->first_changed = NULL;
	watcher->last_changed = &watcher->first_changed;
}

/* Takes a copy of the list, since a reload frees the configuration. Returns the number of watches. */
static size_t members_make(struct list_watcher *watcher, const struct resource_list *list, const struct user *user,
			   struct watch_terms *watches)
{
	size_t watch_count = 0;

	members_clear(watcher);
	watcher->members = talloc_zero_array(watcher, struct member, list->member_count);
	watcher->by_watch = talloc_zero_array(watcher->members, struct member *, list->member_count);
	OSMO_ASSERT(watcher->members && watcher->by_watch);
	watcher->member_count = list->member_count;
	watcher->presence->list_members += list->member_count;
	for (size_t i = 0; i < list->member_count; i++) {
		const struct list_member *given = &list->members[i];
		struct member *member = &watcher->members[i];
		char *name = talloc_strdup(watcher->members, given->name);

		if (name)
			xml_make_legal(name);
		watches[watch_count] = member_watch(watcher->topic, given, user);
		*member = (struct member){
			.list = watcher,
			.uri = talloc_strdup(watcher->members, given->uri),
			.name = name,
			.line = talloc_strdup(watcher->members, given->line),
			.rights = watches[watch_count].rights,
			/* No member can have had more documents than the list. */
			.view.version = watcher->version,
		};
		if (member->rights)
			watcher->by_watch[watch_count++] = member;
		if (!member->line && subscription_expires_in(watcher->subscription))
			member->backend = backend_start(member);
	}
	return watch_count;
}

/* Brings the members into line with the configuration. Returns whether they changed. */
static bool members_renew(struct list_watcher *watcher, const struct resource_list *list, const struct user *user,
			  bool set_watches)
{
	uint64_t signature = list_signature(watcher->topic, list, user);
	struct watch_terms *watches;
	size_t count;

	if (signature == watcher->signature)
		return false;
	watcher->signature = signature;
	watcher->renewed = true;
	watches = must_alloc(list->member_count * sizeof(*watches));
	count = members_make(watcher, list, user, watches);
	if (set_watches) {
		winfo_renew(watcher->subscription);
		subscription_set_watches(watcher->subscription, watches, count);
		winfo_renew(watcher->subscription);
	}
	free(watches);
	return true;
}

static void list_recheck(struct subscription *subscription, const struct user *user)
{
	const struct resource_list *list = list_subscribed(subscription);

	if (!list)
		subscription_end(subscription, END_NORESOURCE, "its list is no longer configured");
	else if (!list_permits(list, user))
		subscription_end(subscription, END_REJECTED, "its user may no longer watch the list");
	else if (members_renew(subscription_data(subscription), list, user, true))
		subscription_changed(subscription);
}

static const struct user *user_of(const struct subscription *subscription)
{
	return auth_user(notifier_config(subscription_notifier(subscription))->auth, subscription_user(subscription));
}

static void list_start(struct subscription *subscription, bool restored)
{
	struct notifier *notifier = subscription_notifier(subscription);
	struct list_watcher *watcher = talloc_zero(presence_of(notifier), struct list_watcher);

	OSMO_ASSERT(watcher);
	watcher->presence = presence_of(notifier);
	watcher->subscription = subscription;
	watcher->topic = topic_of(subscription_package(subscription));
	watcher->filters = terms_filters(subscription);
	watcher->version = restored ? subscription_cseq(subscription) : 0;
	watcher->last_changed = &watcher->first_changed;
	subscription_set_data(subscription, watcher);
	/* One that is restored gets its members from list_recheck(). */
	if (!restored)
		members_renew(watcher, list_subscribed(subscription), user_of(subscription), false);
}

static void list_refreshed(struct subscription *subscription)
{
	struct list_watcher *watcher = subscription_data(subscription);

	xmlFreeDoc(watcher->filters);
	watcher->filters = terms_filters(subscription);
	/* The core rechecks at a measured pace, and this refresh may already have had the new list. */
	list_recheck(subscription, user_of(subscription));
	for (size_t i = 0; i < watcher->member_count; i++)
		if (watcher->members[i].backend)
			backend_refresh(watcher->members[i].backend);
}

static void list_stop(struct subscription *subscription)
{
	struct list_watcher *watcher = subscription_data(subscription);

	members_clear(watcher);
	xmlFreeDoc(watcher->filters);
	talloc_free(watcher);
}

#define LIST_PACKAGE                                                                                  \
	.body_type = FILTER_MEDIA_TYPE, .default_expires = PRESENCE_EXPIRES, .claims = list_claims,   \
	.start = list_start, .refreshed = list_refreshed, .stop = list_stop, .recheck = list_recheck, \
	.event = topic_ignore_event, .render = rlmi_render, .render_nothing = rlmi_render_nothing,    \
	.split = rlmi_split, .headers = REQUIRE_EVENTLIST

const struct package presence_list_package = {
	.name = "presence",
	.stored_name = "presence;list",
	.media_types = (const char *const[]){ "multipart/related", "application/rlmi+xml", "application/pidf+xml",
					      "application/cpim-pidf+xml", NULL },
	.min_interval_ms = PRESENCE_INTERVAL_MS,
	.admit = presence_list_admit,
	LIST_PACKAGE,
};

const struct package dialog_list_package = {
	.name = "dialog",
	.stored_name = "dialog;list",
	.media_types = (const char *const[]){ "multipart/related", "application/rlmi+xml",
					      "application/dialog-info+xml", NULL },
	.min_interval_ms = DIALOG_INTERVAL_MS,
	.admit = dialog_list_admit,
	LIST_PACKAGE,
};
