/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/presence/document/pidf.h"

#include <time.h>

#include "sip/auth/user.h"
#include "sip/presence/document/document.h"
#include "sip/presence/state/calls.h"
#include "sip/presence/state/publication.h"
#include "sip/presence/uri.h"

const char *const pidf_media_types[] = {
	[MEDIA_PIDF] = "application/pidf+xml",
	[MEDIA_CPIM_PIDF] = "application/cpim-pidf+xml",
	[MEDIA_PIDF_DIFF] = "application/pidf-diff+xml",
	NULL,
};

/* All that this watcher may know. */
struct facts {
	struct mobile_status mobile;
	bool on_the_phone;
	struct published owner; /* borrows from the publications */
};

/* A phone that only rings is not in use yet. */
static bool is_on_the_phone(const struct sight *sight)
{
	const struct call *calls[CALLS_LINE_LIMIT];
	size_t count = calls_on_line(sight->presence->calls, sight->line, calls);

	for (size_t i = 0; i < count; i++)
		if (calls[i]->state == CALL_CONFIRMED || (calls[i]->state == CALL_EARLY && calls[i]->outgoing))
			return true;
	return false;
}

/* Notes and activities add up. For the rest, the last word counts. */
static void compose(struct published *all, const struct sight *sight)
{
	struct publication *found[PUBLICATIONS_LINE_LIMIT];
	size_t count = publications_on_line(sight->presence->publications, sight->line, found);

	for (size_t i = 0; i < count; i++) {
		const struct published *one = found[i]->content;

		all->basic = all->basic ?: one->basic;
		all->willingness = all->willingness ?: one->willingness;
		all->other_activity = all->other_activity ?: one->other_activity;
		all->activities |= one->activities;
		for (size_t n = 0; n < one->note_count && all->note_count < PUBLISHED_NOTES; n++)
			all->notes[all->note_count++] = one->notes[n];
	}
}

static void gather(struct facts *facts, const struct sight *sight)
{
	struct number line = line_from_text(sight->line);

	if (sight->rights & RIGHT_MOBILITY)
		notifier_mobile_status(sight->presence->notifier, &line, &facts->mobile);
	facts->on_the_phone = (sight->rights & RIGHT_CALLS) && is_on_the_phone(sight);
	compose(&facts->owner, sight);
}

static void add_status(xmlNode *tuple, const struct facts *facts)
{
	xmlNode *status = element_add(tuple, "status", NULL);
	const char *basic = facts->owner.basic;

	if (facts->mobile.attachment != MOBILE_STATUS_UNKNOWN)
		basic = facts->mobile.attachment == MOBILE_STATUS_ATTACHED ? "open" : "closed";
	if (basic)
		element_add(status, "basic", basic);
	element_add_ns(status, "gs", NS_3GPP_STATUS, "subsStatus", facts->owner.willingness ?: "NULL");
}

static void add_notes(xmlNode *parent, const struct published *owner)
{
	for (size_t i = 0; i < owner->note_count; i++) {
		xmlNode *note = element_add(parent, "note", owner->notes[i].text);

		if (owner->notes[i].language)
			xmlNodeSetLang(note, XML(owner->notes[i].language));
	}
}

/* For clients that show nothing but a note. */
static const char *network_note(const struct facts *facts)
{
	static const char *const notes[] = {
		[MOBILE_STATUS_ATTACHED] = "Registered", [MOBILE_STATUS_DETACHED] = "Not registered"
	};

	return facts->on_the_phone ? "On the phone" : notes[facts->mobile.attachment];
}

static void add_tuple(xmlNode *root, const struct facts *facts, const struct sight *sight)
{
	xmlNode *tuple = element_add(root, "tuple", NULL);
	struct text contact = { 0 };

	element_set(tuple, "id", "line");
	add_status(tuple, facts);
	if (facts->mobile.attachment == MOBILE_STATUS_ATTACHED && facts->mobile.cell[0])
		element_add(element_add_ns(tuple, "gt", NS_3GPP_TUPLE, "location", NULL), "free-text-location",
			    facts->mobile.cell);
	element_add(element_add_ns(tuple, "caps", NS_CAPS, "servcaps", NULL), "audio", "true");
	uri_add_number(&contact, sight->line, presence_realm(sight->presence->notifier));
	element_set(element_add(tuple, "contact", contact.data), "priority", "1.0");
	text_free(&contact);
	add_notes(tuple, &facts->owner);
	if (!facts->owner.note_count && network_note(facts))
		element_add(tuple, "note", network_note(facts));
}

static void add_person(xmlNode *root, const struct facts *facts)
{
	uint32_t bits = facts->owner.activities | (facts->on_the_phone ? ACTIVITY_ON_THE_PHONE : 0);
	xmlNode *activities;
	xmlNode *person;

	if (!bits && !facts->owner.other_activity)
		return;
	person = element_add_ns(root, "dm", NS_DATA_MODEL, "person", NULL);
	element_set(person, "id", "owner");
	activities = element_add_ns(person, "rpid", NS_RPID, "activities", NULL);
	for (size_t i = 0; rpid_activities[i]; i++)
		if (bits & 1U << i)
			element_add(activities, rpid_activities[i], NULL);
	if (facts->owner.other_activity)
		element_add(activities, "other", facts->owner.other_activity);
	add_notes(person, &facts->owner);
}

xmlDoc *pidf_build(const struct sight *sight)
{
	xmlNode *root = document_new(NS_PIDF, "presence");
	struct facts facts = { 0 };

	gather(&facts, sight);
	element_set(root, "entity", sight->entity);
	add_tuple(root, &facts, sight);
	add_person(root, &facts);
	return root->doc;
}

void pidf_stamp(xmlDoc *doc, __attribute__((unused)) uint32_t version, time_t changed)
{
	char text[EVENT_TIME_SIZE];
	struct tm utc;

	strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&changed, &utc));
	element_add(element_child(xmlDocGetRootElement(doc), "tuple"), "timestamp", text);
}
