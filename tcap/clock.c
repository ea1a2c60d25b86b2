/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/clock.h"

#include <osmocom/core/timer.h>

#include "tcap/table.h"

int64_t clock_now(void)
{
	struct timespec now;

	osmo_clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SECOND + now.tv_nsec / 1000;
}
