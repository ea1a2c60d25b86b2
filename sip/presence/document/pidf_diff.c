/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Partial presence (RFC 5262), in RFC 5261's patch operations. Our own documents have no white space between
 * elements, no mixed content, and always their elements in one order, which keeps the comparison plain. */
#include "sip/presence/document/document.h"
#include "sip/presence/document/pidf.h"

#define NS_PIDF_DIFF NS_PIDF "-diff"

struct diff {
	xmlNode *patch;
	struct text path; /* selects the element that is being compared */
};

static bool same_name(const xmlNode *a, const xmlNode *b)
{
	return xmlStrEqual(a->name, b->name) && xmlStrEqual(a->ns->href, b->ns->href);
}

/* Its place among the siblings of its name, from 1. */
static unsigned int ordinal(const xmlNode *element)
{
	unsigned int place = 1;

	for (const xmlNode *before = element->prev; before; before = before->prev)
		place += same_name(before, element);
	return place;
}

static xmlNode *counterpart(const xmlNode *element, const xmlNode *other_parent)
{
	for_each_element(other, other_parent)
		if (same_name(other, element) && ordinal(other) == ordinal(element))
			return other;
	return NULL;
}

/* Returns the path's length before the step. */
static size_t path_enter(struct diff *diff, const xmlNode *element)
{
	const char *prefix = (const char *)element->ns->prefix;
	const char *id = element_get(element, "id");
	size_t before = diff->path.len;

	if (prefix && !xmlSearchNs(diff->patch->doc, diff->patch, XML(prefix)))
		xmlNewNs(diff->patch, element->ns->href, XML(prefix));
	text_join(&diff->path, "/", prefix ?: "", prefix ? ":" : "", (const char *)element->name);
	if (id)
		text_join(&diff->path, "[@id='", id, "']");
	else if (xmlStrEqual(element->name, XML("note"))) /* the only element of ours that repeats */
		text_printf(&diff->path, "[%u]", ordinal(element));
	return before;
}

/* An operation on `target`, a child of the element in hand, or on that element itself if it is NULL. */
static xmlNode *operation_add(struct diff *diff, const char *name, const xmlNode *target, const xmlNode *content)
{
	xmlNode *operation = element_add(diff->patch, name, NULL);
	size_t before = target ? path_enter(diff, target) : diff->path.len;

	element_set(operation, "sel", diff->path.data);
	text_truncate(&diff->path, before);
	if (content)
		xmlAddChild(operation, xmlDocCopyNode((xmlNode *)content, operation->doc, 1));
	return operation;
}

static bool is_leaf(const xmlNode *element)
{
	return element->children && element->children->type == XML_TEXT_NODE;
}

static bool leaves_equal(const xmlNode *a, const xmlNode *b)
{
	xmlChar *languages[] = { xmlNodeGetLang(a), xmlNodeGetLang(b) };
	bool equal = is_leaf(a) && is_leaf(b) && xmlStrEqual(a->children->content, b->children->content) &&
		     xmlStrEqual(languages[0], languages[1]);

	xmlFree(languages[0]);
	xmlFree(languages[1]);
	return equal;
}

static void diff_children(struct diff *diff, const xmlNode *old, const xmlNode *new)
{
	/* From the end, so that each removal leaves the others' places as they were. */
	for (const xmlNode *child = old->last; child; child = child->prev)
		if (!counterpart(child, new))
			operation_add(diff, "remove", child, NULL);
	for_each_element(child, new) {
		const xmlNode *was = counterpart(child, old);

		if (!was) {
			element_set(operation_add(diff, "add", child->prev, child), "pos",
				    child->prev ? "after" : "prepend");
		} else if (!is_leaf(was) && !is_leaf(child)) {
			size_t before = path_enter(diff, child);

			diff_children(diff, was, child);
			text_truncate(&diff->path, before);
		} else if (!leaves_equal(was, child)) {
			operation_add(diff, "replace", child, child);
		}
	}
}

xmlDoc *pidf_diff(const xmlDoc *old, const xmlDoc *new, uint32_t version)
{
	const xmlNode *root = xmlDocGetRootElement(new);
	struct diff diff = { .patch = old ? document_new(NS_PIDF, "pidf-diff")
					  : xmlDocGetRootElement(xmlCopyDoc((xmlDoc *)new, 1)) };

	/* PIDF stays the default namespace, which is what the selectors' bare names stand in. */
	xmlSetNs(diff.patch, xmlNewNs(diff.patch, XML(NS_PIDF_DIFF), XML("p")));
	element_set(diff.patch, "entity", element_get(root, "entity"));
	element_set_number(diff.patch, "version", version);
	if (!old) {
		xmlNodeSetName(diff.patch, XML("pidf-full"));
		return diff.patch->doc;
	}
	text_add(&diff.path, "*");
	diff_children(&diff, xmlDocGetRootElement(old), root);
	text_free(&diff.path);
	return diff.patch->doc;
}
