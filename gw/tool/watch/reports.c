/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Turns the bodies of NOTIFYs into flat JSON objects. Elements are known by their local names. */
#include <sofia-sip/su_string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "gw/tool/watch/watch.h"
#include "sip/util/xml.h"

#define TEXT_SIZE 1024
#define NESTING_MOST 8

/* Where a key's value is found: in an element's text, or in an attribute. */
struct field {
	const char *key;
	const char *name;
};

/* This node or the first after it that is an element of this name; of any name for NULL. */
static const xmlNode *element_from(const xmlNode *node, const char *name)
{
	while (node && (node->type != XML_ELEMENT_NODE || (name && strcmp((const char *)node->name, name) != 0)))
		node = node->next;
	return node;
}

static const xmlNode *descendant(const xmlNode *parent, const char *name)
{
	const xmlNode *found = parent ? element_from(parent->children, name) : NULL;

	for (const xmlNode *child = parent ? parent->children : NULL; child && !found; child = child->next)
		found = child->type == XML_ELEMENT_NODE ? descendant(child, name) : NULL;
	return found;
}

static void set(json_t *report, const char *key, const char *value)
{
	if (value && *value && strcmp(value, "unknown") != 0)
		json_object_set_new(report, key, json_string(value));
}

/* Each list of fields ends with an empty one. `node` may be NULL. */
static void set_texts(json_t *report, const xmlNode *node, const struct field *fields)
{
	char text[TEXT_SIZE];

	for (; fields->key; fields++) {
		const xmlNode *element = descendant(node, fields->name);

		set(report, fields->key, element ? xml_text(text, sizeof(text), element) : NULL);
	}
}

static void set_attributes(json_t *report, const xmlNode *node, const struct field *fields)
{
	char text[TEXT_SIZE];

	for (; node && fields->key; fields++)
		set(report, fields->key, xml_attribute(text, sizeof(text), node, fields->name));
}

#define FIELDS(...) ((const struct field[]){ __VA_ARGS__, { 0 } })

static json_t *report_add(json_t *reports)
{
	json_t *report = json_object();

	json_array_append_new(reports, report);
	return report;
}

static void read_events(json_t *reports, const xmlNode *root)
{
	const xmlNode *detail = element_from(root->children, "Detail");
	char name[TEXT_SIZE];

	for (const xmlNode *event = element_from(root->children, "Event"); event;
	     event = element_from(event->next, "Event")) {
		bool originating = event_in(event_by_name(xml_attribute(name, sizeof(name), event, "name") ?: ""),
					    EVENTS_ORIGINATING);
		bool is_mobility = su_strmatch(xml_attribute(name, sizeof(name), event, "type"), "userprof");
		json_t *report = report_add(reports);

		set_attributes(report, detail, FIELDS({ "time", "time" }, { "protocol", "protocol" }));
		set_attributes(report, event, FIELDS({ "event", "name" }));
		set_texts(report, event, FIELDS({ "line", originating ? "CallingPartyNumber" : "CalledPartyNumber" }));
		if (!is_mobility)
			set_texts(report, event,
				  FIELDS({ "calling", "CallingPartyNumber" }, { "called", "CalledPartyNumber" }));
		set_texts(report, event,
			  FIELDS({ "dialled", "DialledDigits" }, { "cell", "Cell-ID" }, { "cause", "Cause" }));
		set_attributes(report, detail,
			       FIELDS({ "call", "call" }, { "trigger", "trigger" }, { "dp_type", "dp-type" }));
		set_attributes(report, event, FIELDS({ "mode", "mode" }));
		detail = detail ? element_from(detail->next, "Detail") : NULL;
	}
}

