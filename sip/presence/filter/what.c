/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A filter's `what` (RFC 4661, 3.5). Elements are marked through their _private, and then swept. */
#include <osmocom/core/utils.h>

#include "sip/presence/document/document.h"
#include "sip/presence/filter/filter.h"

static char kept;
static char excluded;

/* What the schemas of our packages demand, and so no filter can take away. */
static bool is_mandatory(const xmlNode *node)
{
	static const char *const attributes[] = { "id",	    "entity", "version",  "state",
						  "status", "event",  "resource", "package" };
	static const char *const children[][2] = { { "tuple", "status" },
						   { "dialog", "state" },
						   { "device", "deviceID" } };

	for (size_t i = 0; node->type == XML_ATTRIBUTE_NODE && i < ARRAY_SIZE(attributes); i++)
		if (xmlStrEqual(node->name, XML(attributes[i])))
			return true;
	for (size_t i = 0; node->type == XML_ELEMENT_NODE && i < ARRAY_SIZE(children); i++)
		if (xmlStrEqual(node->parent->name, XML(children[i][0])) &&
		    xmlStrEqual(node->name, XML(children[i][1])))
			return true;
	return false;
}

static void keep_with_ancestors(xmlNode *node)
{
	for (; node && node->type != XML_DOCUMENT_NODE; node = node->parent)
		node->_private = &kept;
}

static void keep_descendants(xmlNode *element)
{
	for_each_element(child, element) {
		child->_private = &kept;
		keep_descendants(child);
	}
}

static void mark(xmlNode *node, bool include)
{
	if (include)
		keep_with_ancestors(node);
	else
		node->_private = &excluded;
}

static void mark_namespace(xmlNode *parent, const char *namespace, bool include)
{
	for_each_element(child, parent) {
		if (child->ns && xmlStrEqual(child->ns->href, XML(namespace)))
			mark(child, include);
		mark_namespace(child, namespace, include);
	}
}

static void mark_rule(const xmlNode *filter, const xmlNode *rule, xmlDoc *doc, bool include)
{
	char namespace[FILTER_EXPRESSION_SIZE];
	xmlNodeSet *nodes;

	if (element_has(rule, "type", "namespace")) {
		mark_namespace((xmlNode *)doc, xml_text(namespace, sizeof(namespace), rule), include);
		return;
	}
	nodes = expression_select(filter, rule, doc);
	for (int i = 0; i < nodes->nodeNr; i++) {
		mark(nodes->nodeTab[i], include);
		if (include)
			keep_descendants(nodes->nodeTab[i]);
	}
	xmlXPathFreeNodeSet(nodes);
}

static void mark_rules(const xmlNode *filter, const char *name, xmlDoc *doc)
{
	for_each_element(rule, element_child(filter, "what"))
		if (xmlStrEqual(rule->name, XML(name)))
			mark_rule(filter, rule, doc, strcmp(name, "include") == 0);
}

static void sweep(xmlNode *element)
{
	xmlAttr *next_attribute;
	xmlNode *next;

	for (xmlAttr *attribute = element->properties; attribute; attribute = next_attribute) {
		next_attribute = attribute->next;
		if (attribute->_private == &excluded && !is_mandatory((xmlNode *)attribute))
			xmlRemoveProp(attribute);
	}
	for (xmlNode *child = xmlFirstElementChild(element); child; child = next) {
		next = xmlNextElementSibling(child);
		if (child->_private == &kept || is_mandatory(child))
			sweep(child);
		else
			element_remove(child);
	}
}

bool filter_apply(const xmlNode *filter, xmlDoc *doc)
{
	const xmlNode *what = filter ? element_child(filter, "what") : NULL;
	xmlNode *root = xmlDocGetRootElement(doc);
	bool selected;

	if (!what)
		return true;
	if (!element_child(what, "include"))
		keep_descendants((xmlNode *)doc);
	mark_rules(filter, "include", doc);
	selected = root->_private == &kept;
	mark_rules(filter, "exclude", doc);
	sweep(root);
	return selected;
}
