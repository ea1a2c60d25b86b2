/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "sip/spirits/body.h"

#define WORD_SIZE 32
#define NUMBER_TEXT_SIZE 512 /* with separators and a tel: URI's parameters */

static bool __attribute__((format(printf, 2, 3))) fault(char why[XML_WHY_SIZE], const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(why, XML_WHY_SIZE, format, args);
	va_end(args);
	return false;
}

static const char *word_of(char word[WORD_SIZE], const xmlNode *element, const char *attribute)
{
	return xml_attribute(word, WORD_SIZE, element, attribute) ?: "(too long)";
}

static const xmlNode *find_element(const xmlNode *node, const char *namespace, const char *name)
{
	while (node && !xml_is(node, namespace, name))
		node = node->next;
	return node;
}

static bool read_line(struct spirits_wish *wish, const xmlNode *event, char why[XML_WHY_SIZE])
{
	const char *name = event_in(wish->type, EVENTS_ORIGINATING) ? "CallingPartyNumber" : "CalledPartyNumber";
	const xmlNode *element = find_element(event->children, SPIRITS_NAMESPACE, name);
	char text[NUMBER_TEXT_SIZE];
	const char *cause;

	if (!element)
		return fault(why, "the Event %s needs a %s", event_name(wish->type), name);
	if (find_element(element->next, SPIRITS_NAMESPACE, name))
		return fault(why, "the Event %s has more than one %s: use an Event for each", event_name(wish->type),
			     name);
	cause = xml_text(text, sizeof(text), element) ? number_parse(&wish->line, text) : "the number is too long";
	return !cause || fault(why, "%s of %s: %s", name, event_name(wish->type), cause);
}

static bool read_wish(struct spirits_wish *wish, const xmlNode *event, char why[XML_WHY_SIZE])
{
	char word[WORD_SIZE];
	const char *value = word_of(word, event, "name");
	bool is_call;

	wish->type = event_by_name(value);
	if (!wish->type)
		return value[0] ? fault(why, "RFC 3910 has no event named %s", value)
				: fault(why, "an Event has no name");
	is_call = event_in(wish->type, EVENTS_CALL);
	value = word_of(word, event, "type");
	/* The RFC's schema has "user-prof" in a comment. */
	if (is_call ? strcmp(value, "INDPs") != 0 : strcmp(value, "userprof") != 0 && strcmp(value, "user-prof") != 0)
		return fault(why, "the type of the Event %s must be %s", event_name(wish->type),
			     is_call ? "INDPs" : "userprof");
	value = word_of(word, event, "mode");
	wish->request = strcmp(value, "R") == 0;
	if (value[0] && !wish->request && strcmp(value, "N") != 0)
		return fault(why, "the mode of the Event %s must be N or R", event_name(wish->type));
	return read_line(wish, event, why);
}

static bool read_wishes(const xmlNode *root, bool *persist, void (*each)(void *, const struct spirits_wish *),
			void *priv, char why[XML_WHY_SIZE])
{
	const xmlNode *event = find_element(root->children, SPIRITS_NAMESPACE, "Event");

	if (!xml_is(root, SPIRITS_NAMESPACE, "spirits-event"))
		return fault(why, "the root element must be spirits-event, in the namespace " SPIRITS_NAMESPACE);
	if (!event)
		return fault(why, "the body has no Event");
	*persist = find_element(root->children, SPIRITS_EXT_NAMESPACE, "Persist");
	for (; event; event = find_element(event->next, SPIRITS_NAMESPACE, "Event")) {
		struct spirits_wish wish;

		if (!read_wish(&wish, event, why))
			return false;
		each(priv, &wish);
	}
	return true;
}

bool spirits_read_subscribe(const struct sip_body *body, bool *persist,
			    void (*each)(void *priv, const struct spirits_wish *wish), void *priv,
			    char why[XML_WHY_SIZE])
{
	xmlDoc *doc = xml_read(body->data, body->len, body->charset, why);
	bool ok = doc && read_wishes(xmlDocGetRootElement(doc), persist, each, priv, why);

	xmlFreeDoc(doc);
	return ok;
}

static bool read_disposition(const xmlNode *element, uint64_t call, struct disposition *disposition,
			     char why[XML_WHY_SIZE])
{
	char word[WORD_SIZE], number[NUMBER_TEXT_SIZE];
	const char *value = word_of(word, element, "call");
	const char *cause;
	char *end;

	if (value[0] && (strtoull(value, &end, 10) != call || *end))
		return fault(why, "it names another call");
	if (!disposition_action_by_name(&disposition->action, word_of(word, element, "action")))
		return fault(why, "its action must be continue, release or route");
	if (disposition->action != DISPOSITION_ROUTE)
		return true;
	cause = xml_attribute(number, sizeof(number), element, "number") ? number_parse(&disposition->number, number)
									 : "the number is too long";
	return !cause || fault(why, "route: %s", cause);
}

bool spirits_read_disposition(const struct sip_body *body, uint64_t call, struct disposition *disposition,
			      char why[XML_WHY_SIZE])
{
	const xmlNode *root, *element;
	xmlDoc *doc;
	bool ok;

	*disposition = (struct disposition){ 0 };
	if (!body->len)
		return true;
	doc = xml_read(body->data, body->len, body->charset, why);
	if (!doc)
		return false;
	root = xmlDocGetRootElement(doc);
	element = find_element(root, SPIRITS_EXT_NAMESPACE, "Disposition")
			  ?: find_element(root->children, SPIRITS_EXT_NAMESPACE, "Disposition");
	ok = !element || read_disposition(element, call, disposition, why);
	if (!ok)
		*disposition = (struct disposition){ 0 };
	xmlFreeDoc(doc);
	return ok;
}
