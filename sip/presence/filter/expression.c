/* SPDX-License-Identifier: GPL-3.0-or-later */
/* RFC 4661's subset of XPath, evaluated by libxml2 within a fixed budget. */
#include <libxml/xpathInternals.h>

#include "sip/presence/document/document.h"
#include "sip/presence/filter/filter.h"

static void ignore_error(__attribute__((unused)) void *priv, __attribute__((unused)) xmlError *error)
{
}

static xmlXPathContext *context_new(const xmlNode *filter, xmlDoc *doc)
{
	xmlXPathContext *context = xmlXPathNewContext(doc);

	context->error = ignore_error;
	context->flags = XML_XPATH_CHECKNS;
	context->opLimit = FILTER_STEP_LIMIT;
	context->node = (xmlNode *)doc;
	for_each_element(binding, element_child(filter, "ns-bindings"))
		xmlXPathRegisterNs(context, XML(element_get(binding, "prefix")), XML(element_get(binding, "urn")));
	return context;
}

/* The subset has no functions, axes, unions, variables or nested conditions, which is where XPath gets costly. */
static bool within_subset(const char *text)
{
	char quote = 0;
	int depth = 0;

	for (; *text; text++) {
		if (quote || *text == '"' || *text == '\'') {
			quote = quote == *text ? 0 : quote ?: *text;
			continue;
		}
		depth += (*text == '[') - (*text == ']');
		if (depth > 1 || strchr("(|$", *text) || strncmp(text, "::", 2) == 0)
			return false;
	}
	return true;
}

/* RFC 4660's examples break their expressions over lines, even after a slash. */
static const char *expression_text(char text[FILTER_EXPRESSION_SIZE], const xmlNode *rule)
{
	char *out = text;

	if (!xml_text(text, FILTER_EXPRESSION_SIZE, rule))
		return NULL;
	for (const char *in = text; *in; in++)
		if (!strchr(" \t\r\n", *in) || out == text || out[-1] != '/')
			*out++ = *in;
	*out = '\0';
	return text;
}

const char *expression_check(const xmlNode *filter, const xmlNode *rule)
{
	char text[FILTER_EXPRESSION_SIZE];
	xmlXPathCompExpr *compiled;
	xmlXPathContext *context;

	if (!expression_text(text, rule))
		return "an expression is too long";
	if (!within_subset(text))
		return "an expression goes beyond the syntax of RFC 4661";
	context = context_new(filter, NULL);
	compiled = xmlXPathCtxtCompile(context, XML(text));
	xmlXPathFreeContext(context);
	if (!compiled)
		return "an expression is malformed, or uses a prefix that is not bound";
	xmlXPathFreeCompExpr(compiled);
	return NULL;
}

xmlNodeSet *expression_select(const xmlNode *filter, const xmlNode *rule, xmlDoc *doc)
{
	xmlXPathContext *context = context_new(filter, doc);
	char text[FILTER_EXPRESSION_SIZE];
	xmlXPathObject *result = expression_text(text, rule) ? xmlXPathEval(XML(text), context) : NULL;
	xmlNodeSet *nodes = xmlXPathNodeSetMerge(xmlXPathNodeSetCreate(NULL), result ? result->nodesetval : NULL);

	xmlXPathFreeObject(result);
	xmlXPathFreeContext(context);
	return nodes;
}
