/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tests/unit.h"

#include "gw/tool/sim/latency.h"

TEST(percentiles_are_never_low_and_within_one_percent)
{
	static struct latency latency;

	for (int64_t rank = 1000; rank > 0; rank--)
		latency_add(&latency, rank * rank * 37);
	for (int64_t percent = 1; percent < 100; percent++) {
		int64_t exact = percent * 10 * percent * 10 * 37;

		assert_in_range(latency_percentile(&latency, (double)percent), exact, exact + exact / 100);
	}
	assert_int_equal(latency_percentile(&latency, 100), 37000000);
}

TEST(extreme_durations_are_kept)
{
	static struct latency latency;

	assert_int_equal(latency_percentile(&latency, 50), 0);
	latency_add(&latency, -5); /* the clock was set back */
	latency_add(&latency, 255);
	latency_add(&latency, INT64_MAX);
	assert_int_equal(latency_percentile(&latency, 33), 0);
	assert_int_equal(latency_percentile(&latency, 50), 255);
	assert_int_equal(latency_percentile(&latency, 99), INT64_MAX);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(percentiles_are_never_low_and_within_one_percent),
		cmocka_unit_test(extreme_durations_are_kept),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
