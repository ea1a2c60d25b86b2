/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A list's NOTIFY (RFC 4662, 5): RLMI, and then a part for each member that has something to show. */
#include <inttypes.h>
#include <stdio.h>

#include "sip/presence/document/document.h"
#include "sip/presence/filter/filter.h"
#include "sip/presence/list/backend.h"
#include "sip/presence/list/list.h"
#include "sip/presence/terms.h"
#include "sip/util/random.h"

#define NS_RLMI "urn:ietf:params:xml:ns:rlmi"
#define RLMI_TYPE "application/rlmi+xml"
#define CID_SIZE 64
/* About what a member adds to the RLMI, beside its URI and name. */
#define RESOURCE_SIZE 128

struct body {
	struct list_watcher *watcher;
	struct terms terms;
	bool full;
	uint64_t boundary; /* unguessable, so that no member's text can hold it */
	xmlNode *rlmi;
	struct text parts;
	size_t rlmi_size; /* roughly */
	size_t room;
};

static const char *content_id(char cid[CID_SIZE], const struct body *body, size_t part)
{
	snprintf(cid, CID_SIZE, "%zu.%" PRIx64 "@spirits-gw", part, body->boundary);
	return cid;
}

static void part_write(struct text *out, const struct body *body, const char *cid, const char *type, const xmlDoc *doc)
{
	text_printf(out, "--%016" PRIx64 "\r\nContent-Transfer-Encoding: binary\r\nContent-ID: <%s>\r\n",
		    body->boundary, cid);
	text_join(out, "Content-Type: ", type, ";charset=\"UTF-8\"\r\n\r\n");
	document_write(out, doc);
	text_add(out, "\r\n");
}

/* The member's document if there is news, else NULL. */
static xmlDoc *member_look(const struct body *body, struct member *member, const xmlNode *filter, bool full)
{
	const struct topic *topic = body->watcher->topic;
	struct presence *presence = body->watcher->presence;
	const xmlDoc *theirs;
	xmlDoc *doc;

	if (member->line)
		return view_look(&member->view, topic,
				 (struct sight){ presence, member->line, member->uri, member->rights, NULL }, filter,
				 full);
	theirs = backend_document(member->backend);
	if (!view_offer(&member->view, theirs, filter, full))
		return NULL;
	doc = xmlCopyDoc((xmlDoc *)theirs, 1);
	if (topic->stamps_others)
		topic->stamp(doc, member->view.version++, member->view.changed);
	return doc;
}

static struct instance member_instance(const struct member *member)
{
	if (member->backend)
		return backend_instance(member->backend);
	if (!member->line) /* a poll does not wait for other servers */
		return (struct instance){ INSTANCE_PENDING, NULL };
	return member->rights ? (struct instance){ INSTANCE_ACTIVE, NULL }
			      : (struct instance){ INSTANCE_TERMINATED, "rejected" };
}

static xmlNode *resource_add(struct body *body, const struct member *member)
{
	xmlNode *resource = element_add(body->rlmi, "resource", NULL);

	element_set(resource, "uri", member->uri);
	if (member->name)
		element_add(resource, "name", member->name);
	body->rlmi_size += RESOURCE_SIZE + strlen(member->uri) + strlen(member->name ?: "");
	return resource;
}

static xmlNode *instance_add(xmlNode *resource, struct instance instance)
{
	static const char *const states[] = {
		[INSTANCE_PENDING] = "pending", [INSTANCE_ACTIVE] = "active", [INSTANCE_TERMINATED] = "terminated"
	};
	xmlNode *element = element_add(resource, "instance", NULL);

	element_set(element, "id", "1");
	element_set(element, "state", states[instance.state]);
	if (instance.reason)
		element_set(element, "reason", instance.reason);
	return element;
}