static void read_presence(json_t *reports, const xmlNode *root)
{
	const xmlNode *activities = descendant(root, "activities");
	json_t *report = report_add(reports);

	set_texts(report, root, FIELDS({ "time", "timestamp" }));
	set(report, "event", "presence");
	set_attributes(report, root, FIELDS({ "line", "entity" }));
	set_texts(report, root, FIELDS({ "status", "basic" }));
	if (activities) {
		for (const xmlNode *activity = element_from(activities->children, NULL); activity;
		     activity = element_from(activity->next, NULL))
			if (!xmlStrEqual(activity->name, BAD_CAST "note") && !json_object_get(report, "activity"))
				set(report, "activity", (const char *)activity->name);
	}
	set_texts(report, root, FIELDS({ "location", "location" }, { "contact", "contact" }, { "note", "note" }));
}

static json_t *dialog_report_add(json_t *reports, const xmlNode *root)
{
	json_t *report = report_add(reports);

	set(report, "event", "dialog");
	set_attributes(report, root, FIELDS({ "line", "entity" }));
	return report;
}

static void read_dialogs(json_t *reports, const xmlNode *root)
{
	char state[TEXT_SIZE];

	for (const xmlNode *dialog = element_from(root->children, "dialog"); dialog;
	     dialog = element_from(dialog->next, "dialog")) {
		json_t *report = dialog_report_add(reports, root);

		set_texts(report, dialog, FIELDS({ "state", "state" }));
		set_attributes(report, dialog, FIELDS({ "direction", "direction" }));
		set_texts(report, descendant(dialog, "remote"), FIELDS({ "remote", "identity" }));
		set_attributes(report, dialog, FIELDS({ "call", "id" }));
	}
	if (!descendant(root, "dialog") && su_strmatch(xml_attribute(state, sizeof(state), root, "state"), "full"))
		set(dialog_report_add(reports, root), "state", "idle");
}

/* The members that are not active. The others have a part of their own. */
static void read_list(json_t *reports, const xmlNode *root)
{
	char state[TEXT_SIZE];

	for (const xmlNode *resource = element_from(root->children, "resource"); resource;
	     resource = element_from(resource->next, "resource")) {
		const xmlNode *instance = descendant(resource, "instance");
		json_t *report;

		if (instance && su_strmatch(xml_attribute(state, sizeof(state), instance, "state"), "active"))
			continue;
		report = report_add(reports);
		set(report, "event", "member");
		set_attributes(report, resource, FIELDS({ "line", "uri" }));
		set_attributes(report, instance, FIELDS({ "state", "state" }, { "reason", "reason" }));
	}
}

static const char *read_document(void *ctx, json_t *reports, const struct mime_entity *body)
{
	static const struct {
		const char *root;
		void (*read)(json_t *reports, const xmlNode *root);
	} readers[] = {
		{ "spirits-event", read_events },
		{ "presence", read_presence },
		{ "dialog-info", read_dialogs },
		{ "list", read_list },
	};
	char why[XML_WHY_SIZE];
	xmlDoc *document = xml_read(body->content.data, body->content.len, body->charset, why);
	const xmlNode *root = document ? xmlDocGetRootElement(document) : NULL;
	bool known = false;

	for (size_t i = 0; root && !known && i < ARRAY_SIZE(readers); i++) {
		known = xmlStrEqual(root->name, BAD_CAST readers[i].root);
		if (known)
			readers[i].read(reports, root);
	}
	xmlFreeDoc(document);
	if (known)
		return NULL;
	return why[0] ? talloc_strdup(ctx, why) : "the document is of a kind that we do not know";
}

static const char *read_entity(void *ctx, json_t *reports, const struct mime_entity *body, int depth)
{
	struct mime_span rest = body->content, text;
	const char *why = NULL;
	struct mime_entity part;

	if (!su_casenmatch(body->type, "multipart/", strlen("multipart/")))
		return read_document(ctx, reports, body);
	while (!why && mime_next_part(&text, &rest, body->boundary)) {
		if (depth == NESTING_MOST || !mime_read(ctx, &part, text))
			return "a part of the body is malformed";
		why = read_entity(ctx, reports, &part, depth + 1);
	}
	return why;
}

const char *reports_read(void *ctx, json_t *reports, const struct mime_entity *body)
{
	return read_entity(ctx, reports, body, 0);
}
