/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Changes on their way to the disk, packed in order into one block. Batches cross threads, so they use malloc. */
#pragma once

#include <osmocom/core/linuxlist.h>

#include "sip/store.h"

#define STORE_FAULT_SIZE 200

enum change_type {
	CHANGE_PUT,
	CHANGE_REMOVE,
	CHANGE_REFUSED, /* for want of room; it only keeps its callback's place in the order */
};

struct change {
	store_done_cb *done;
	void *priv;
	int64_t id;
	uint32_t len;
	uint16_t kind;
	uint16_t type;
	uint8_t data[];
};

struct batch {
	struct llist_head list;
	uint8_t *bytes;
	size_t len;
	size_t size;
	size_t changes;
	size_t awaited; /* changes with a callback */
	/* The outcome */
	bool committed;
	char fault[STORE_FAULT_SIZE];
};

struct batch *batch_alloc(void);
void batch_free(struct batch *batch);
/* Copies `change`, and its `len` octets from `data`. */
void batch_add(struct batch *batch, const struct change *change, const void *data);
/* The first change for NULL; NULL after the last. */
const struct change *batch_next(const struct batch *batch, const struct change *change);
size_t change_size(const struct change *change);

#define batch_for_each(batch, each) \
	for (const struct change *each = NULL; ((each) = batch_next(batch, each));) /* NOLINT */
