/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/chore.h"

#include <osmocom/core/timer.h>

#include "tcap/clock.h"
#include "tcap/table.h"
#include "tests/unit.h"

#define STEP 100 /* microseconds of a chore's work between two pauses */

/* A loop that always has work. */
struct loop {
	int64_t turn_time;
	int64_t last_turn;
	int64_t longest_wait;
};

static void pass(int64_t time)
{
	osmo_clock_override_add(CLOCK_MONOTONIC, time / SECOND, time % SECOND * 1000);
}

static bool busy_turn(void *priv, __attribute__((unused)) bool block)
{
	struct loop *loop = priv;

	loop->longest_wait = OSMO_MAX(loop->longest_wait, clock_now() - loop->last_turn);
	pass(loop->turn_time);
	loop->last_turn = clock_now();
	return true;
}

/* How long a chore takes that has a second's work. */
static int64_t time_beside(struct loop *loop)
{
	int64_t start;

	osmo_clock_override_enable(CLOCK_MONOTONIC, true);
	loop->last_turn = start = clock_now();
	chore_begin(busy_turn, loop);
	for (int64_t done = 0; done < SECOND; done += STEP) {
		chore_pause();
		pass(STEP);
	}
	chore_end();
	return clock_now() - start;
}

TEST(the_loop_gets_a_turn_each_millisecond)
{
	struct loop loop = { .turn_time = 200 };

	time_beside(&loop);
	assert_int_equal(loop.longest_wait, MSEC);
}

TEST(an_overloaded_loop_leaves_a_chore_a_fifth_of_the_time)
{
	struct loop loop = { .turn_time = 20 * MSEC };

	assert_in_range(time_beside(&loop), 4 * SECOND, 5 * SECOND);
	assert_in_range(loop.longest_wait, MSEC, loop.turn_time);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_loop_gets_a_turn_each_millisecond),
		cmocka_unit_test(an_overloaded_loop_leaves_a_chore_a_fifth_of_the_time),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
