/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/util/timer.h"

#include <time.h>

#include <osmocom/core/timer.h>

#include "sip/util/memory.h"

/* Slots count from 1, so that slot n has the children 2n and 2n + 1. */
struct deadline_slot {
	int64_t due;
	struct deadline *deadline;
};

static int64_t read_clock(clockid_t clock)
{
	struct timespec time;

	osmo_clock_gettime(clock, &time);
	return time.tv_sec * SIP_SECOND + time.tv_nsec / 1000;
}

int64_t monotonic_now(void)
{
	return read_clock(CLOCK_MONOTONIC);
}

int64_t wall_now(void)
{
	return read_clock(CLOCK_REALTIME);
}

static void place(struct deadlines *queue, size_t slot, struct deadline_slot entry)
{
	queue->slots[slot] = entry;
	entry.deadline->slot = slot;
}

/* Puts `entry` where it belongs, starting from a free slot. */
static void settle(struct deadlines *queue, size_t slot, struct deadline_slot entry)
{
	for (; slot > 1 && queue->slots[slot / 2].due > entry.due; slot /= 2)
		place(queue, slot, queue->slots[slot / 2]);
	for (size_t child = 2 * slot; child <= queue->count; child = 2 * slot) {
		if (child < queue->count && queue->slots[child + 1].due < queue->slots[child].due)
			child++;
		if (queue->slots[child].due >= entry.due)
			break;
		place(queue, slot, queue->slots[child]);
		slot = child;
	}
	place(queue, slot, entry);
}

void deadline_set(struct deadlines *queue, struct deadline *deadline, int64_t due)
{
	if (!deadline->slot) {
		if (queue->count + 1 >= queue->size) {
			queue->size = 2 * queue->size + 64;
			queue->slots = must_realloc(queue->slots, queue->size * sizeof(*queue->slots));
		}
		deadline->slot = ++queue->count;
	}
	settle(queue, deadline->slot, (struct deadline_slot){ due, deadline });
}

void deadline_clear(struct deadlines *queue, struct deadline *deadline)
{
	struct deadline_slot last;

	if (!deadline->slot)
		return;
	last = queue->slots[queue->count--];
	if (last.deadline != deadline)
		settle(queue, deadline->slot, last);
	deadline->slot = 0;
}

int64_t deadline_due(const struct deadlines *queue, const struct deadline *deadline)
{
	return deadline->slot ? queue->slots[deadline->slot].due : SIP_NEVER;
}

int64_t deadlines_next(const struct deadlines *queue)
{
	return queue->count ? queue->slots[1].due : SIP_NEVER;
}

struct deadline *deadlines_pop(struct deadlines *queue, int64_t now)
{
	struct deadline *first;

	if (!queue->count || queue->slots[1].due > now)
		return NULL;
	first = queue->slots[1].deadline;
	deadline_clear(queue, first);
	return first;
}

void deadlines_free(struct deadlines *queue)
{
	free(queue->slots);
	*queue = (struct deadlines){ 0 };
}
