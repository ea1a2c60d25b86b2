/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A filter's triggers (RFC 4661, 3.6): whether the step from one document to the next is worth a NOTIFY. */
#include <math.h>
#include <stdlib.h>

#include <osmocom/core/utils.h>

#include "sip/presence/document/document.h"
#include "sip/presence/filter/filter.h"
#include "sip/util/lookup.h"

/* The same for one element or attribute in either document: its ancestry, by id or else by place. */
static uint64_t instance_of(const xmlNode *node)
{
	const char *id = node->type == XML_ELEMENT_NODE ? element_get(node, "id") : NULL;
	unsigned int place = 0;
	uint64_t hash;

	if (node->type == XML_DOCUMENT_NODE)
		return 0;
	hash = lookup_hash_string((const char *)node->name, instance_of(node->parent));
	if (id)
		return lookup_hash_string(id, hash);
	for (const xmlNode *before = node->prev; before; before = before->prev)
		place += xmlStrEqual(before->name, node->name);
	return lookup_hash(&place, sizeof(place), hash);
}

/* The nodes that an expression selects, by instance. */
struct selection {
	xmlNodeSet *nodes;
	struct lookup_entry *entries;
	struct lookup index;
};

static struct selection selection_make(const xmlNode *filter, const xmlNode *rule, xmlDoc *doc)
{
	struct selection selection = { .nodes = expression_select(filter, rule, doc) };

	selection.entries = calloc(selection.nodes->nodeNr + 1, sizeof(*selection.entries));
	OSMO_ASSERT(selection.entries);
	for (int i = 0; i < selection.nodes->nodeNr; i++)
		lookup_add(&selection.index, &selection.entries[i], instance_of(selection.nodes->nodeTab[i]));
	return selection;
}

static void selection_free(struct selection *selection)
{
	lookup_free(&selection->index);
	free(selection->entries);
	xmlXPathFreeNodeSet(selection->nodes);
}

/* The node in `other` that stands for the `i`th of `selection`, or NULL. */
static const xmlNode *counterpart(const struct selection *selection, int i, const struct selection *other)
{
	const struct lookup_entry *entry = lookup_first(&other->index, selection->entries[i].hash);

	return entry ? other->nodes->nodeTab[entry - other->entries] : NULL;
}

static bool has_more(const struct selection *selection, const struct selection *other)
{
	for (int i = 0; i < selection->nodes->nodeNr; i++)
		if (!counterpart(selection, i, other))
			return true;
	return false;
}

/* RFC 4661's own example asks for "OPEN". */
static bool value_is(const xmlChar *value, const char *wanted)
{
	return !wanted || xmlStrcasecmp(value, XML(wanted)) == 0;
}

/* A node that is absent, as `basic` is until the network has spoken, differs from every value. */
static bool change_counts(const xmlNode *rule, const xmlNode *old, const xmlNode *new)
{
	xmlChar *was = old ? xmlNodeGetContent(old) : NULL;
	xmlChar *is = new ? xmlNodeGetContent(new) : NULL;
	const char *by = element_get(rule, "by");
	bool counts = !xmlStrEqual(was, is) && value_is(was, element_get(rule, "from")) &&
		      value_is(is, element_get(rule, "to"));

	if (counts && by)
		counts = was && is &&
			 fabs(xmlXPathCastStringToNumber(is) - xmlXPathCastStringToNumber(was)) >=
				 fabs(xmlXPathCastStringToNumber(XML(by)));
	xmlFree(was);
	xmlFree(is);
	return counts;
}

static bool has_change(const xmlNode *rule, const struct selection *old, const struct selection *new)
{
	for (int i = 0; i < new->nodes->nodeNr; i++)
		if (change_counts(rule, counterpart(new, i, old), new->nodes->nodeTab[i]))
			return true;
	for (int i = 0; i < old->nodes->nodeNr; i++)
		if (!counterpart(old, i, new) && change_counts(rule, old->nodes->nodeTab[i], NULL))
			return true;
	return false;
}

static bool rule_holds(const xmlNode *filter, const xmlNode *rule, xmlDoc *old_doc, xmlDoc *new_doc)
{
	struct selection old = selection_make(filter, rule, old_doc);
	struct selection new = selection_make(filter, rule, new_doc);
	bool holds;

	if (xmlStrEqual(rule->name, XML("added")))
		holds = has_more(&new, &old);
	else if (xmlStrEqual(rule->name, XML("removed")))
		holds = has_more(&old, &new);
	else
		holds = has_change(rule, &old, &new);
	selection_free(&old);
	selection_free(&new);
	return holds;
}

bool filter_has_triggers(const xmlNode *filter)
{
	return filter && element_child(filter, "trigger");
}

/* Any one trigger is enough, and it needs all of its rules. */
bool filter_triggered(const xmlNode *filter, xmlDoc *old, xmlDoc *new)
{
	for_each_element(trigger, filter) {
		bool holds = xmlStrEqual(trigger->name, XML("trigger"));

		for_each_element(rule, trigger)
			holds = holds && rule_holds(filter, rule, old, new);
		if (holds)
			return true;
	}
	return false;
}
