/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Timers on the monotonic clock, small enough to give one to each of a million subscriptions. Osmocom's take 80 bytes
 * and follow the wall clock. Times are in microseconds. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SIP_MSEC INT64_C(1000)
#define SIP_SECOND (1000 * SIP_MSEC)
#define SIP_NEVER INT64_MAX

/* The monotonic and the wall clock. Tests replace both through osmo_clock_override_enable(). */
int64_t monotonic_now(void);
int64_t wall_now(void);

/* A place in a queue of deadlines, embedded in its owner. All zeros is not queued. */
struct deadline {
	uint32_t slot;
};

/* A binary heap. All zeros is empty. */
struct deadlines {
	struct deadline_slot *slots;
	size_t count;
	size_t size;
};

/* Queues it, or moves it. */
void deadline_set(struct deadlines *queue, struct deadline *deadline, int64_t due);
void deadline_clear(struct deadlines *queue, struct deadline *deadline);
/* SIP_NEVER if it is not queued. */
int64_t deadline_due(const struct deadlines *queue, const struct deadline *deadline);
int64_t deadlines_next(const struct deadlines *queue);
/* Takes out the earliest, if it is due. */
struct deadline *deadlines_pop(struct deadlines *queue, int64_t now);
void deadlines_free(struct deadlines *queue);

/* A deadline that calls a function. sip/stack/stack.h runs these. */
struct sip_timer {
	struct deadline deadline;
	void (*fire)(struct sip_timer *timer);
};

static inline bool sip_timer_running(const struct sip_timer *timer)
{
	return timer->deadline.slot != 0;
}
