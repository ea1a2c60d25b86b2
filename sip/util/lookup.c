/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/util/lookup.h"

#include <stdlib.h>
#include <string.h>

#include <xxhash.h>

#include "sip/util/pool.h"
#include "sip/util/random.h"

#define FIRST_SIZE 64
#define PREFETCH 16
#define BUCKETS_BETWEEN_PAUSES 64

uint64_t lookup_hash(const void *key, size_t len, uint64_t seed)
{
	static uint64_t secret;

	if (!secret)
		secret = random_u64();
	return XXH3_64bits_withSeed(key, len, secret ^ seed);
}

uint64_t lookup_hash_string(const char *key, uint64_t seed)
{
	return lookup_hash(key, strlen(key), seed);
}

static struct lookup_entry *entry_of(struct hlist_node *node)
{
	return node ? container_of(node, struct lookup_entry, node) : NULL;
}

static void link_entry(struct lookup_entry *entry, void *priv)
{
	struct lookup *lookup = priv;

	hlist_add_head(&entry->node, &lookup->buckets[entry->hash & (lookup->size - 1)]);
}

static void grow(struct lookup *lookup)
{
	struct lookup old = *lookup;

	lookup->size = old.size ? 2 * old.size : FIRST_SIZE;
	lookup->buckets = pool_alloc_table(lookup->size * sizeof(*lookup->buckets));
	lookup_walk(&old, link_entry, lookup);
	free(old.buckets);
}

void lookup_add(struct lookup *lookup, struct lookup_entry *entry, uint64_t hash)
{
	if (lookup->count == lookup->size)
		grow(lookup);
	entry->hash = hash;
	link_entry(entry, lookup);
	lookup->count++;
}

void lookup_del(struct lookup *lookup, struct lookup_entry *entry)
{
	if (hlist_unhashed(&entry->node))
		return;
	hlist_del_init(&entry->node);
	lookup->count--;
}

void lookup_free(struct lookup *lookup)
{
	free(lookup->buckets);
	*lookup = (struct lookup){ 0 };
}

static struct lookup_entry *seek(struct hlist_node *node, uint64_t hash)
{
	while (node && entry_of(node)->hash != hash)
		node = node->next;
	return entry_of(node);
}

struct lookup_entry *lookup_first(const struct lookup *lookup, uint64_t hash)
{
	return lookup->size ? seek(lookup->buckets[hash & (lookup->size - 1)].first, hash) : NULL;
}

struct lookup_entry *lookup_next(const struct lookup_entry *entry)
{
	return seek(entry->node.next, entry->hash);
}

void lookup_walk_paced(struct lookup *lookup, void (*visit)(struct lookup_entry *entry, void *priv), void *priv,
		       void (*pause)(void))
{
	const size_t first_size = lookup->size;

	for (size_t i = 0; i < first_size; i++) {
		if (pause && i % BUCKETS_BETWEEN_PAUSES == 0)
			pause();
		/* In a large table each entry is a cache miss. */
		if (i + PREFETCH < lookup->size)
			__builtin_prefetch(lookup->buckets[i + PREFETCH].first);
		/* If the table has grown, these are the buckets that the old one has split into. */
		for (size_t bucket = i; bucket < lookup->size; bucket += first_size) {
			for (struct hlist_node *node = lookup->buckets[bucket].first, *next; node; node = next) {
				next = node->next;
				visit(entry_of(node), priv);
			}
		}
	}
}

void lookup_walk(struct lookup *lookup, void (*visit)(struct lookup_entry *entry, void *priv), void *priv)
{
	lookup_walk_paced(lookup, visit, priv, NULL);
}
