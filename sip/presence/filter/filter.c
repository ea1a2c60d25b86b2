/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reading filters, keeping them across refreshes, and choosing one. */
#include "sip/presence/filter/filter.h"

#include <stdio.h>

#include <osmocom/core/utils.h>
#include <sofia-sip/su_string.h>

#include "sip/presence/document/document.h"
#include "sip/presence/uri.h"

static bool is_true(const xmlNode *element, const char *name)
{
	return element_has(element, name, "true") || element_has(element, name, "1");
}

static bool is_enabled(const xmlNode *filter)
{
	return !element_get(filter, "enabled") || is_true(filter, "enabled");
}

/* `names` is closed by NULL. */
static const char *attributes_copy(xmlNode *to, const xmlNode *from, const char *const names[])
{
	for (; *names; names++) {
		const char *value = element_get(from, *names);

		if (value && strlen(value) >= FILTER_EXPRESSION_SIZE)
			return "an attribute is too long";
		if (value)
			element_set(to, *names, value);
	}
	return NULL;
}

static const char *rule_check(const xmlNode *filter, const xmlNode *rule)
{
	if (element_has(rule, "type", "namespace"))
		return NULL;
	if (element_get(rule, "type") && !element_has(rule, "type", "xpath"))
		return "a type is neither xpath nor namespace";
	return expression_check(filter, rule);
}

static bool is_rule(const xmlNode *part, const xmlNode *rule)
{
	if (xml_is(part, NS_FILTER, "what"))
		return xml_is(rule, NS_FILTER, "include") || xml_is(rule, NS_FILTER, "exclude");
	return xml_is(part, NS_FILTER, "trigger") &&
	       (xml_is(rule, NS_FILTER, "changed") || xml_is(rule, NS_FILTER, "added") ||
		xml_is(rule, NS_FILTER, "removed"));
}

/* Copies what we know of a `what` or a `trigger`. An empty one counts as absent (RFC 4660, 5.4). */
static const char *part_copy(xmlNode *filter, const xmlNode *part, size_t *rules)
{
	static const char *const attributes[] = { "type", "from", "to", "by", NULL };
	xmlNode *copy = NULL;

	for_each_element(rule, part) {
		char text[FILTER_EXPRESSION_SIZE];
		const char *why;
		xmlNode *kept;

		if (!is_rule(part, rule))
			continue;
		if (++*rules > FILTER_EXPRESSION_LIMIT)
			return "a filter has more than 32 expressions";
		if (!xml_text(text, sizeof(text), rule))
			return "an expression is too long";
		copy = copy ?: element_add(filter, (const char *)part->name, NULL);
		kept = element_add(copy, (const char *)rule->name, text);
		why = attributes_copy(kept, rule, attributes) ?: rule_check(filter, kept);
		if (why)
			return why;
	}
	return NULL;
}

static const char *bindings_copy(xmlNode *filter, const xmlNode *set)
{
	static const char *const attributes[] = { "prefix", "urn", NULL };
	xmlNode *bindings = element_add(filter, "ns-bindings", NULL);
	const char *why = NULL;

	for_each_element(binding, element_child(set, "ns-bindings")) {
		xmlNode *copy = element_add(bindings, "ns-binding", NULL);

		if (!element_get(binding, "prefix") || !element_get(binding, "urn"))
			return "an ns-binding lacks its prefix or its urn";
		if (xmlChildElementCount(bindings) > FILTER_EXPRESSION_LIMIT)
			return "there are more than 32 ns-bindings";
		why = why ?: attributes_copy(copy, binding, attributes);
	}
	return why;
}

static const char *filter_add(xmlNode *set, const xmlNode *given)
{
	static const char *const attributes[] = { "id", "uri", "domain", "enabled", NULL };
	xmlNode *filter = element_add(set, "filter", NULL);
	const char *why = attributes_copy(filter, given, attributes) ?: bindings_copy(filter, given->parent);
	size_t rules = 0;

	for_each_element(part, given)
		why = why ?: part_copy(filter, part, &rules);
	if (xmlChildElementCount(set) > FILTER_LIMIT)
		return "there are more than 16 filters";
	return why;
}

