/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tests/unit.h"

#include <talloc.h>

#include "sip/auth/settings.h"

static void allow(struct grants *grants, const char *text, unsigned int rights)
{
	struct number pattern;
	bool is_prefix;

	assert_null(number_parse_pattern(&pattern, &is_prefix, text));
	grants_add(grants, &pattern, is_prefix, rights);
}

static unsigned int rights_on(const struct user *user, const char *text)
{
	struct number number;
	bool is_prefix;

	assert_null(number_parse_pattern(&number, &is_prefix, text));
	number_normalise(&number, &number, &user->users->plan);
	return user_rights(user, &number, is_prefix);
}

static void use_country(struct users *users, const char *code)
{
	struct numbering plan;

	numbering_init(&plan, code);
	users_set_numbering(users, &plan);
}

TEST(rights_add_up_over_numbers_and_prefixes)
{
	struct users *users = users_alloc(NULL);
	struct user *user = users_add(users, "alice");

	allow(user->allow, "202555*", RIGHT_CALLS);
	allow(user->allow, "2025550143", RIGHT_MOBILITY);
	allow(user->allow, "2025550143", RIGHT_CONTROL);
	assert_int_equal(rights_on(user, "2025550143"), RIGHTS_ALL);
	assert_int_equal(rights_on(user, "20255501430"), RIGHT_CALLS);
	assert_int_equal(rights_on(user, "2025550143*"), RIGHT_CALLS);
	assert_int_equal(rights_on(user, "202555*"), RIGHT_CALLS);
	assert_int_equal(rights_on(user, "20255*"), 0);
	assert_int_equal(rights_on(user, "*"), 0);
	assert_int_equal(rights_on(user, "+2025550143"), 0);
	allow(user->allow, "*", RIGHT_MOBILITY);
	assert_int_equal(rights_on(user, "*"), RIGHT_MOBILITY);
	assert_int_equal(rights_on(user, "+49"), RIGHT_MOBILITY);
	talloc_free(users);
}

TEST(the_plan_may_come_before_or_after)
{
	struct users *users = users_alloc(NULL);
	struct user *user = users_add(users, "alice");

	allow(user->allow, "030*", RIGHT_CALLS);
	assert_null(user_add_identity(user, "tel:030-1234"));
	use_country(users, "49");
	allow(user->allow, "004930*", RIGHT_MOBILITY);
	assert_int_equal(rights_on(user, "+49301234"), RIGHT_CALLS | RIGHT_MOBILITY);
	assert_ptr_equal(users_find_identity(users, "tel:+49301234", "example.net"), user);
	assert_true(grants_revoke(user->allow, &(struct number){ "+4930" }, true, RIGHT_CALLS));
	assert_int_equal(rights_on(user, "0301234"), RIGHT_MOBILITY);
	assert_false(grants_revoke(user->allow, &(struct number){ "+4930" }, false, RIGHTS_ALL));
	users_set_numbering(users, NULL);
	assert_int_equal(rights_on(user, "+49301234"), 0);
	talloc_free(users);
}

TEST(a_user_may_have_a_hundred_thousand_lines)
{
	struct users *users = users_alloc(NULL);
	struct user *user = users_add(users, "carrier");
	char text[32];

	for (int i = 0; i < 200000; i += 2) {
		snprintf(text, sizeof(text), "202%07d", i);
		allow(user->allow, text, RIGHT_CALLS);
	}
	use_country(users, "1");
	for (int i = 0; i < 200000; i += 7) {
		snprintf(text, sizeof(text), "+1202%07d", i);
		assert_int_equal(rights_on(user, text), i % 2 ? 0 : RIGHT_CALLS);
	}
	talloc_free(users);
}

TEST(calls_go_only_to_the_line_or_where_route_to_says)
{
	struct users *users = users_alloc(NULL);
	struct user *user = users_add(users, "alice");
	const struct number line = { "2025550143" };

	use_country(users, "1");
	allow(user->allow, "*", RIGHTS_ALL);
	allow(user->route_to, "303555*", RIGHT_CONTROL);
	assert_true(user_may_route(user, &line, &(struct number){ "+12025550143" }));
	assert_true(user_may_route(user, &line, &(struct number){ "13035550100" }));
	assert_false(user_may_route(user, &line, &(struct number){ "0113035550100" }));
	assert_false(user_may_route(user, &(struct number){ "" }, &(struct number){ "" }));
	talloc_free(users);
}

TEST(identities_of_other_domains_need_a_line)
{
	struct users *users = users_alloc(NULL);
	struct user *alice = users_add(users, "alice"), *bob = users_add(users, "bob");

	assert_ptr_equal(users_find_identity(users, "sips:alice@Example.NET;user=ip", "example.net"), alice);
	assert_null(users_find_identity(users, "sip:alice@example.org", "example.net"));
	assert_null(users_find_identity(users, "sip:Alice@example.net", "example.net"));
	assert_null(user_add_identity(bob, "sip:alice@example.org"));
	assert_non_null(user_add_identity(alice, "sips:alice@EXAMPLE.org"));
	assert_ptr_equal(users_find_identity(users, "sip:alice@example.org", "example.net"), bob);
	user_free(bob);
	assert_null(users_find_identity(users, "sip:alice@example.org", "example.net"));
	assert_null(users_find(users, "bob"));
	talloc_free(users);
}

static bool trusts(const struct auth_settings *settings, const char *text)
{
	struct trusted_peer peer;

	assert_true(trusted_peer_parse(&peer, text));
	return auth_settings_trusts(settings, &peer.address);
}

TEST(trusted_peers_are_addresses_or_networks)
{
	static const char *const lines[] = { "192.0.2.64/26", "2001:db8::1", "0.0.0.0/0" };
	struct auth_settings *settings = auth_settings_alloc(NULL);
	char text[INET6_ADDRSTRLEN + 4];
	struct trusted_peer peer;

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		assert_true(trusted_peer_parse(&peer, lines[i]));
		assert_string_equal(trusted_peer_format(text, &peer), lines[i]);
		auth_settings_trust(settings, &peer);
	}
	assert_false(trusts(settings, "2001:db8::2"));
	assert_true(auth_settings_distrust(settings, &peer));
	assert_true(trusts(settings, "192.0.2.127") && trusts(settings, "2001:db8::1"));
	assert_false(trusts(settings, "192.0.2.128") || trusts(settings, "192.0.2.63"));
	assert_false(trusted_peer_parse(&peer, "192.0.2.1/33") || trusted_peer_parse(&peer, "proxy.example.net"));
	talloc_free(settings);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(rights_add_up_over_numbers_and_prefixes),
		cmocka_unit_test(the_plan_may_come_before_or_after),
		cmocka_unit_test(a_user_may_have_a_hundred_thousand_lines),
		cmocka_unit_test(calls_go_only_to_the_line_or_where_route_to_says),
		cmocka_unit_test(identities_of_other_domains_need_a_line),
		cmocka_unit_test(trusted_peers_are_addresses_or_networks),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
