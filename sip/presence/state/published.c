/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/presence/state/published.h"

#include <stdio.h>
#include <strings.h>
#include <talloc.h>

#include "sip/presence/document/pidf.h"

#define NS_OMA "urn:oma:xml:prs:pidf:oma-pres"

const char *const rpid_activities[] = {
	"on-the-phone",
	"appointment",
	"away",
	"breakfast",
	"busy",
	"dinner",
	"holiday",
	"in-transit",
	"looking-for-work",
	"meal",
	"meeting",
	"performance",
	"permanent-absence",
	"playing",
	"presentation",
	"shopping",
	"sleeping",
	"spectator",
	"steering",
	"travel",
	"tv",
	"vacation",
	"working",
	"worship",
	NULL,
};

static const char *const willingness_values[] = {
	"willing", "willingWithLimitations", "notWilling", "notDisclosed", "NULL", NULL,
};

static const char *const basic_values[] = { "open", "closed", NULL };

/* 3GPP spells its values with and without a capital. */
static const char *value_among(const xmlNode *element, const char *const values[])
{
	char text[32];

	for (size_t i = 0; xml_text(text, sizeof(text), element) && values[i]; i++)
		if (strcasecmp(values[i], text) == 0)
			return values[i];
	return NULL;
}

/* xs:language, so that what we pass on stays valid. */
static bool is_language(const char *tag)
{
	static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
	static const char digits_too[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";

	for (size_t len = strspn(tag, letters); len && len <= 8; len = strspn(tag, digits_too)) {
		if (tag[len] != '-')
			return !tag[len];
		tag += len + 1;
	}
	return false;
}

static const char *read_note(struct published *published, const xmlNode *element)
{
	char text[PUBLISHED_NOTE_SIZE];
	xmlChar *language;
	struct note *note;

	if (!xml_text(text, sizeof(text), element))
		return "a note is longer than 1023 bytes";
	/* Clients repeat a note in the tuple and the person. */
	for (size_t i = 0; i < published->note_count; i++)
		if (strcmp(published->notes[i].text, text) == 0)
			return NULL;
	if (!text[0])
		return NULL;
	if (published->note_count == PUBLISHED_NOTES)
		return "there are more than 8 notes";
	note = &published->notes[published->note_count++];
	note->text = talloc_strdup(published, text);
	language = xmlNodeGetLang(element);
	if (language && is_language((const char *)language))
		note->language = talloc_strdup(published, (const char *)language);
	xmlFree(language);
	return NULL;
}

static void read_activity(struct published *published, const xmlNode *element)
{
	char text[PUBLISHED_NOTE_SIZE];

	for (size_t i = 0; rpid_activities[i]; i++)
		if (xml_is(element, NS_RPID, rpid_activities[i]))
			published->activities |= 1U << i;
	/* RFC 4480's text has it, and its schema does not. */
	if (xml_is(element, NS_RPID, "lunch"))
		published->activities |= ACTIVITY_MEAL;
	if (xml_is(element, NS_RPID, "other") && !published->other_activity && xml_text(text, sizeof(text), element))
		published->other_activity = talloc_strdup(published, text);
}

static const char *read_element(struct published *published, xmlNode *element)
{
	const char *why = NULL;

	if (xml_is(element, NS_PIDF, "note") || xml_is(element, NS_DATA_MODEL, "note") ||
	    (xml_is(element, NS_RPID, "note") && xml_is(element->parent, NS_RPID, "activities")))
		return read_note(published, element);
	if (xml_is(element, NS_3GPP_STATUS, "subsStatus")) {
		published->willingness = value_among(element, willingness_values);
		return published->willingness ? NULL : "subsStatus has none of its five values";
	}
	if (xml_is(element, NS_OMA, "basic") && xml_is(element->parent, NS_OMA, "willingness"))
		published->willingness =
			value_among(element, basic_values) == basic_values[0] ? "willing" : "notWilling";
	/* One open tuple makes the owner reachable. */
	if (xml_is(element, NS_PIDF, "basic") && published->basic != basic_values[0])
		published->basic = value_among(element, basic_values) ?: published->basic;
	if (xml_is(element->parent, NS_RPID, "activities"))
		read_activity(published, element);
	for (xmlNode *child = xmlFirstElementChild(element); child && !why; child = xmlNextElementSibling(child))
		why = read_element(published, child);
	return why;
}

struct published *published_read(void *ctx, const char *data, size_t len, const char *charset, char why[XML_WHY_SIZE])
{
	xmlDoc *doc = xml_read(data, len, charset, why);
	const char *fault = "the root is not PIDF's presence element";
	struct published *published;

	if (!doc)
		return NULL;
	published = talloc_zero(ctx, struct published);
	if (xml_is(xmlDocGetRootElement(doc), NS_PIDF, "presence"))
		fault = read_element(published, xmlDocGetRootElement(doc));
	xmlFreeDoc(doc);
	if (!fault)
		return published;
	snprintf(why, XML_WHY_SIZE, "%s", fault);
	talloc_free(published);
	return NULL;
}
