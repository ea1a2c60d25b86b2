/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/presence/document/document.h"

#include <inttypes.h>
#include <stdio.h>

#include <libxml/xmlsave.h>

#include "sip/util/lookup.h"

xmlNode *document_new(const char *namespace, const char *name)
{
	xmlDoc *doc = xmlNewDoc(XML("1.0"));
	xmlNode *root = xmlNewDocNode(doc, NULL, XML(name), NULL);

	xmlSetNs(root, xmlNewNs(root, XML(namespace), NULL));
	xmlDocSetRootElement(doc, root);
	return root;
}

xmlNode *element_add(xmlNode *parent, const char *name, const char *text)
{
	return xmlNewTextChild(parent, parent->ns, XML(name), XML(text));
}

xmlNode *element_add_ns(xmlNode *parent, const char *prefix, const char *namespace, const char *name, const char *text)
{
	xmlNode *root = xmlDocGetRootElement(parent->doc);
	xmlNs *ns = xmlSearchNsByHref(parent->doc, root, XML(namespace));

	return xmlNewTextChild(parent, ns ?: xmlNewNs(root, XML(namespace), XML(prefix)), XML(name), XML(text));
}

void element_set(xmlNode *element, const char *name, const char *value)
{
	xmlSetProp(element, XML(name), XML(value));
}

void element_set_number(xmlNode *element, const char *name, uint64_t value)
{
	char text[24];

	snprintf(text, sizeof(text), "%" PRIu64, value);
	element_set(element, name, text);
}

void element_remove(xmlNode *element)
{
	xmlUnlinkNode(element);
	xmlFreeNode(element);
}

const char *element_get(const xmlNode *element, const char *name)
{
	const xmlAttr *attribute = xmlHasNsProp(element, XML(name), NULL);

	if (!attribute)
		return NULL;
	/* Without a DOCTYPE there are no entities, so a value is one piece of text. */
	return attribute->children && attribute->children->content ? (const char *)attribute->children->content : "";
}

bool element_has(const xmlNode *element, const char *name, const char *value)
{
	const char *found = element_get(element, name);

	return found && value && strcmp(found, value) == 0;
}

xmlNode *element_child(const xmlNode *parent, const char *name)
{
	for_each_element(child, parent)
		if (xmlStrEqual(child->name, XML(name)))
			return child;
	return NULL;
}

static int write_bytes(void *out, const char *bytes, int len)
{
	text_add_bytes(out, bytes, len);
	return len;
}

void document_write(struct text *out, const xmlDoc *doc)
{
	xmlSaveCtxt *save = xmlSaveToIO(write_bytes, NULL, out, "UTF-8", 0);

	xmlSaveDoc(save, (xmlDoc *)doc);
	xmlSaveClose(save);
}

uint64_t document_digest(const xmlDoc *doc)
{
	struct text text = { 0 };
	uint64_t digest;

	document_write(&text, doc);
	digest = lookup_hash(text.data, text.len, 0);
	text_free(&text);
	return digest | 1;
}
