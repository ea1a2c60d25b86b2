/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/presence/topic.h"

#include <osmocom/core/utils.h>

#include "sip/auth/user.h"
#include "sip/presence/document/dialog_info.h"
#include "sip/presence/document/pidf.h"

/* Arming ONA or TNA would start the switch's no-answer timer, and a watcher must not change a call. */
#define CALL_WANTS                                                                                                   \
	(EVENTS_CALL & ~(EVENT_BIT(EVENT_ONA) | EVENT_BIT(EVENT_TNA) | EVENT_BIT(EVENT_OMC) | EVENT_BIT(EVENT_TMC) | \
			 EVENT_BIT(EVENT_OTS) | EVENT_BIT(EVENT_TFSA)))

const struct topic presence_topic = {
	.event = "presence",
	.media_types = pidf_media_types,
	.namespace = NS_PIDF,
	.root = "presence",
	.rights = RIGHT_CALLS | RIGHT_MOBILITY,
	.alone = &presence_package,
	.in_list = &presence_list_package,
	.winfo = &presence_winfo_package,
	.build = pidf_build,
	.stamp = pidf_stamp,
};

const struct topic dialog_topic = {
	.event = "dialog",
	.media_types = dialog_info_media_types,
	.namespace = NS_DIALOG_INFO,
	.root = "dialog-info",
	.rights = RIGHT_CALLS,
	.alone = &dialog_package,
	.in_list = &dialog_list_package,
	.winfo = &dialog_winfo_package,
	.build = dialog_info_build,
	.stamp = dialog_info_stamp,
	.complete = dialog_info_complete,
	.stamps_others = true,
};

const struct topic *topic_of(const struct package *package)
{
	static const struct topic *const topics[] = { &presence_topic, &dialog_topic };

	for (size_t i = 0; i < ARRAY_SIZE(topics); i++)
		if (package == topics[i]->alone || package == topics[i]->in_list || package == topics[i]->winfo)
			return topics[i];
	return NULL;
}

struct watch_terms topic_watch(const struct topic *topic, const struct user *user, const struct number *written,
			       const struct numbering *plan)
{
	struct watch_terms watch = { .written = *written };
	struct number line;

	number_normalise(&line, written, plan);
	watch.rights = user_rights(user, &line, false) & topic->rights;
	if (watch.rights & RIGHT_CALLS)
		watch.wants.notify |= CALL_WANTS;
	if (watch.rights & RIGHT_MOBILITY)
		watch.wants.notify |= EVENTS_MOBILITY;
	return watch;
}

void topic_ignore_event(__attribute__((unused)) struct subscription *subscription,
			__attribute__((unused)) const struct watch *watch,
			__attribute__((unused)) const struct event *event,
			__attribute__((unused)) struct verdict *verdict)
{
}
