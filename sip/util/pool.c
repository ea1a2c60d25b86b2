/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/util/pool.h"

#include <string.h>
#include <sys/mman.h>

#include "sip/util/memory.h"

#define HUGE_PAGE ((size_t)2 << 20)
#define GRAIN 8

/* ASan can watch only what comes from malloc(). */
#if defined(__SANITIZE_ADDRESS__) || defined(WITH_LIBFUZZER)
#define BLOCK_MOST 0
#else
#define BLOCK_MOST 320
#endif

static struct {
	void *freed[1 + BLOCK_MOST / GRAIN]; /* for each size; a free block points to the next */
	char *unused;
	size_t unused_len;
} pool;

static void *huge_alloc(size_t size)
{
	void *pages = aligned_alloc(HUGE_PAGE, size);

	if (!pages)
		abort();
	madvise(pages, size, MADV_HUGEPAGE);
	return pages;
}

void *pool_alloc(size_t size)
{
	size_t grains = (size + GRAIN - 1) / GRAIN;
	void *block;

	if (!size || size > BLOCK_MOST)
		return must_alloc(size);
	block = pool.freed[grains];
	if (block) {
		pool.freed[grains] = *(void **)block;
		return block;
	}
	if (pool.unused_len < grains * GRAIN) {
		/* Address space is free until it is touched, and aligning wastes some for each piece. */
		pool.unused_len = 32 * HUGE_PAGE;
		pool.unused = huge_alloc(pool.unused_len);
	}
	block = pool.unused;
	pool.unused += grains * GRAIN;
	pool.unused_len -= grains * GRAIN;
	return block;
}

void pool_free(void *block, size_t size)
{
	size_t grains = (size + GRAIN - 1) / GRAIN;

	if (!block || !size || size > BLOCK_MOST) {
		free(block);
		return;
	}
	*(void **)block = pool.freed[grains];
	pool.freed[grains] = block;
}

void *pool_alloc_table(size_t size)
{
	return size % HUGE_PAGE ? must_alloc_zeroed(1, size) : memset(huge_alloc(size), 0, size);
}
