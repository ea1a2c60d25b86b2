/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads XML from outside. A DOCTYPE is refused, so no entity is expanded and nothing is ever loaded. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include <libxml/tree.h>

#define XML_WHY_SIZE 160

/* `charset` is the Content-Type's, or NULL. The caller frees the result with xmlFreeDoc(). On failure it is NULL,
 * and `why` gives the line and the cause. */
xmlDoc *xml_read(const void *data, size_t len, const char *charset, char why[XML_WHY_SIZE]);

/* Whether the node is this element, under whatever prefix. */
bool xml_is(const xmlNode *node, const char *namespace, const char *name);

/* Each copies the text, without the white space around it, and returns `buf`; or NULL if it does not fit.
 * An attribute that is absent gives "". */
const char *xml_text(char *buf, size_t size, const xmlNode *element);
const char *xml_attribute(char *buf, size_t size, const xmlNode *element, const char *name);

/* Puts `?` for each byte that no document may hold. libxml2 writes whatever it is given, and its xmlCheckUTF8() passes
 * control characters, surrogates and overlong forms. */
void xml_make_legal(char *text);
