/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How long things took, in the buckets that Prometheus wants. All zeros is an empty histogram. */
#pragma once

#include <stdint.h>

#define HISTOGRAM_BOUNDS 16

/* Upper bounds, in microseconds. */
extern const int64_t histogram_bounds[HISTOGRAM_BOUNDS];

struct histogram {
	uint64_t buckets[HISTOGRAM_BOUNDS + 1]; /* not cumulative; the last has no bound */
	uint64_t sum;
};

void histogram_add(struct histogram *histogram, int64_t microseconds);
