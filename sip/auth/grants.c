/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/auth/grants.h"

#include <string.h>

#include <talloc.h>

#include <osmocom/core/utils.h>

#define PREFIX_MARK '>' /* not `*`, which is also a digit */
#define KEY_GROWTH 5	/* `+`, a country code and the mark */

/* The normal form, marked if it is a prefix. */
struct key {
	char text[sizeof(struct number) + 1];
};

static void key_make(struct key *key, const char *normal, size_t len, bool is_prefix)
{
	memcpy(key->text, normal, len);
	key->text[len] = is_prefix ? PREFIX_MARK : '\0';
	key->text[len + 1] = '\0';
}

static void key_of_pattern(struct key *key, const struct grants *grants, const char *written, bool is_prefix)
{
	struct number normal;

	OSMO_STRLCPY_ARRAY(normal.text, written);
	number_normalise(&normal, &normal, grants->plan);
	key_make(key, normal.text, strlen(normal.text), is_prefix);
}

/* It is kept behind the written form, in the same allocation. */
static char *grant_key(struct grant *grant)
{
	return grant->written + strlen(grant->written) + 1;
}

/* The first grant with this key, or the next after `grant`. One number may be written in several forms. */
static struct grant *grant_find(const struct grants *grants, const struct key *key, const struct grant *grant)
{
	struct lookup_entry *entry =
		grant ? lookup_next(&grant->by_key) : lookup_first(&grants->by_key, lookup_hash_string(key->text, 0));

	while (entry && strcmp(grant_key(container_of(entry, struct grant, by_key)), key->text) != 0)
		entry = lookup_next(entry);
	return entry ? container_of(entry, struct grant, by_key) : NULL;
}

static void grant_index(struct grants *grants, struct grant *grant)
{
	char *stored = grant_key(grant);
	struct key key;

	key_of_pattern(&key, grants, grant->written, grant->is_prefix);
	osmo_strlcpy(stored, key.text, stored - grant->written + KEY_GROWTH);
	lookup_add(&grants->by_key, &grant->by_key, lookup_hash_string(stored, 0));
	if (grant->is_prefix) {
		size_t len = strlen(stored) - 1;

		grants->prefix_lengths[len / 64] |= UINT64_C(1) << len % 64;
	}
}

static int grants_destroy(struct grants *grants)
{
	lookup_free(&grants->by_key);
	return 0;
}

struct grants *grants_alloc(void *ctx, const struct numbering *plan)
{
	struct grants *grants = talloc_zero(ctx, struct grants);

	OSMO_ASSERT(grants);
	INIT_LLIST_HEAD(&grants->list);
	grants->plan = plan;
	talloc_set_destructor(grants, grants_destroy);
	return grants;
}

void grants_renumber(struct grants *grants)
{
	struct grant *grant;

	llist_for_each_entry(grant, &grants->list, entry) {
		lookup_del(&grants->by_key, &grant->by_key);
		grant_index(grants, grant);
	}
}

static struct grant *grant_as_written(const struct grants *grants, const struct number *pattern, bool is_prefix)
{
	struct key key;

	key_of_pattern(&key, grants, pattern->text, is_prefix);
	for (struct grant *grant = NULL; (grant = grant_find(grants, &key, grant));)
		if (strcmp(grant->written, pattern->text) == 0)
			return grant;
	return NULL;
}

void grants_add(struct grants *grants, const struct number *pattern, bool is_prefix, unsigned int rights)
{
	struct grant *grant = grant_as_written(grants, pattern, is_prefix);
	size_t size = strlen(pattern->text) + 1;

	if (!grant) {
		grant = talloc_zero_size(grants, sizeof(*grant) + 2 * size + KEY_GROWTH);
		OSMO_ASSERT(grant);
		memcpy(grant->written, pattern->text, size);
		grant->is_prefix = is_prefix;
		llist_add_tail(&grant->entry, &grants->list);
		grant_index(grants, grant);
	}
	grant->rights |= rights;
}

bool grants_revoke(struct grants *grants, const struct number *pattern, bool is_prefix, unsigned int rights)
{
	bool found = false;
	struct key key;

	key_of_pattern(&key, grants, pattern->text, is_prefix);
	for (struct grant *grant = grant_find(grants, &key, NULL), *next; grant; grant = next) {
		next = grant_find(grants, &key, grant);
		found = true;
		grant->rights &= ~rights;
		if (grant->rights)
			continue;
		lookup_del(&grants->by_key, &grant->by_key);
		llist_del(&grant->entry);
		talloc_free(grant);
	}
	return found;
}

static unsigned int rights_at(const struct grants *grants, const char *normal, size_t len, bool is_prefix)
{
	unsigned int rights = 0;
	struct key key;

	key_make(&key, normal, len, is_prefix);
	for (struct grant *grant = NULL; (grant = grant_find(grants, &key, grant));)
		rights |= grant->rights;
	return rights;
}

unsigned int grants_lookup(const struct grants *grants, const struct number *normal, bool is_prefix)
{
	size_t len = strlen(normal->text);
	unsigned int rights = is_prefix ? 0 : rights_at(grants, normal->text, len, false);

	for (size_t i = 0; i <= len; i++)
		if (grants->prefix_lengths[i / 64] >> i % 64 & 1)
			rights |= rights_at(grants, normal->text, i, true);
	return rights;
}
