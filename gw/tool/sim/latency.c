/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/sim/latency.h"

#include <math.h>

#include <osmocom/core/utils.h>

#define OCTAVE (1 << LATENCY_PRECISION)

/* Each power of two has OCTAVE buckets of equal width, so the first two octaves are exact. */
static unsigned int bucket_of(uint64_t value)
{
	unsigned int shift = 63 - __builtin_clzll(value | OCTAVE) - LATENCY_PRECISION;

	return shift * OCTAVE + (value >> shift);
}

static int64_t bucket_top(unsigned int bucket)
{
	unsigned int shift = bucket < OCTAVE ? 0 : bucket / OCTAVE - 1;

	return (int64_t)(((uint64_t)(bucket - shift * OCTAVE + 1) << shift) - 1);
}

void latency_add(struct latency *latency, int64_t duration)
{
	latency->buckets[bucket_of(OSMO_MAX(duration, 0))]++;
	latency->count++;
	latency->max = OSMO_MAX(latency->max, duration);
}

int64_t latency_percentile(const struct latency *latency, double percent)
{
	uint64_t rank = (uint64_t)ceil((double)latency->count * percent / 100), seen = 0;

	for (unsigned int bucket = 0; bucket < LATENCY_BUCKETS; bucket++) {
		seen += latency->buckets[bucket];
		if (seen >= rank)
			return OSMO_MIN(bucket_top(bucket), latency->max);
	}
	return latency->max;
}
