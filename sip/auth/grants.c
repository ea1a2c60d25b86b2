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

static struct grant *grant_of(struct index_node *node)
{
	return container_of(node, struct grant, node);
}

/* The key is kept behind the written form, in the same allocation. */
static void grant_index(struct grants *grants, struct grant *grant)
{
	size_t written_size = strlen(grant->written) + 1;
	char *stored = grant->written + written_size;
	struct key key;

	key_of_pattern(&key, grants, grant->written, grant->is_prefix);
	osmo_strlcpy(stored, key.text, written_size + KEY_GROWTH);
	index_add(&grants->index, grants, &grant->node, stored);
	if (grant->is_prefix) {
		size_t len = strlen(stored) - 1;

		grants->prefix_lengths[len / 64] |= UINT64_C(1) << len % 64;
	}
}

struct grants *grants_alloc(void *ctx, const struct numbering *plan)
{
	struct grants *grants = talloc_zero(ctx, struct grants);

	OSMO_ASSERT(grants);
	INIT_LLIST_HEAD(&grants->list);
	grants->plan = plan;
	return grants;
}

void grants_renumber(struct grants *grants)
{
	struct grant *grant;

	llist_for_each_entry(grant, &grants->list, entry) {
		index_del(&grants->index, &grant->node);
		grant_index(grants, grant);
	}
}

static struct grant *grant_as_written(const struct grants *grants, const struct number *pattern, bool is_prefix)
{
	struct key key;

	key_of_pattern(&key, grants, pattern->text, is_prefix);
	for (struct index_node *node = index_find(&grants->index, key.text); node; node = index_find_next(node))
		if (strcmp(grant_of(node)->written, pattern->text) == 0)
			return grant_of(node);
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
	for (struct index_node *node = index_find(&grants->index, key.text), *next; node; node = next) {
		struct grant *grant = grant_of(node);

		next = index_find_next(node);
		found = true;
		grant->rights &= ~rights;
		if (grant->rights)
			continue;
		index_del(&grants->index, node);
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
	for (struct index_node *node = index_find(&grants->index, key.text); node; node = index_find_next(node))
		rights |= grant_of(node)->rights;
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
