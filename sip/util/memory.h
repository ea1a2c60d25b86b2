/* SPDX-License-Identifier: GPL-3.0-or-later */
/* malloc() for what each request or event needs, where talloc would cost too much. Every such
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

static inline void *must_alloc_zeroed(size_t count, size_t size)
{
	void *block = calloc(count, size);

	if (!block)
		abort();
	return block;
}

/* Makes an array of `room` members, of which `count` are in use, long enough for one more. */
#define MAKE_ROOM(array, count, room)                                                                \
	do {                                                                                         \
		if ((count) == (room))                                                               \
			(array) = must_realloc(array, ((room) = 2 * (room) + 4) * sizeof(*(array))); \
	} while (0)
