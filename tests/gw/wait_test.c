/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How the event loop waits. */
#include <osmocom/core/timer.h>

#include "gw/wait.h"
#include "tests/unit.h"

static void on_timer(void *fired)
{
	*(bool *)fired = true;
}

/* A slow machine can only lower the count. */
TEST(the_last_fraction_of_a_millisecond_before_a_timer_is_not_spun_through)
{
	struct osmo_timer_list timer = { 0 };
	struct wait wait = { 0 };
	bool fired = false;
	int turns;

	osmo_timer_setup(&timer, on_timer, &fired);
	osmo_timer_schedule(&timer, 0, 2900);
	for (turns = 0; !fired; turns++)
		wait_and_dispatch(&wait);
	assert_in_range(turns, 1, 4);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_last_fraction_of_a_millisecond_before_a_timer_is_not_spun_through),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
