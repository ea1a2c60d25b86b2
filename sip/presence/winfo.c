/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Watcher information (RFC 3857, 3858): the owner of a line sees who watches it, alone or through a list. */
#include <talloc.h>

#include <osmocom/core/utils.h>

#include "sip/auth/user.h"
#include "sip/presence/document/document.h"
#include "sip/presence/filter/filter.h"
#include "sip/presence/terms.h"
#include "sip/presence/uri.h"
#include "sip/presence/view.h"

#define NS_WATCHERINFO "urn:ietf:params:xml:ns:watcherinfo"
#define CHANGES_MOST 500 /* beyond these, the next document has full state instead */

static const char *const media_types[] = { "application/watcherinfo+xml", NULL };

struct owner {
	struct view view;
	xmlDoc *filters;
	xmlNode *changes; /* a watcher-list of those that came or went since the last document; NULL for none */
	size_t change_count;
	bool wants_whole; /* `changes` does not hold them all */
};

static xmlNode *watcher_list_new(const struct subscription *subscription)
{
	xmlNode *list = element_add(document_new(NS_WATCHERINFO, "watcherinfo"), "watcher-list", NULL);

	element_set(list, "resource", terms_of(subscription).resource);
	element_set(list, "package", topic_of(subscription_package(subscription))->event);
	return list;
}

static const char *last_event(const struct subscription *watcher)
{
	enum subscription_end reason = subscription_end_reason(watcher);

	if (subscription_state(watcher) != SUBSCRIPTION_TERMINATED)
		return "subscribe";
	return reason == END_GONE || reason == END_FIRED ? "timeout" : subscription_end_name(reason);
}

static xmlNode *watcher_add(xmlNode *list, const struct subscription *watcher)
{
	struct terms terms = terms_of(watcher);
	xmlNode *element =
		element_add(list, "watcher", terms.privacy == PRIVACY_ASSERTED ? URI_ANONYMOUS : terms.watcher);

	element_set_number(element, "id", subscription_id(watcher));
	element_set(element, "status", subscription_state_name(subscription_state(watcher)));
	element_set(element, "event", last_event(watcher));
	element_set_number(element, "expiration", subscription_expires_in(watcher));
	element_set_number(element, "duration-subscribed",
			   OSMO_MAX(wall_now() - subscription_id(watcher), 0) / SIP_SECOND);
	return element;
}

static void note_change(void *priv, struct subscription *subscription,
			__attribute__((unused)) const struct watch *watch)
{
	struct owner *owner = subscription_data(subscription);
	const xmlNode *added;

	subscription_changed(subscription);
	if (++owner->change_count > CHANGES_MOST) {
		owner->wants_whole = true;
		return;
	}
	owner->changes = owner->changes ?: watcher_list_new(subscription);
	added = watcher_add(owner->changes, priv);
	for (xmlNode *earlier = added->prev; earlier; earlier = earlier->prev) {
		if (element_has(earlier, "id", element_get(added, "id"))) {
			element_remove(earlier);
			break;
		}
	}
}

static void note_renewal(__attribute__((unused)) void *priv, struct subscription *subscription,
			 __attribute__((unused)) const struct watch *watch)
{
	struct owner *owner = subscription_data(subscription);

	owner->wants_whole = true;
	subscription_changed(subscription);
}

static void each_owner(struct subscription *watcher,
		       void (*each)(void *watcher, struct subscription *owner, const struct watch *watch))
{
	const struct package *winfo = topic_of(subscription_package(watcher))->winfo;

	for (const struct watch *watch = subscription_watches(watcher); watch; watch = watch_next(watch)) {
		struct number line = line_from_text(watch->line);

		notifier_each_watcher(subscription_notifier(watcher), &line, winfo, each, watcher);
	}
}

void winfo_note(struct subscription *watcher)
{
	each_owner(watcher, note_change);
}

void winfo_renew(struct subscription *watcher)
{
	each_owner(watcher, note_renewal);
}

static void list_watcher(void *priv, struct subscription *watcher, __attribute__((unused)) const struct watch *watch)
{
	watcher_add(priv, watcher);
}

/* Everyone who watches now, and those who have just stopped. */
static xmlNode *full_list(const struct subscription *subscription, const xmlNode *changes)
{
	const struct topic *topic = topic_of(subscription_package(subscription));
	xmlNode *list = watcher_list_new(subscription);
	struct number line = line_from_text(subscription_watches(subscription)->line);

	notifier_each_watcher(subscription_notifier(subscription), &line, topic->alone, list_watcher, list);
	notifier_each_watcher(subscription_notifier(subscription), &line, topic->in_list, list_watcher, list);
	for_each_element(change, changes)
		if (element_has(change, "status", "terminated"))
			xmlAddChild(list, xmlDocCopyNode(change, list->doc, 1));
	return list;
}

static void changes_clear(struct owner *owner)
{
	if (owner->changes)
		xmlFreeDoc(owner->changes->doc);
	owner->changes = NULL;
	owner->change_count = 0;
	owner->wants_whole = false;
}

static void winfo_render(struct subscription *subscription, struct notification *notification)
{
	struct owner *owner = subscription_data(subscription);
	const char *resource = terms_of(subscription).resource;
	const xmlNode *filter = filters_choose(owner->filters, resource, resource);
	/* A filter works on the whole state. */
	bool whole = notification->full || filter || !owner->changes || owner->wants_whole;
	xmlDoc *doc = whole ? full_list(subscription, owner->changes)->doc : xmlCopyDoc(owner->changes->doc, 1);

	changes_clear(owner);
	notification->skip = !view_offer(&owner->view, doc, filter, notification->full);
	if (!notification->skip && filter_apply(filter, doc)) {
		element_set_number(xmlDocGetRootElement(doc), "version", owner->view.version++);
		element_set(xmlDocGetRootElement(doc), "state", whole ? "full" : "partial");
		text_add(&notification->content_type, media_types[0]);
		document_write(&notification->body, doc);
	}
	xmlFreeDoc(doc);
}

static bool winfo_admit(struct admission *admission)
{
	struct watch_terms watch = { .rights = RIGHT_CONTROL };

	if (!terms_admit_line(admission, &watch.written))
		return false;
	admission_watch(admission, &watch);
	return true;
}

static void winfo_start(struct subscription *subscription, bool restored)
{
	struct owner *owner = talloc_zero(NULL, struct owner);

	OSMO_ASSERT(owner);
	owner->view.version = restored ? subscription_cseq(subscription) : 0;
	owner->filters = terms_filters(subscription);
	subscription_set_data(subscription, owner);
}

static void winfo_refreshed(struct subscription *subscription)
{
	struct owner *owner = subscription_data(subscription);

	xmlFreeDoc(owner->filters);
	owner->filters = terms_filters(subscription);
}

static void winfo_stop(struct subscription *subscription)
{
	struct owner *owner = subscription_data(subscription);

	view_clear(&owner->view);
	changes_clear(owner);
	xmlFreeDoc(owner->filters);
	talloc_free(owner);
}

#define WINFO_PACKAGE                                                                                    \
	.media_types = media_types, .body_type = FILTER_MEDIA_TYPE, .default_expires = PRESENCE_EXPIRES, \
	.min_interval_ms = PRESENCE_INTERVAL_MS, .admit = winfo_admit, .start = winfo_start,             \
	.refreshed = winfo_refreshed, .stop = winfo_stop, .render = winfo_render

const struct package presence_winfo_package = { .name = "presence.winfo", WINFO_PACKAGE };
const struct package dialog_winfo_package = { .name = "dialog.winfo", WINFO_PACKAGE };
