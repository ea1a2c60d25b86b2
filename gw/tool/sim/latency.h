/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Percentiles of any number of durations, to within 1%, in fixed memory. All zeros is empty. */
#pragma once

#include <stdint.h>

#define LATENCY_PRECISION 7 /* bits kept after a value's highest */
#define LATENCY_BUCKETS ((64 - LATENCY_PRECISION) << LATENCY_PRECISION)

struct latency {
	uint64_t count;
	int64_t max;
	uint64_t buckets[LATENCY_BUCKETS];
};

void latency_add(struct latency *latency, int64_t duration);
/* A duration that `percent` of them do not exceed. */
int64_t latency_percentile(const struct latency *latency, double percent);
