/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/wait.h"

#include <unistd.h>

#include <osmocom/core/select.h>
#include <osmocom/core/timer.h>

#include "tcap/clock.h"

#define GATHER_US 500
#define WORTH_IT_US 80 /* of work: several messages */
#define POOR_IN_A_ROW 4
#define PLAIN_TURNS 256

static void gather(struct wait *wait)
{
	int64_t start;

	usleep(GATHER_US);
	start = clock_now();
	wait->step = osmo_select_main_ctx(1) ? WAIT_DRAIN : WAIT_BLOCK;
	wait->poor_gatherings = clock_now() - start < WORTH_IT_US ? wait->poor_gatherings + 1 : 0;
	/* Traffic is light, or a peer sends each message only after our answer to the last. */
	if (wait->poor_gatherings == POOR_IN_A_ROW)
		*wait = (struct wait){ .plain_turns = PLAIN_TURNS };
}

/* libosmocore rounds its time-out down to whole milliseconds, and would spin through what is left of the last. */
static void sleep_until_imminent_timer(void)
{
	const struct timeval *left;

	osmo_timers_prepare();
	left = osmo_timers_nearest();
	if (left && timerisset(left) && osmo_timers_nearest_ms() == 0)
		usleep(left->tv_usec);
}

static void block(struct wait *wait)
{
	if (!osmo_select_main_ctx(0))
		sleep_until_imminent_timer();
	else if (wait->plain_turns)
		wait->plain_turns--;
	else
		wait->step = WAIT_DRAIN;
}

void wait_and_dispatch(struct wait *wait)
{
	switch (wait->step) {
	case WAIT_BLOCK:
		block(wait);
		break;
	case WAIT_DRAIN:
		wait->step = osmo_select_main_ctx(1) ? WAIT_DRAIN : WAIT_GATHER;
		break;
	case WAIT_GATHER:
		gather(wait);
		break;
	}
}
