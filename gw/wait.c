/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/wait.h"

#include <unistd.h>

#include <osmocom/core/select.h>

#include "gw/gateway.h"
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

void wait_and_dispatch(struct wait *wait)
{
	switch (wait->step) {
	case WAIT_BLOCK:
		if (!osmo_select_main_ctx(0))
			break;
		if (wait->plain_turns)
			wait->plain_turns--;
		else
			wait->step = WAIT_DRAIN;
		break;
	case WAIT_DRAIN:
		wait->step = osmo_select_main_ctx(1) ? WAIT_DRAIN : WAIT_GATHER;
		break;
	case WAIT_GATHER:
		gather(wait);
		break;
	}
}