static const char *filter_merge(xmlNode *set, const xmlNode *given)
{
	bool has_rules = element_child(given, "what") || element_child(given, "trigger");
	const char *id = element_get(given, "id");
	xmlNode *earlier = NULL;

	if (!id)
		return "a filter has no id";
	if (element_get(given, "uri") && element_get(given, "domain"))
		return "a filter has both a uri and a domain";
	for_each_element(filter, set)
		if (element_has(filter, "id", id))
			earlier = filter;
	if (earlier && !has_rules && !is_true(given, "remove")) {
		element_set(earlier, "enabled", is_enabled(given) ? "true" : "false");
		return NULL;
	}
	if (earlier)
		element_remove(earlier);
	return is_true(given, "remove") ? NULL : filter_add(set, given);
}

static bool names_resource(const char *uri, const char *resource)
{
	struct uri a;
	struct uri b;

	return uri && resource && uri_parse(&a, uri) && uri_parse(&b, resource) && uri_may_be_same(&a.url, &b.url);
}

static bool same_target(const xmlNode *a, const xmlNode *b)
{
	if (element_get(a, "uri") || element_get(b, "uri"))
		return names_resource(element_get(a, "uri"), element_get(b, "uri"));
	return su_casematch(element_get(a, "domain"), element_get(b, "domain"));
}

static const char *set_merge(xmlNode *set, const xmlNode *given)
{
	const char *why = NULL;

	if (!xml_is(given, NS_FILTER, "filter-set") || !element_child(given, "filter"))
		return "the body is no filter-set with a filter";
	for_each_element(filter, given)
		if (!why && xml_is(filter, NS_FILTER, "filter"))
			why = filter_merge(set, filter);
	for_each_element(filter, set)
		for (const xmlNode *other = filter->next; other && !why; other = other->next)
			if (same_target(filter, other))
				why = "two filters are for one resource or domain";
	return why;
}

static size_t filter_weight(const xmlNode *filter)
{
	size_t weight = 0;

	for_each_element(part, filter)
		for_each_element(rule, part)
			if (is_rule(part, rule))
				weight += FILTER_EXPRESSION_WEIGHT +
					  (rule->children ? xmlStrlen(rule->children->content) : 0);
	return weight;
}

/* The loop that writes a NOTIFY also answers the switch. */
static const char *set_check_weight(const xmlNode *set, size_t documents)
{
	for_each_element(filter, set) {
		if (filter_weight(filter) > FILTER_WEIGHT_LIMIT)
			return "a filter's expressions are too long in all";
		if (filter_weight(filter) * documents > FILTER_NOTIFY_WEIGHT_LIMIT)
			return "a filter's expressions are too long for a list of this many members";
	}
	return NULL;
}

xmlDoc *filters_merge(const xmlDoc *current, const struct sip_body *body, size_t documents, int *status,
		      char why[XML_WHY_SIZE])
{
	xmlDoc *given = xml_read(body->data, body->len, body->charset, why);
	const char *fault;
	xmlDoc *merged;

	*status = given ? 488 : 400;
	if (!given)
		return NULL;
	merged = current ? xmlCopyDoc((xmlDoc *)current, 1) : document_new(NS_FILTER, "filter-set")->doc;
	fault = set_merge(xmlDocGetRootElement(merged), xmlDocGetRootElement(given))
			?: set_check_weight(xmlDocGetRootElement(merged), documents);
	xmlFreeDoc(given);
	if (!fault)
		return merged;
	snprintf(why, XML_WHY_SIZE, "%s", fault);
	xmlFreeDoc(merged);
	return NULL;
}

/* 0 if the filter is not for the resource, and the higher the more closely it names it. */
static int closeness(const xmlNode *filter, const char *resource, const char *subscribed)
{
	const char *domain = element_get(filter, "domain");
	const char *uri = element_get(filter, "uri");
	struct uri parsed;

	if (names_resource(uri, resource))
		return 3;
	if (domain)
		return uri_parse(&parsed, resource) && su_casematch(parsed.url.url_host, domain) ? 2 : 0;
	return !uri || names_resource(uri, subscribed);
}

const xmlNode *filters_choose(const xmlDoc *filters, const char *resource, const char *subscribed)
{
	const xmlNode *chosen = NULL;
	int best = 0;

	for_each_element(filter, filters ? xmlDocGetRootElement(filters) : NULL) {
		int fit = is_enabled(filter) ? closeness(filter, resource, subscribed) : 0;

		if (fit > best) {
			best = fit;
			chosen = filter;
		}
	}
	return chosen;
}