static void member_write(struct body *body, struct member *member)
{
	struct instance instance = member_instance(member);
	bool due = body->full || member->put_off || instance.state != member->told.state ||
		   instance.reason != member->told.reason;
	const xmlNode *filter = filters_choose(body->watcher->filters, member->uri, body->terms.resource);
	xmlDoc *doc = instance.state == INSTANCE_ACTIVE ? member_look(body, member, filter, due) : NULL;
	char cid[CID_SIZE];
	xmlNode *element;

	if (!due && !doc)
		return;
	member->told = instance;
	member->put_off = false;
	element = instance_add(resource_add(body, member), instance);
	if (!doc)
		return;
	element_set(element, "cid", content_id(cid, body, 1 + member - body->watcher->members));
	filter_apply(filter, doc);
	part_write(&body->parts, body, cid, body->watcher->topic->media_types[body->terms.media_type], doc);
	xmlFreeDoc(doc);
}

/* Full state may name a resource without an instance, and give its state later (RFC 4662, 4.5). */
static void member_put_off(struct body *body, struct member *member)
{
	resource_add(body, member);
	member->put_off = true;
	list_member_changed(member);
}

static bool has_room(const struct body *body)
{
	return body->rlmi_size + body->parts.len < body->room;
}

static void members_write(struct body *body)
{
	struct list_watcher *watcher = body->watcher;

	while (watcher->first_changed && has_room(body)) {
		struct member *member = watcher->first_changed;

		watcher->first_changed = member->next_changed;
		member->changed = false;
		if (!body->full)
			member_write(body, member);
	}
	if (!watcher->first_changed)
		watcher->last_changed = &watcher->first_changed;
	for (size_t i = 0; body->full && i < watcher->member_count; i++) {
		/* All the others' names have yet to fit. */
		if (body->parts.len + watcher->member_count * RESOURCE_SIZE < body->room)
			member_write(body, &watcher->members[i]);
		else
			member_put_off(body, &watcher->members[i]);
	}
}

static void body_write(struct body *body, struct notification *notification)
{
	char cid[CID_SIZE];

	element_set(body->rlmi, "uri", body->terms.resource);
	element_set_number(body->rlmi, "version", body->watcher->version++);
	element_set(body->rlmi, "fullState", body->full ? "true" : "false");
	text_printf(&notification->content_type,
		    "multipart/related;type=\"" RLMI_TYPE "\";start=\"<%s>\";boundary=\"%016" PRIx64 "\"",
		    content_id(cid, body, 0), body->boundary);
	part_write(&notification->body, body, cid, RLMI_TYPE, body->rlmi->doc);
	text_add_bytes(&notification->body, body->parts.data, body->parts.len);
	text_printf(&notification->body, "--%016" PRIx64 "--\r\n", body->boundary);
}

static struct body body_start(struct subscription *subscription, bool full)
{
	return (struct body){
		.watcher = subscription_data(subscription),
		.terms = terms_of(subscription),
		.full = full,
		.boundary = random_u64(),
		.rlmi = document_new(NS_RLMI, "list"),
	};
}

static void body_finish(struct body *body, struct notification *notification)
{
	notification->skip = !body->full && !body->rlmi->children;
	if (!notification->skip)
		body_write(body, notification);
	body->watcher->was_large = notification->body.len > notification->room;
	text_free(&body->parts);
	xmlFreeDoc(body->rlmi->doc);
}

void rlmi_render(struct subscription *subscription, struct notification *notification)
{
	struct list_watcher *watcher = subscription_data(subscription);
	struct body body = body_start(subscription, notification->full || watcher->renewed);

	body.room = watcher->splits ? notification->room : SIZE_MAX;
	watcher->renewed = false;
	members_write(&body);
	notification->more = watcher->first_changed;
	body_finish(&body, notification);
}

/* Every NOTIFY of a list has RLMI (RFC 4662, 4.5). */
void rlmi_render_nothing(struct subscription *subscription, struct notification *notification)
{
	struct body body = body_start(subscription, true);

	body_finish(&body, notification);
}

bool rlmi_split(struct subscription *subscription)
{
	struct list_watcher *watcher = subscription_data(subscription);

	if (watcher->splits || !watcher->was_large)
		return false;
	subscription_say(subscription, "its list does not fit in one NOTIFY, and is sent in several");
	watcher->splits = true;
	/* The subscriber never saw that version. */
	watcher->version--;
	for (size_t i = 0; i < watcher->member_count; i++)
		watcher->members[i].view.version = watcher->version;
	return true;
}
