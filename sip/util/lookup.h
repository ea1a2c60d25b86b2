/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A hash table that grows, over entries embedded in their owners. All zeros is empty. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include <osmocom/core/linuxlist.h>

struct lookup_entry {
	struct hlist_node node;
	uint64_t hash;
};

struct lookup {
	struct hlist_head *buckets;
	size_t size; /* 0 or a power of two */
	size_t count;
};

/* Keyed for each process, so that traffic cannot aim at one bucket. Chain through `seed` for several fields. */
uint64_t lookup_hash(const void *key, size_t len, uint64_t seed);
uint64_t lookup_hash_string(const char *key, uint64_t seed);

void lookup_add(struct lookup *lookup, struct lookup_entry *entry, uint64_t hash);
/* Does nothing to an entry that is zeroed or already out. */
void lookup_del(struct lookup *lookup, struct lookup_entry *entry);
/* Frees the buckets, not the entries. */
void lookup_free(struct lookup *lookup);

/* The entries with this hash, in no order. The caller compares keys. */
struct lookup_entry *lookup_first(const struct lookup *lookup, uint64_t hash);
struct lookup_entry *lookup_next(const struct lookup_entry *entry);

/* Visits every entry. `visit` may delete the one that it is given, but must add none. */
void lookup_walk(struct lookup *lookup, void (*visit)(struct lookup_entry *entry, void *priv), void *priv);
/* The same, but now and then calls `pause`, unless that is NULL, which may add and delete any. An entry that is there
 * throughout is visited once. */
void lookup_walk_paced(struct lookup *lookup, void (*visit)(struct lookup_entry *entry, void *priv), void *priv,
		       void (*pause)(void));

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is declared here */
#define lookup_for_each(entry, lookup, hash) \
	for (struct lookup_entry *entry = lookup_first(lookup, hash); (entry); (entry) = lookup_next(entry))
/* NOLINTEND(bugprone-macro-parentheses) */
