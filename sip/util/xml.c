/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/util/xml.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include <libxml/SAX2.h>
#include <libxml/chvalid.h>
#include <libxml/parser.h>
#include <libxml/parserInternals.h>

#define OPTIONS (XML_PARSE_NONET | XML_PARSE_NOERROR | XML_PARSE_NOWARNING | XML_PARSE_NOCDATA | XML_PARSE_COMPACT)
/* The parser's dictionary of names only grows, and outsiders choose the names. */
#define DICTIONARY_MOST 1000
/* On one element: libxml2 takes the square of their number. */
#define ATTRIBUTES_MOST 256
#define ENCODING_SIZE sizeof("ISO-8859-16")
#define SHORT_DOCUMENT 2048

static void refuse_doctype(void *ctx, const xmlChar *name, const xmlChar *public_id, const xmlChar *system_id)
{
	xmlParserCtxt *parser = ctx;

	(void)name, (void)public_id, (void)system_id;
	snprintf(parser->_private, XML_WHY_SIZE, "a DOCTYPE is not accepted");
	xmlStopParser(parser);
}

static void start_element(void *ctx, const xmlChar *name, const xmlChar *prefix, const xmlChar *uri,
			  int namespace_count, const xmlChar **namespaces, int attribute_count, int defaulted_count,
			  const xmlChar **attributes)
{
	xmlParserCtxt *parser = ctx;

	if (namespace_count + attribute_count > ATTRIBUTES_MOST) {
		snprintf(parser->_private, XML_WHY_SIZE, "an element has more than %d attributes", ATTRIBUTES_MOST);
		xmlStopParser(parser);
		return;
	}
	xmlSAX2StartElementNs(ctx, name, prefix, uri, namespace_count, namespaces, attribute_count, defaulted_count,
			      attributes);
}

/* libxml2 reads on after a fatal error, and keeps only the last. */
static void note_error(void *ctx, xmlError *error)
{
	const xmlParserCtxt *parser = ctx;
	char *why = parser->_private;

	if (error->level == XML_ERR_FATAL && error->message && !why[0])
		snprintf(why, XML_WHY_SIZE, "XML line %d: %.*s", error->line, (int)strcspn(error->message, "\n"),
			 error->message);
}

static void keep_quiet(void *ctx, const char *format, ...)
{
	(void)ctx, (void)format;
}

/* Making a parser costs as much as using it. */
static xmlParserCtxt *shared_parser(void)
{
	static xmlParserCtxt *parser;

	if (parser && xmlDictSize(parser->dict) < DICTIONARY_MOST && xmlDictGetUsage(parser->dict) < 1 << 20)
		return parser;
	xmlFreeParserCtxt(parser);
	xmlSetGenericErrorFunc(NULL, keep_quiet); /* errors of conversion bypass the parser's options */
	parser = xmlNewParserCtxt();
	if (!parser)
		abort();
	parser->sax->internalSubset = refuse_doctype;
	parser->sax->startElementNs = start_element;
	parser->sax->serror = note_error;
	/* Nobody reads them, and each `--` within one would have it all copied for an error. */
	parser->sax->comment = NULL;
	return parser;
}

/* The encoding that overrules the XML declaration, or NULL. The order is RFC 7303's, but the bytes are believed
 * before a label that they contradict: libraries often write UTF-8 under a declaration of UTF-16. */
static const char *true_encoding(char buf[ENCODING_SIZE], const unsigned char *data, size_t len, const char *charset)
{
	const size_t declaration = len < 60 ? len : 60;
	const char *iso = charset ? strcasestr(charset, "ISO-8859-") : NULL;

	if (len < 4)
		return NULL;
	if (memcmp(data, "\xff\xfe", 2) == 0 || (data[0] && !data[1]))
		return "UTF-16LE";
	if (memcmp(data, "\xfe\xff", 2) == 0 || (!data[0] && data[1]))
		return "UTF-16BE";
	if (memcmp(data, "\xef\xbb\xbf", 3) == 0)
		return "UTF-8";
	if (iso) {
		snprintf(buf, ENCODING_SIZE, "%.*s", (int)strcspn(iso, "\""), iso);
		return buf;
	}
	return memmem(data, declaration, "UTF-16", 6) || memmem(data, declaration, "utf-16", 6) ? "UTF-8" : NULL;
}

