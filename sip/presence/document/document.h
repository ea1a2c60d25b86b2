/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Building XML documents with libxml2, in plain strings. Text and attribute values are escaped. */
#pragma once

#include <stdbool.h>

#include <libxml/tree.h>

#include "sip/util/text.h"

#define XML(string) ((const xmlChar *)(string))

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is declared here */
#define for_each_element(child, parent)                                           \
	for (xmlNode *child = xmlFirstElementChild((xmlNode *)(parent)); (child); \
	     (child) = xmlNextElementSibling(child))
/* NOLINTEND(bugprone-macro-parentheses) */

/* Returns the root, whose `doc` the caller frees. */
xmlNode *document_new(const char *namespace, const char *name);
/* A child in its parent's namespace. `text` may be NULL. */
xmlNode *element_add(xmlNode *parent, const char *name, const char *text);
/* A child in another namespace, which is declared on the root. */
xmlNode *element_add_ns(xmlNode *parent, const char *prefix, const char *namespace, const char *name, const char *text);
void element_set(xmlNode *element, const char *name, const char *value);
void element_set_number(xmlNode *element, const char *name, uint64_t value);
void element_remove(xmlNode *element);

/* The attribute's value, which the element owns, or NULL. */
const char *element_get(const xmlNode *element, const char *name);
bool element_has(const xmlNode *element, const char *name, const char *value);
/* The first child of this local name, or NULL. */
xmlNode *element_child(const xmlNode *parent, const char *name);

/* Appends it in UTF-8. */
void document_write(struct text *out, const xmlDoc *doc);
/* Equal for equal documents, and never 0. */
uint64_t document_digest(const xmlDoc *doc);
