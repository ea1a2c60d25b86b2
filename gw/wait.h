/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How the event loop waits. Under steady traffic, being woken for each message costs more than handling it, so the loop
 * lets messages gather for half a millisecond. It stops doing so while that gathers too few. */
#pragma once

/* All zeros at first. */
struct wait {
	enum {
		WAIT_BLOCK,
		WAIT_DRAIN, /* there was work: look for more without sleeping */
		WAIT_GATHER,
	} step;
	unsigned int poor_gatherings; /* in a row */
	unsigned int plain_turns;     /* to go before gathering is tried again */
};

/* One osmo_select_main_ctx(). */
void wait_and_dispatch(struct wait *wait);