/* A byte-order mark has done its job, and XML allows no white space before the declaration, which templates add. */
static size_t preamble_len(const unsigned char *data, size_t len, const char *encoding)
{
	size_t skip = 0;

	if (encoding && strncmp(encoding, "UTF-16", 6) == 0) {
		const bool big_endian = strcmp(encoding, "UTF-16BE") == 0;

		skip = data[0] >= 0xfe ? 2 : 0;
		while (skip + 1 < len && isspace(data[skip + big_endian]) && !data[skip + !big_endian])
			skip += 2;
		return skip;
	}
	if (len >= 3 && memcmp(data, "\xef\xbb\xbf", 3) == 0)
		skip = 3;
	while (skip < len && isspace(data[skip]))
		skip++;
	return skip;
}

/* Within a chunk of the end, libxml2 2.9 looks for more input at every step, which is 40% of a short document's cost.
 * White space after the root element keeps the end away. */
static xmlDoc *parse(xmlParserCtxt *parser, const char *data, size_t len, const char *encoding)
{
	const int options = OPTIONS | (encoding ? XML_PARSE_IGNORE_ENC : 0);
	char padded[SHORT_DOCUMENT + INPUT_CHUNK];

	if (encoding || !len || len > SHORT_DOCUMENT)
		return xmlCtxtReadMemory(parser, data, (int)len, NULL, encoding, options);
	memset(mempcpy(padded, data, len), ' ', INPUT_CHUNK);
	return xmlCtxtReadMemory(parser, padded, (int)len + INPUT_CHUNK, NULL, NULL, options);
}

xmlDoc *xml_read(const void *data, size_t len, const char *charset, char why[XML_WHY_SIZE])
{
	xmlParserCtxt *parser = shared_parser();
	char name[ENCODING_SIZE];
	const char *encoding = true_encoding(name, data, len, charset);
	size_t skip = preamble_len(data, len, encoding);
	xmlDoc *doc = NULL;

	why[0] = '\0';
	parser->_private = why;
	/* The parser keeps this option from one document to the next. */
	parser->options &= ~XML_PARSE_IGNORE_ENC;
	if (len < INT_MAX)
		doc = parse(parser, (const char *)data + skip, len - skip, encoding);
	if (doc && !why[0] && xmlDocGetRootElement(doc))
		return doc;
	xmlFreeDoc(doc);
	if (!why[0])
		snprintf(why, XML_WHY_SIZE, "the body is no XML document");
	return NULL;
}

bool xml_is(const xmlNode *node, const char *namespace, const char *name)
{
	return node->type == XML_ELEMENT_NODE && node->ns && node->ns->href &&
	       strcmp((const char *)node->name, name) == 0 && strcmp((const char *)node->ns->href, namespace) == 0;
}

/* A processing instruction may cut the text into several nodes. */
static const char *join_text(char *buf, size_t size, const xmlNode *node)
{
	size_t len = 0;

	for (; node; node = node->next) {
		if (node->type != XML_TEXT_NODE || !node->content)
			continue;
		for (const xmlChar *c = node->content; *c; c++) {
			if (isspace(*c) && (!len || len + 1 == size))
				continue;
			if (len + 1 == size)
				return NULL;
			buf[len++] = (char)*c;
		}
	}
	while (len && isspace((unsigned char)buf[len - 1]))
		len--;
	buf[len] = '\0';
	return buf;
}

const char *xml_text(char *buf, size_t size, const xmlNode *element)
{
	return join_text(buf, size, element->children);
}

const char *xml_attribute(char *buf, size_t size, const xmlNode *element, const char *name)
{
	const xmlAttr *attribute = element->properties;

	/* Clients that prefix their elements sometimes prefix the attributes too. */
	while (attribute &&
	       (strcmp((const char *)attribute->name, name) != 0 || (attribute->ns && attribute->ns != element->ns)))
		attribute = attribute->next;
	return join_text(buf, size, attribute ? attribute->children : NULL);
}

void xml_make_legal(char *text)
{
	const int shortest[] = { 0, 0, 0x80, 0x800, 0x10000 };

	for (size_t left = strlen(text); left;) {
		int len = left < 4 ? (int)left : 4;
		int c = xmlGetUTF8Char((const xmlChar *)text, &len);

		if (c < 0 || (*text & 0xc0) == 0x80 || c < shortest[len] || !xmlIsCharQ(c)) {
			*text = '?';
			len = 1;
		}
		text += len;
		left -= len;
	}
}
