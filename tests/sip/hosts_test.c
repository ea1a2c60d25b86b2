/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/transport/hosts.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/timer.h>

#include "sip/util/text.h"
#include "tests/unit.h"

static void assert_addresses(struct hosts *hosts, const char *name, const char *expected)
{
	struct sip_address found[2];
	size_t count = hosts_find(hosts, name, found, ARRAY_SIZE(found));
	struct text all = { 0 };
	char ip[SIP_ADDRESS_SIZE];

	for (size_t i = 0; i < count; i++)
		text_join(&all, i ? " " : "", sip_address_ip(ip, &found[i]));
	assert_string_equal(text_string(&all), expected);
	text_free(&all);
}

TEST(the_hosts_file_gives_both_families_and_is_followed)
{
	char path[] = P_tmpdir "/hosts.XXXXXX";
	int fd = mkstemp(path);
	struct hosts *hosts;

	osmo_clock_override_enable(CLOCK_MONOTONIC, true);
	dprintf(fd, "# 192.0.2.9 proxy\n192.0.2.1\tProxy.example proxy # old\r\nbad proxy\n\n2001:db8::1 proxy\n");
	hosts = hosts_create(NULL, path);
	assert_addresses(hosts, "proxy", "192.0.2.1 2001:db8::1");
	assert_addresses(hosts, "proxy.EXAMPLE.", "192.0.2.1");
	assert_addresses(hosts, "old", "");
	dprintf(fd, "192.0.2.2 new proxy");
	assert_addresses(hosts, "new", "");
	osmo_clock_override_add(CLOCK_MONOTONIC, 5, 0);
	assert_addresses(hosts, "new", "192.0.2.2");
	assert_addresses(hosts, "proxy", "192.0.2.1 2001:db8::1");
	close(fd);
	unlink(path);
	osmo_clock_override_add(CLOCK_MONOTONIC, 5, 0);
	assert_addresses(hosts, "new", "");
	assert_addresses(hosts, "localhost", "127.0.0.1 ::1");
	talloc_free(hosts);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_hosts_file_gives_both_families_and_is_followed),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
