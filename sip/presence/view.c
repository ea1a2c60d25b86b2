/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/presence/view.h"

#include "sip/presence/document/document.h"
#include "sip/presence/filter/filter.h"
#include "sip/presence/state/calls.h"

static void remember(xmlDoc **slot, const xmlDoc *doc)
{
	xmlFreeDoc(*slot);
	*slot = doc ? xmlCopyDoc((xmlDoc *)doc, 1) : NULL;
}

void view_clear(struct view *view)
{
	remember(&view->seen, NULL);
	remember(&view->sent, NULL);
}

/* RFC 4661 compares with the document last sent. By that alone, "from closed to open" would fire only once, since the
 * step back to closed is never sent; so the document last seen counts too. */
static bool view_triggered(struct view *view, const xmlDoc *doc, const xmlNode *filter, bool full)
{
	bool fires = full || !view->sent || filter_triggered(filter, view->seen, (xmlDoc *)doc) ||
		     filter_triggered(filter, view->sent, (xmlDoc *)doc);

	remember(&view->seen, doc);
	if (fires)
		remember(&view->sent, doc);
	return fires;
}

bool view_offer(struct view *view, const xmlDoc *doc, const xmlNode *filter, bool full)
{
	uint64_t digest = document_digest(doc);

	if (digest == view->digest && !full)
		return false;
	/* When the watcher could first have seen it: the true time may be of a change that it has no right to. */
	if (digest != view->digest)
		view->changed = wall_now() / SIP_SECOND;
	view->digest = digest;
	if (filter_has_triggers(filter))
		return view_triggered(view, doc, filter, full);
	view_clear(view);
	return true;
}

xmlDoc *view_look(struct view *view, const struct topic *topic, struct sight sight, const xmlNode *filter, bool full)
{
	xmlDoc *doc;

	if (!view->digest)
		view->calls_seen = calls_ended(sight.presence->calls);
	sight.calls_seen = &view->calls_seen;
	doc = topic->build(&sight);
	if (view_offer(view, doc, filter, full)) {
		topic->stamp(doc, view->version++, view->changed);
		return doc;
	}
	xmlFreeDoc(doc);
	return NULL;
}
