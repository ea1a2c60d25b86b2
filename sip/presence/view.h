/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What one watcher has been told of one resource: enough to say whether a new document is news. All zeros is new. */
#pragma once

#include "sip/presence/topic.h"

struct view {
	uint64_t digest; /* of the last document seen */
	time_t changed;
	uint32_t version; /* of the next document */
	uint64_t calls_seen;
	/* Only under a filter with triggers. */
	xmlDoc *seen;
	xmlDoc *sent;
};

/* Notes an unstamped document, and says whether to send it: always if `full`. `filter` may be NULL. */
bool view_offer(struct view *view, const xmlDoc *doc, const xmlNode *filter, bool full);

/* The line's document, stamped but not yet filtered, or NULL if it is no news. The caller frees it. */
xmlDoc *view_look(struct view *view, const struct topic *topic, struct sight sight, const xmlNode *filter, bool full);

void view_clear(struct view *view);
