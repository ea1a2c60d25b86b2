/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/store/batch.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include <osmocom/core/utils.h>

#define FIRST_SIZE 16384

struct batch *batch_alloc(void)
{
	struct batch *batch = calloc(1, sizeof(*batch));

	OSMO_ASSERT(batch);
	return batch;
}

void batch_free(struct batch *batch)
{
	free(batch->bytes);
	free(batch);
}

size_t change_size(const struct change *change)
{
	return (sizeof(*change) + change->len + alignof(struct change) - 1) & ~(alignof(struct change) - 1);
}

void batch_add(struct batch *batch, const struct change *change, const void *data)
{
	size_t end = batch->len + change_size(change);
	struct change *copy;

	if (end > batch->size) {
		batch->size = OSMO_MAX(FIRST_SIZE, end + end / 2);
		batch->bytes = reallocarray(batch->bytes, batch->size, 1);
		OSMO_ASSERT(batch->bytes);
	}
	copy = (struct change *)(batch->bytes + batch->len);
	*copy = *change;
	if (change->len)
		memcpy(copy->data, data, change->len);
	batch->len = end;
	batch->changes++;
	batch->awaited += change->done != NULL;
}

const struct change *batch_next(const struct batch *batch, const struct change *change)
{
	size_t at = change ? (const uint8_t *)change - batch->bytes + change_size(change) : 0;

	return at < batch->len ? (const struct change *)(batch->bytes + at) : NULL;
}
