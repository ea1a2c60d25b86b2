/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A hash index by text for what the configuration holds. Nodes are embedded in their owners; keys may repeat. */
#pragma once

#include <stddef.h>
#include <stdint.h>

struct index_node {
	struct index_node *next;
	const char *key; /* the owner's */
	uint64_t hash;
};

/* All zeros is an empty index. */
struct index {
	struct index_node **buckets;
	size_t size;
	size_t count;
};

/* The buckets belong to the talloc context `ctx`. */
void index_add(struct index *index, void *ctx, struct index_node *node, const char *key);
void index_del(struct index *index, struct index_node *node);

struct index_node *index_find(const struct index *index, const char *key);
/* Another node with the same key, or NULL. */
struct index_node *index_find_next(const struct index_node *node);
