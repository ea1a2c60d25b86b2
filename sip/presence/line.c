/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The packages `presence` and `dialog`, for one line. */
#include <stdlib.h>

#include <sofia-sip/msg_header.h>
#include <sofia-sip/su_string.h>

#include "sip/auth/user.h"
#include "sip/presence/document/dialog_info.h"
#include "sip/presence/document/document.h"
#include "sip/presence/document/pidf.h"
#include "sip/presence/filter/filter.h"
#include "sip/presence/terms.h"
#include "sip/presence/view.h"
#include "sip/util/memory.h"

struct line_watcher {
	struct view view;
	xmlDoc *filters;
	/* Partial notification (RFC 5263): what the subscriber holds, and the last version that it was sent. */
	xmlDoc *held;
	uint32_t diff_version;
};

static const struct topic *topic_of_subscription(const struct subscription *subscription)
{
	return topic_of(subscription_package(subscription));
}

static bool line_admit(const struct topic *topic, struct admission *admission)
{
	struct watch_terms watch;
	struct number written;

	if (!terms_admit_line(admission, &written))
		return false;
	watch = topic_watch(topic, admission->user, &written, &notifier_config(admission->notifier)->numbering);
	/* The core refuses it, as it does any watch without its right. */
	if (!watch.rights)
		watch.rights = topic->rights;
	admission_watch(admission, &watch);
	return true;
}

/* RFC 5263 has a watcher name plain PIDF as well, so naming both alike is asking for the partial kind. */
static bool wants_partial(const sip_accept_t *accept)
{
	for (; accept; accept = accept->ac_next)
		if (su_casematch(accept->ac_type, pidf_media_types[MEDIA_PIDF_DIFF]))
			return !accept->ac_q || strtod(accept->ac_q, NULL) >= 1;
	return false;
}

static bool presence_admit(struct admission *admission)
{
	if (wants_partial(admission->request->sip->sip_accept))
		admission->media_type = MEDIA_PIDF_DIFF;
	return line_admit(&presence_topic, admission);
}

static bool dialog_admit(struct admission *admission)
{
	/* RFC 4235, 3.2 and 3.7.2. */
	if (msg_params_find(admission->request->sip->sip_event->o_params, "call-id"))
		return admission_refuse(admission, 403, "these calls have no Call-ID: subscribe to all of the line's");
	return line_admit(&dialog_topic, admission);
}

static void line_start(struct subscription *subscription, bool restored)
{
	struct line_watcher *watcher = must_alloc(sizeof(*watcher));
	uint32_t version = restored ? subscription_cseq(subscription) : 0;

	*watcher = (struct line_watcher){ .view.version = version,
					  .diff_version = version,
					  .filters = terms_filters(subscription) };
	subscription_set_data(subscription, watcher);
	/* Calls are not stored, so a lamp that was lit would stay lit. */
	if (restored)
		subscription_changed(subscription);
}

static void line_refreshed(struct subscription *subscription)
{
	struct line_watcher *watcher = subscription_data(subscription);

	xmlFreeDoc(watcher->filters);
	watcher->filters = terms_filters(subscription);
}

static void line_stop(struct subscription *subscription)
{
	struct line_watcher *watcher = subscription_data(subscription);

	view_clear(&watcher->view);
	xmlFreeDoc(watcher->filters);
	xmlFreeDoc(watcher->held);
	free(watcher);
}

/* With one of its two rights left, a presence watcher goes on and sees less. */
static void line_recheck(struct subscription *subscription, const struct user *user)
{
	const struct watch *current = subscription_watches(subscription);
	struct number written = line_from_text(watch_written(current));
	struct watch_terms watch;

	watch = topic_watch(topic_of_subscription(subscription), user, &written,
			    &notifier_config(subscription_notifier(subscription))->numbering);
	if (!watch.rights || watch.rights == current->rights)
		return;
	subscription_set_watches(subscription, &watch, 1);
	subscription_changed(subscription);
}

/* Takes `doc` over. */
static void write_partial(struct line_watcher *watcher, struct notification *notification, xmlDoc *doc)
{
	xmlDoc *patch = pidf_diff(notification->full ? NULL : watcher->held, doc, ++watcher->diff_version);

	document_write(&notification->body, patch);
	xmlFreeDoc(patch);
	xmlFreeDoc(watcher->held);
	watcher->held = doc;
}

static void line_render(struct subscription *subscription, struct notification *notification)
{
	const struct topic *topic = topic_of_subscription(subscription);
	const struct watch *watch = subscription_watches(subscription);
	struct line_watcher *watcher = subscription_data(subscription);
	struct terms terms = terms_of(subscription);
	struct sight sight = { presence_of(subscription_notifier(subscription)), watch->line, terms.resource,
			       watch->rights, NULL };
	const xmlNode *filter = filters_choose(watcher->filters, terms.resource, terms.resource);
	xmlDoc *doc = view_look(&watcher->view, topic, sight, filter, notification->full);
	bool selected = doc && filter_apply(filter, doc);

	notification->skip = !doc;
	if (doc && topic == &presence_topic && terms.media_type == MEDIA_PIDF_DIFF) {
		write_partial(watcher, notification, doc);
		doc = NULL;
	} else if (selected) { /* where a filter selects nothing, the NOTIFY has no body (RFC 4660, 5.3.1) */
		document_write(&notification->body, doc);
	}
	if (notification->body.len)
		text_add(&notification->content_type, topic->media_types[terms.media_type]);
	xmlFreeDoc(doc);
}

#define LINE_PACKAGE                                                                                          \
	.body_type = FILTER_MEDIA_TYPE, .default_expires = PRESENCE_EXPIRES, .start = line_start,             \
	.refreshed = line_refreshed, .stop = line_stop, .recheck = line_recheck, .event = topic_ignore_event, \
	.render = line_render

const struct package presence_package = {
	.name = "presence",
	.media_types = pidf_media_types,
	.min_interval_ms = PRESENCE_INTERVAL_MS,
	.admit = presence_admit,
	LINE_PACKAGE,
};

const struct package dialog_package = {
	.name = "dialog",
	.media_types = dialog_info_media_types,
	.min_interval_ms = DIALOG_INTERVAL_MS,
	.admit = dialog_admit,
	LINE_PACKAGE,
};
