/* SPDX-License-Identifier: GPL-3.0-or-later */
/* For lines that add to, or remove from, an array in the configuration. */
#pragma once

#include <string.h>

#include <osmocom/core/talloc.h>

/* Puts `value` at `index`, or at the end if `index` is `count`. */
#define CONFIG_ARRAY_PUT(config, array, count, index, value)                                                \
	do {                                                                                                \
		size_t put_at = (index);                                                                    \
		if (!(array) || (count) == talloc_array_length(array))                                      \
			(array) = talloc_realloc_size(config, array, (2 * (count) + 4) * sizeof(*(array))); \
		(count) += put_at == (count);                                                               \
		(array)[put_at] = (value);                                                                  \
	} while (0)

/* Returns NULL, or the cause if `index` is past the end. */
static inline const char *config_array_remove(void *array, size_t size, size_t *count, size_t index)
{
	char *member = array;

	if (index >= *count)
		return "there is no such line";
	member += index * size;
	memmove(member, member + size, (--*count - index) * size);
	return NULL;
}

#define CONFIG_ARRAY_REMOVE(array, count, index) config_array_remove(array, sizeof(*(array)), &(count), index)
