/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/vectors/expectation.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include <osmocom/core/talloc.h>

#include "gw/text_file.h"

#define NAME_SEPARATORS " -_"

struct search {
	const char *wanted;
	char *found; /* the values that did not match, for the message */
};

/* Where the field's first name ends, if that is `name`. Case, spaces, hyphens and underscores do not count. */
static const char *match_name(const char *field, const char *name)
{
	for (;; field++, name++) {
		field += strspn(field, NAME_SEPARATORS);
		name += strspn(name, NAME_SEPARATORS);
		if (!*name)
			return !*field || *field == '.' ? field : NULL;
		if (tolower((unsigned char)*field) != tolower((unsigned char)*name))
			return NULL;
	}
}

static bool text_matches(const char *wanted, const char *text)
{
	const char *rest = match_name(wanted, text);

	/* A number may be expected without its mark of being international. */
	if (text[0] == '+' && strcmp(wanted, text + 1) == 0)
		return true;
	if (strncasecmp(wanted, "0x", 2) == 0 && strcasecmp(wanted + 2, text) == 0)
		return true;
	return isalpha((unsigned char)text[0]) ? rest && !*rest : strcasecmp(wanted, text) == 0;
}

static bool leaf_matches(struct search *search, json_t *leaf)
{
	char *dump = json_is_string(leaf) ? NULL : json_dumps(leaf, JSON_ENCODE_ANY);
	const char *text = dump ?: json_string_value(leaf);
	bool matches = text_matches(search->wanted, text);

	search->found = talloc_asprintf_append(search->found, "%s%s", search->found[0] ? ", " : "", text);
	free(dump);
	return matches;
}

/* Each name of a dotted field lies somewhere below the one before, and the value anywhere below the last. */
static bool search_below(struct search *search, json_t *node, const char *field)
{
	const char *name;
	json_t *child;
	size_t i;

	json_array_foreach(node, i, child)
		if (search_below(search, child, field))
			return true;
	json_object_foreach(node, name, child) {
		const char *rest = *field ? match_name(field, name) : NULL;

		if (search_below(search, child, rest ? rest + (*rest == '.') : field))
			return true;
	}
	return !*field && !json_is_array(node) && !json_is_object(node) && leaf_matches(search, node);
}

bool expectation_is_pairs(const char *text)
{
	bool any = false;

	while (*(text += strspn(text, "; "))) {
		size_t name_len = strcspn(text, "=;");

		if (!name_len || text[name_len] != '=')
			return false;
		text += strcspn(text, ";");
		any = true;
	}
	return any;
}

const char *expectation_check(void *ctx, const char *pairs, json_t *rows)
{
	char *cursor = talloc_strdup(ctx, pairs), *pair;

	while ((pair = strsep(&cursor, ";"))) {
		const char *field = text_trim(strsep(&pair, "="));
		struct search search = { pair ? text_trim(pair) : NULL, talloc_strdup(ctx, "") };

		/* An empty value also expects a field to be absent. */
		if (!pair || search_below(&search, rows, field) || (!search.wanted[0] && !search.found[0]))
			continue;
		if (!search.found[0])
			return talloc_asprintf(ctx, "expected %s=%s, but it has no such field", field, search.wanted);
		return talloc_asprintf(ctx, "expected %s=%s, but found %s", field, search.wanted, search.found);
	}
	return NULL;
}
