/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/auth/index.h"

#include <string.h>

#include <talloc.h>
#include <xxhash.h>

#include <osmocom/core/utils.h>

#define FIRST_SIZE 4

/* Unkeyed: traffic looks keys up, but only the operator adds them. */
static uint64_t key_hash(const char *key)
{
	return XXH3_64bits(key, strlen(key));
}

static struct index_node **index_bucket(const struct index *index, uint64_t hash)
{
	return &index->buckets[hash & (index->size - 1)];
}

static void index_link(struct index *index, struct index_node *node)
{
	struct index_node **bucket = index_bucket(index, node->hash);

	node->next = *bucket;
	*bucket = node;
}

static void index_grow(struct index *index, void *ctx)
{
	struct index old = *index;

	index->size = old.size ? 2 * old.size : FIRST_SIZE;
	index->buckets = talloc_zero_array(ctx, struct index_node *, index->size);
	OSMO_ASSERT(index->buckets);
	for (size_t i = 0; i < old.size; i++) {
		for (struct index_node *node = old.buckets[i], *next; node; node = next) {
			next = node->next;
			index_link(index, node);
		}
	}
	talloc_free(old.buckets);
}

void index_add(struct index *index, void *ctx, struct index_node *node, const char *key)
{
	if (index->count == index->size)
		index_grow(index, ctx);
	node->key = key;
	node->hash = key_hash(key);
	index_link(index, node);
	index->count++;
}

void index_del(struct index *index, struct index_node *node)
{
	struct index_node **link = index_bucket(index, node->hash);

	while (*link != node)
		link = &(*link)->next;
	*link = node->next;
	index->count--;
}

static struct index_node *chain_find(struct index_node *node, uint64_t hash, const char *key)
{
	while (node && (node->hash != hash || strcmp(node->key, key) != 0))
		node = node->next;
	return node;
}

struct index_node *index_find(const struct index *index, const char *key)
{
	uint64_t hash = key_hash(key);

	return index->count ? chain_find(*index_bucket(index, hash), hash, key) : NULL;
}

struct index_node *index_find_next(const struct index_node *node)
{
	return chain_find(node->next, node->hash, node->key);
}
