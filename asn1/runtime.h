/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Included ahead of every generated file, to fit asn1c's runtime to our use. */
#pragma once

#include <stdlib.h>

#include "asn1/arena.h"

/* The runtime formats debug text even when debugging is off, which triples the time of a decode. */
#define ASN_DEBUG(...) \
	do {           \
	} while (0)

static inline void *runtime_calloc(size_t count, size_t size)
{
	return asn1_new(count * size);
}

static inline void runtime_free(void *value)
{
	(void)value;
}

#define malloc asn1_new
#define calloc runtime_calloc
#define realloc asn1_resize
#define free runtime_free
