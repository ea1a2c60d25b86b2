/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Memory for the small, long-lived blocks that subscriptions are made of. They are packed into huge pages, which
 * spares most of the page faults of a restart and the TLB misses of a large table, and keeps them from breaking up
 * malloc()'s heap. A freed block waits for the next of its size; nothing returns to the system. For the event loop
 * only. */
#pragma once

#include <stddef.h>

void *pool_alloc(size_t size);
/* With the size that was asked for. NULL does nothing. */
void pool_free(void *block, size_t size);

/* Zeroed, and on huge pages if it is large. Free it with free(). */
void *pool_alloc_table(size_t size);
