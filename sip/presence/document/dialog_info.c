/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/presence/document/dialog_info.h"

#include "sip/presence/document/document.h"
#include "sip/presence/state/calls.h"
#include "sip/presence/uri.h"
#include "sip/util/xml.h"

const char *const dialog_info_media_types[] = { "application/dialog-info+xml", NULL };

static void add_remote(xmlNode *dialog, const struct call *call, const struct sight *sight)
{
	struct text uri = { 0 };
	xmlNode *identity;

	if (call->withheld)
		text_add(&uri, URI_ANONYMOUS);
	else if (call->remote[0])
		uri_add_number(&uri, call->remote, presence_realm(sight->presence->notifier));
	else
		return;
	identity = element_add(element_add(dialog, "remote", NULL), "identity", uri.data);
	if (call->name[0])
		element_set(identity, "display-name", call->name);
	text_free(&uri);
}

static void add_dialog(xmlNode *root, const struct call *call, const struct sight *sight)
{
	static const char *const states[] = {
		[CALL_EARLY] = "early", [CALL_CONFIRMED] = "confirmed", [CALL_TERMINATED] = "terminated"
	};
	xmlNode *dialog = element_add(root, "dialog", NULL);
	xmlNode *state = element_add(dialog, "state", states[call->state]);

	element_set_number(dialog, "id", call->id);
	element_set(dialog, "direction", call->outgoing ? "initiator" : "recipient");
	if (call->state == CALL_TERMINATED && call->why)
		element_set(state, "event", call->why);
	element_add(element_add(dialog, "local", NULL), "identity", sight->entity);
	add_remote(dialog, call, sight);
}

xmlDoc *dialog_info_build(const struct sight *sight)
{
	xmlNode *root = document_new(NS_DIALOG_INFO, "dialog-info");
	const struct call *calls[CALLS_LINE_LIMIT];
	size_t count = calls_on_line(sight->presence->calls, sight->line, calls);

	element_set(root, "state", "full");
	element_set(root, "entity", sight->entity);
	/* Many phones light the lamp from the first dialog alone, so the calls in progress come first. */
	for (size_t i = 0; i < count; i++)
		if (calls[i]->state != CALL_TERMINATED)
			add_dialog(root, calls[i], sight);
	for (size_t i = 0; i < count; i++)
		if (calls[i]->state == CALL_TERMINATED && calls[i]->ended > *sight->calls_seen)
			add_dialog(root, calls[i], sight);
	*sight->calls_seen = calls_ended(sight->presence->calls);
	return root->doc;
}

void dialog_info_stamp(xmlDoc *doc, uint32_t version, __attribute__((unused)) time_t changed)
{
	element_set_number(xmlDocGetRootElement(doc), "version", version);
}

static bool has_dialog(const xmlNode *root, const char *id)
{
	for_each_element(dialog, root)
		if (element_has(dialog, "id", id))
			return true;
	return false;
}

static bool is_live(const xmlNode *dialog)
{
	const xmlNode *state = element_child(dialog, "state");
	char text[16];

	return state && xml_text(text, sizeof(text), state) && strcmp(text, "terminated") != 0;
}

void dialog_info_complete(xmlDoc *doc, const xmlDoc *last)
{
	xmlNode *root = xmlDocGetRootElement(doc);

	if (last && element_has(root, "state", "partial"))
		for_each_element(dialog, xmlDocGetRootElement(last))
			if (is_live(dialog) && !has_dialog(root, element_get(dialog, "id")) &&
			    xmlChildElementCount(root) < CALLS_LINE_LIMIT)
				xmlAddChild(root, xmlDocCopyNode(dialog, doc, 1));
	element_set(root, "state", "full");
	xmlUnsetProp(root, XML("version"));
}
