/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/util/random.h"

#include <stdlib.h>

#include <openssl/rand.h>

#include <osmocom/core/utils.h>

uint64_t random_u64(void)
{
	/* One call of the generator costs as much as writing a NOTIFY, so it serves many. */
	static uint64_t pool[256];
	static size_t left;

	if (!left) {
		if (RAND_bytes((unsigned char *)pool, sizeof(pool)) != 1)
			abort();
		left = ARRAY_SIZE(pool);
	}
	return pool[--left];
}
