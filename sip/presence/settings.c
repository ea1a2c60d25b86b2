/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/presence/settings.h"

#include <talloc.h>

#include <libxml/xmlstring.h>
#include <sofia-sip/su_string.h>

#include "sip/presence/uri.h"
#include "sip/stack/url.h"
#include "sip/util/lookup.h"

const char *list_uri_check(const char *text)
{
	struct uri uri;

	if (!uri_parse(&uri, text) || uri.url.url_type == url_tel || !uri.url.url_user)
		return "a list is named by a URI such as sip:team@example.net";
	return NULL;
}

const char *list_member_check(const char *written)
{
	struct number number;
	struct uri uri;
	bool is_prefix;

	if (!number_parse_pattern(&number, &is_prefix, written))
		return is_prefix ? "a member is one line, not a prefix" : NULL;
	if (!uri_parse(&uri, written) || uri.url.url_type == url_tel || !uri.url.url_user)
		return "a member is a number, or a URI such as sip:bob@example.org";
	return NULL;
}

const char *list_name_check(const char *name)
{
	return name && !xmlCheckUTF8((const xmlChar *)name) ? "the name is not UTF-8: save the file in that encoding"
							    : NULL;
}

static void member_resolve(struct resource_list *list, struct list_member *member, const char *domain,
			   const char *realm, const struct numbering *plan)
{
	struct text text = { 0 };
	struct number line;
	struct uri uri;

	member->uri = member->written;
	member->line = NULL;
	if (!uri_parse(&uri, member->written)) {
		number_parse(&line, member->written);
		uri_add_user(&text, line.text, domain);
		member->uri = talloc_strdup(list, text.data);
		text_free(&text);
	} else if (!line_from_url(&line, &uri.url) || (uri.url.url_host && !su_casematch(uri.url.url_host, realm) &&
						       !su_casematch(uri.url.url_host, domain))) {
		return;
	}
	number_normalise(&line, &line, plan);
	member->line = talloc_strdup(list, line.text);
}

void list_resolve(struct resource_list *list, const char *realm, const struct numbering *plan)
{
	struct lookup_entry *entries = talloc_zero_array(list, struct lookup_entry, list->member_count);
	struct lookup seen = { 0 };
	size_t kept = 0;
	struct uri own;

	uri_parse(&own, list->uri);
	list->user_hash = lookup_hash_string(own.url.url_user, 0);
	for (size_t i = 0; i < list->member_count; i++) {
		struct list_member *member = &list->members[i];
		uint64_t hash;

		member_resolve(list, member, own.url.url_host, realm, plan);
		hash = lookup_hash_string(member->line ?: member->uri, 0);
		if (lookup_first(&seen, hash))
			continue;
		lookup_add(&seen, &entries[kept], hash);
		list->members[kept++] = *member;
	}
	list->member_count = kept;
	lookup_free(&seen);
	talloc_free(entries);
}
