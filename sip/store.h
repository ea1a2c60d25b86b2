/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Where the SIP side keeps what must outlive the process. The store knows nothing of a record's contents. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The store keeps these values: add at the end, and name the table in gw/store/file.c. */
enum store_kind {
	STORE_NOTIFIER = 1, /* one record, which counts the starts */
	STORE_SUBSCRIPTION,
	STORE_PUBLICATION,
	STORE_BINDING,
	STORE_CALL_LOG,
	STORE_LINE_SETTINGS,
	STORE_MOBILE,
	STORE_HLR_MARK,
	STORE_KIND_END,
};

/* Kind and id are the key. `data` is valid only during the call that passes it. */
struct store_record {
	enum store_kind kind;
	int64_t id; /* new ones mostly ascend */
	const void *data;
	size_t len;
};

/* Says whether a change is on disk. Called exactly once, from the event loop, never from within put() or remove(),
 * and in the order of the changes. It may make further changes. */
typedef void store_done_cb(void *priv, bool committed);

typedef void store_load_cb(void *priv, const struct store_record *record);

/* An implementation embeds this. Changes never block, and take effect in order. `done` may be NULL. */
struct store {
	/* Adds or replaces. */
	void (*put)(struct store *store, const struct store_record *record, store_done_cb *done, void *priv);
	/* A removal that cannot be committed is tried again with later changes. */
	void (*remove)(struct store *store, enum store_kind kind, int64_t id, store_done_cb *done, void *priv);
	/* For start-up: blocks, and gives each record of a kind by ascending id. `each` may make changes.
	 * Returns 0 or a negative errno. */
	int (*load)(struct store *store, enum store_kind kind, store_load_cb *each, void *priv);
};
