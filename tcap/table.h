/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A table that traffic can grow: hash lookup, a limit and an expiry. Entries are embedded in their owners. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <osmocom/core/linuxlist.h>

/* Every `now` and every duration below the SIP side is in microseconds. */
#define MSEC INT64_C(1000)
#define SECOND (1000 * MSEC)
#define MINUTE (60 * SECOND)
#define HOUR (60 * MINUTE)

struct table_entry {
	struct hlist_node bucket;
	struct llist_head age;
	uint64_t hash;
	int64_t touched;
};

enum table_loss {
	TABLE_EXPIRED,
	TABLE_FULL, /* the entry idle for longest made room for a new one */
};

struct table_config {
	size_t limit;
	int64_t lifetime; /* since the last touch; 0 is for ever */
	/* Counts the loss and frees the owner. The entry is already out of the table. */
	void (*lost)(void *priv, struct table_entry *entry, enum table_loss why);
	void *priv;
};

struct table {
	struct table_config config;
	void *ctx;
	struct hlist_head *buckets;
	size_t mask;
	size_t count;
	struct llist_head by_age; /* oldest first */
};

/* The buckets belong to the talloc context `ctx`. */
void table_init(struct table *table, void *ctx, const struct table_config *config);

/* Keyed for each process, so that traffic cannot aim at one bucket. Chain through `seed` for several fields. */
uint64_t table_hash(const void *key, size_t len, uint64_t seed);
uint64_t table_hash_text(const char *text, uint64_t seed);

void table_add(struct table *table, struct table_entry *entry, uint64_t hash, int64_t now);
/* Does nothing to an entry that is zeroed or already out. */
void table_del(struct table *table, struct table_entry *entry);
void table_touch(struct table *table, struct table_entry *entry, int64_t now);
void table_expire(struct table *table, int64_t now);
struct table_entry *table_oldest(const struct table *table);

/* Visits the owners that may have this hash; the caller compares keys. */
#define table_for_each_possible(table, owner, member, hash) \
	hlist_for_each_entry(owner, &(table)->buckets[(hash) & (table)->mask], member.bucket) /* NOLINT */

/* Visits every owner, oldest first. */
#define table_for_each(table, owner, member) llist_for_each_entry(owner, &(table)->by_age, member.age) /* NOLINT */
