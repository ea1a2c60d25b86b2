/* SPDX-License-Identifier: GPL-3.0-or-later */
/* malloc() for what exists a million times, where talloc's header of 96 bytes would break the budget. Every such
 * table has a limit, so running out of memory aborts. */
#pragma once

#include <stdlib.h>

#include <osmocom/core/utils.h>

static inline void *must_realloc(void *old, size_t size)
{
	void *block = realloc(old, size ? size : 1);

	if (!block)
		abort();
	return block;
}

static inline void *must_alloc(size_t size)
{
	return must_realloc(NULL, size);
}
