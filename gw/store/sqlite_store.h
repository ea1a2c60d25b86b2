/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The store (sip/store.h) in a SQLite file. Its callbacks run from libosmocore's event loop. */
#pragma once

#include "sip/store.h"

/* The most that waits in memory for a slow or full disk. Removals are small and matter more, so they get more room. */
#define STORE_QUEUE_PUTS ((size_t)16 << 20)
#define STORE_QUEUE_REMOVALS ((size_t)64 << 20)

/* Returns NULL with a message that names the file in `why`; both belong to `ctx`.
 * Freeing the store (talloc) commits what is left, and calls no callback. */
struct store *sqlite_store_open(void *ctx, const char *path, char **why);

/* For shutdown: blocks until every change so far has had its commit tried, and its callback run. */
void sqlite_store_drain(struct store *store);

/* NULL, or why the last commit failed. */
const char *sqlite_store_fault(const struct store *store);
