/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "asn1/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <osmocom/core/utils.h>

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define BLOCK_FOR_EACH_VALUE
#endif
#endif

/* Under ASan every value gets a block of its own, so that overruns and stale pointers are still caught. */
#if defined(__SANITIZE_ADDRESS__) || defined(BLOCK_FOR_EACH_VALUE)
#define BLOCK_SIZE 0
#else
#define BLOCK_SIZE 65536
#endif

struct asn1_block {
	struct asn1_block *below;
	size_t size;
	size_t used;
	uint8_t data[];
};

/* Stands before each value, for asn1_resize(). Its own size is the alignment. */
struct value_header {
	uint64_t size;
};

static struct asn1_block *top;
static struct asn1_block *spare; /* so that an ordinary message costs no malloc() */

static void push_block(size_t needed)
{
	size_t size = OSMO_MAX(needed, (size_t)BLOCK_SIZE);
	struct asn1_block *block = size == BLOCK_SIZE ? spare : NULL;

	if (block)
		spare = NULL;
	else
		block = malloc(sizeof(*block) + size);
	OSMO_ASSERT(block);
	block->below = top;
	block->size = size;
	block->used = 0;
	top = block;
}

void *asn1_new(size_t size)
{
	size_t needed = sizeof(struct value_header) + size;
	struct value_header *header;

	if (!top || top->used + needed > top->size)
		push_block(needed);
	header = (struct value_header *)(top->data + top->used);
	header->size = size;
	top->used += (needed + sizeof(*header) - 1) & ~(sizeof(*header) - 1);
	return memset(header + 1, 0, size);
}

void *asn1_resize(void *old, size_t size)
{
	void *value = asn1_new(size);

	if (old)
		memcpy(value, old, OSMO_MIN(size, ((const struct value_header *)old)[-1].size));
	return value;
}

struct asn1_mark asn1_mark(void)
{
	return (struct asn1_mark){ .block = top, .used = top ? top->used : 0 };
}

void asn1_release(struct asn1_mark mark)
{
	while (top != mark.block) {
		struct asn1_block *block = top;

		top = block->below;
		if (!spare && block->size == BLOCK_SIZE)
			spare = block;
		else
			free(block);
	}
	if (top)
		top->used = mark.used;
}
