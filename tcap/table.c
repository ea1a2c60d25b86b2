/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/table.h"

#include <string.h>
#include <sys/random.h>
#include <talloc.h>
#include <xxhash.h>

#include <osmocom/core/utils.h>

#define FIRST_BUCKETS 64

void table_init(struct table *table, void *ctx, const struct table_config *config)
{
	*table = (struct table){ .config = *config, .ctx = ctx, .mask = FIRST_BUCKETS - 1 };
	table->buckets = talloc_zero_array(ctx, struct hlist_head, FIRST_BUCKETS);
	OSMO_ASSERT(table->buckets);
	INIT_LLIST_HEAD(&table->by_age);
}

uint64_t table_hash(const void *key, size_t len, uint64_t seed)
{
	static uint64_t secret;

	if (!secret && getrandom(&secret, sizeof(secret), 0) != sizeof(secret))
		secret = (uintptr_t)&secret;
	return XXH3_64bits_withSeed(key, len, secret ^ seed);
}

uint64_t table_hash_text(const char *text, uint64_t seed)
{
	return table_hash(text, strlen(text), seed);
}

static void table_grow(struct table *table)
{
	size_t size = 2 * (table->mask + 1);
	struct hlist_head *buckets = talloc_zero_array(table->ctx, struct hlist_head, size);
	struct table_entry *entry;

	if (!buckets)
		return; /* longer chains still work */
	llist_for_each_entry(entry, &table->by_age, age)
		hlist_add_head(&entry->bucket, &buckets[entry->hash & (size - 1)]);
	talloc_free(table->buckets);
	table->buckets = buckets;
	table->mask = size - 1;
}

static void table_lose(struct table *table, struct table_entry *entry, enum table_loss why)
{
	table_del(table, entry);
	table->config.lost(table->config.priv, entry, why);
}

void table_add(struct table *table, struct table_entry *entry, uint64_t hash, int64_t now)
{
	if (table->count && table->count >= table->config.limit)
		table_lose(table, table_oldest(table), TABLE_FULL);
	/* Half empty, since each entry passed in a chain is a cache miss. */
	if (table->count > table->mask / 2)
		table_grow(table);
	entry->hash = hash;
	entry->touched = now;
	hlist_add_head(&entry->bucket, &table->buckets[hash & table->mask]);
	llist_add_tail(&entry->age, &table->by_age);
	table->count++;
}

void table_del(struct table *table, struct table_entry *entry)
{
	if (hlist_unhashed(&entry->bucket))
		return;
	hlist_del_init(&entry->bucket);
	llist_del(&entry->age);
	table->count--;
}

void table_touch(struct table *table, struct table_entry *entry, int64_t now)
{
	entry->touched = now;
	llist_move_tail(&entry->age, &table->by_age);
}

struct table_entry *table_oldest(const struct table *table)
{
	return table->count ? llist_first_entry(&table->by_age, struct table_entry, age) : NULL;
}

void table_expire(struct table *table, int64_t now)
{
	struct table_entry *entry;

	if (!table->config.lifetime)
		return;
	while ((entry = table_oldest(table)) && now - entry->touched >= table->config.lifetime)
		table_lose(table, entry, TABLE_EXPIRED);
}
