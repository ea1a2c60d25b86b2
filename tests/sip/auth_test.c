/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tests/unit.h"

#include <sofia-sip/sip_header.h>
#include <sofia-sip/sip_parser.h>
#include <talloc.h>

#include "sip/auth/auth.h"
#include "sip/auth/nonce.h"
#include "sip/stack/transport/parser.h"

#define SECOND INT64_C(1000000)
#define TARGET "sip:gw@192.0.2.1:5060"

static struct {
	struct auth_settings *settings;
	struct auth *auth;
	struct auth_result result;
	struct sip_address peer;
	int64_t now;
	char nonce[NONCE_TEXT_SIZE];
} rig;

/* What a client puts in its credentials. What is left out is right for alice. */
struct login {
	const char *name, *password, *uri, *more_headers;
	enum digest_algorithm algorithm;
	unsigned int nc;
};

static void come_from(const char *address)
{
	assert_true(sip_address_parse(&rig.peer, address, 5060));
}

/* Returns 200 where the request authenticates. */
static int send_with(const char *headers)
{
	char *text = talloc_asprintf(
		rig.auth,
		"SUBSCRIBE " TARGET " SIP/2.0\r\n%sVia: SIP/2.0/UDP 192.0.2.9;branch=z9hG4bK1\r\n"
		"From: <sip:a@b>;tag=1\r\nTo: <sip:team@example.org>\r\nCall-ID: c\r\nCSeq: 1 SUBSCRIBE\r\n\r\n",
		headers);
	msg_t *msg = parser_read_datagram(text, strlen(text), UINT16_MAX);
	const struct auth_request request = { .sip = sip_object(msg), .peer = &rig.peer };
	bool passed = auth_check(rig.auth, &request, rig.now, &rig.result);

	msg_destroy(msg);
	talloc_free(text);
	return passed ? 200 : rig.result.refusal.status;
}

static void get_nonce(void)
{
	assert_int_equal(send_with(""), 401);
	assert_int_equal(sscanf(strstr(rig.result.refusal.headers, "nonce="), "nonce=\"%48[^\"]", rig.nonce), 1);
}

static int answer(struct login login)
{
	const char *name = login.name ?: "alice";
	char nc[16], header[1024];
	struct digest_params params = {
		.nonce = rig.nonce, .uri = login.uri ?: TARGET, .qop = "auth", .nc = nc, .cnonce = "x"
	};
	struct digest_hash ha1, response;

	snprintf(nc, sizeof(nc), "%08x", login.nc ?: 1);
	digest_ha1(&ha1, login.algorithm, name, AUTH_DEFAULT_REALM, login.password ?: "wonder");
	digest_response(&response, login.algorithm, &ha1, "SUBSCRIBE", &params);
	snprintf(header, sizeof(header),
		 "%sAuthorization: Digest username=\"%s\",realm=\"" AUTH_DEFAULT_REALM "\",nonce=\"%s\",uri=\"%s\","
		 "qop=auth,nc=%s,cnonce=\"x\",response=\"%s\",algorithm=%s\r\n",
		 login.more_headers ?: "", name, rig.nonce, params.uri, nc, response.hex,
		 digest_algorithm_name(login.algorithm));
	return send_with(header);
}

#define ANSWER(...) answer((struct login){ __VA_ARGS__ })
#define LOG_IN(...) (get_nonce(), ANSWER(__VA_ARGS__))

static bool is_stale(void)
{
	return strstr(rig.result.refusal.headers, "stale=true");
}

static int set_up(__attribute__((unused)) void **state)
{
	rig.auth = auth_alloc(NULL);
	rig.settings = auth_settings_alloc(rig.auth);
	rig.now = 1000 * SECOND;
	users_add(rig.settings->users, "alice")->password = "wonder";
	users_add(rig.settings->users, "carol")->password = "wonder";
	users_add(rig.settings->users, "nopassword");
	digest_ha1(&users_add(rig.settings->users, "bob")->hashed[DIGEST_SHA256], DIGEST_SHA256, "bob",
		   AUTH_DEFAULT_REALM, "wonder");
	come_from("192.0.2.9");
	log_set_log_level(osmo_stderr_target, LOGL_ERROR);
	return auth_configure(rig.auth, rig.settings);
}

static int tear_down(__attribute__((unused)) void **state)
{
	return talloc_free(rig.auth);
}

TEST(the_example_of_rfc_7616_comes_out)
{
	const struct digest_params params = { .nonce = "7ypf/xlj9XXwfDPEoM4URrv/xwf94BcCAzFZH4GiTo0v",
					      .uri = "/dir/index.html",
					      .qop = "auth",
					      .nc = "00000001",
					      .cnonce = "f2/wE4q74E6zIJEtWaHKaf5wv/H5QzzpXusqGemxURZJ" };
	static const char *const expected[] = {
		[DIGEST_MD5] = "8CA523F5E9506FED4657C9700EEBDBEC",
		[DIGEST_SHA256] = "753927fa0e85d155564e2e272a28d1802ca10daf4496794697cf8db5856cb6c1",
	};
	struct digest_hash ha1, response;

	for (enum digest_algorithm algorithm = 0; algorithm < DIGEST_ALGORITHMS; algorithm++) {
		digest_ha1(&ha1, algorithm, "Mufasa", "http-auth@example.org", "Circle of Life");
		digest_response(&response, algorithm, &ha1, "GET", &params);
		assert_true(digest_hash_equal(&response, expected[algorithm]));
		assert_false(digest_hash_equal(&response, ""));
	}
}

TEST(passwords_work_in_clear_and_hashed)
{
	assert_int_equal(LOG_IN(.algorithm = DIGEST_MD5), 200);
	assert_int_equal(LOG_IN(.algorithm = DIGEST_SHA256), 200);
	assert_int_equal(LOG_IN(.name = "bob", .algorithm = DIGEST_SHA256), 200);
	assert_string_equal(rig.result.user->name, "bob");
	assert_int_equal(LOG_IN(.name = "bob", .password = ""), 401);
	assert_int_equal(LOG_IN(.name = "nopassword", .password = ""), 401);
	assert_int_equal(LOG_IN(.name = "nobody", .password = ""), 401);
	rig.settings->algorithms[rig.settings->algorithm_count++] = DIGEST_SHA256;
	assert_int_equal(LOG_IN(.algorithm = DIGEST_MD5), 401);
	assert_null(strstr(rig.result.refusal.headers, "MD5"));
}

TEST(each_count_works_once_in_any_order)
{
	assert_int_equal(LOG_IN(.nc = 500), 200);
	assert_int_equal(ANSWER(.nc = 502), 200);
	assert_int_equal(ANSWER(.nc = 501), 200);
	for (unsigned int nc = 500; nc <= 502; nc++) {
		assert_int_equal(ANSWER(.nc = nc), 401);
		assert_true(rig.result.is_replay && is_stale());
	}
	assert_int_equal(ANSWER(.nc = 1), 401);
	assert_int_equal(ANSWER(.nc = 503, .password = "wrong"), 401);
	assert_int_equal(ANSWER(.nc = 503), 200);
}

TEST(nonces_expire_and_cannot_be_made_up)
{
	get_nonce();
	rig.now += AUTH_DEFAULT_NONCE_LIFETIME * SECOND;
	assert_int_equal(ANSWER(.nc = 1), 200);
	rig.now += SECOND;
	assert_int_equal(ANSWER(.nc = 2), 401);
	assert_true(is_stale());
	for (size_t i = 0; i < NONCE_TEXT_SIZE - 1; i++) {
		get_nonce();
		rig.nonce[i] = rig.nonce[i] == '0' ? '1' : '0';
		assert_int_equal(ANSWER(.nc = 1), 401);
	}
}

TEST(a_nonce_that_lost_its_slot_is_not_fresh_again)
{
	struct nonces *nonces = nonces_alloc(NULL);
	const struct nonce old = { .serial = 1 << 20 }, young = { .serial = 1 << 21 };

	assert_int_equal(nonce_use(nonces, &old, 1), NONCE_FRESH);
	assert_int_equal(nonce_use(nonces, &young, 1), NONCE_FRESH);
	assert_int_equal(nonce_use(nonces, &old, 1), NONCE_FORGOTTEN);
	assert_int_equal(nonce_use(nonces, &young, 1), NONCE_REPLAYED);
	talloc_free(nonces);
}

TEST(the_uri_must_name_the_target)
{
	const char *proxy = "Via: SIP/2.0/UDP 192.0.2.7:5070;branch=z9hG4bK2\r\n";

	assert_int_equal(LOG_IN(.uri = "sip:192.0.2.1:5060"), 200);
	assert_int_equal(LOG_IN(.uri = "sip:gw@192.0.2.1;transport=udp"), 200);
	assert_int_equal(LOG_IN(.uri = "sip:other@192.0.2.1:5060"), 400);
	assert_int_equal(LOG_IN(.uri = "sip:gw@192.0.2.2:5060"), 400);
	assert_int_equal(LOG_IN(.uri = "sip:gw@192.0.2.1:5080"), 400);
	assert_int_equal(LOG_IN(.uri = "/"), 400);
	assert_int_equal(LOG_IN(.uri = "sip:192.0.2.7:5070"), 400);
	assert_int_equal(LOG_IN(.uri = "sip:team@example.org"), 400);
	assert_int_equal(LOG_IN(.uri = "sip:192.0.2.7:5070", .more_headers = proxy), 200);
	assert_int_equal(LOG_IN(.uri = "sip:team@example.org", .more_headers = proxy), 200);
}

TEST(failures_lock_one_name_at_one_address)
{
	const struct sip_address *peer = &rig.peer;

	for (int i = 0; i < AUTH_DEFAULT_USER_FAILURES; i++)
		assert_int_equal(LOG_IN(.password = "guess"), 401);
	for (int i = 0; i < 2 * AUTH_DEFAULT_ADDRESS_FAILURES; i++)
		assert_int_equal(LOG_IN(.password = i % 2 ? "guess" : NULL), 403);
	assert_string_equal(rig.result.refusal.headers, "Retry-After: 60\r\n");
	assert_int_equal(auth_login(rig.auth, "alice", "wonder", peer, rig.now), AUTH_LOGIN_LOCKED);
	assert_int_equal(LOG_IN(.name = "carol"), 200);
	come_from("192.0.2.10");
	assert_int_equal(LOG_IN(.name = "alice"), 200);
	come_from("192.0.2.9");
	rig.now += AUTH_DEFAULT_LOCKOUT_SECONDS * SECOND;
	assert_int_equal(LOG_IN(.name = "alice"), 200);
}

TEST(a_locked_address_spares_its_known_users)
{
	char name[16];

	assert_int_equal(LOG_IN(.name = "alice"), 200);
	for (int i = 0; i < AUTH_DEFAULT_ADDRESS_FAILURES; i++) {
		snprintf(name, sizeof(name), "user%d", i);
		assert_int_equal(LOG_IN(.name = name), 401);
	}
	assert_int_equal(LOG_IN(.name = "another"), 403);
	assert_int_equal(LOG_IN(.name = "carol"), 403);
	assert_int_equal(LOG_IN(.name = "alice"), 200);
}

TEST(failures_count_where_the_nonce_was_sent)
{
	get_nonce();
	come_from("192.0.2.10");
	for (int i = 0; i < AUTH_DEFAULT_USER_FAILURES; i++)
		assert_int_equal(ANSWER(.password = "guess"), 401);
	assert_int_equal(ANSWER(.password = "guess"), 403);
	assert_int_equal(LOG_IN(.name = "alice"), 200);
}

TEST(a_web_login_shares_passwords_and_lockout)
{
	const struct sip_address *peer = &rig.peer;

	assert_int_equal(auth_login(rig.auth, "alice", "wonder", peer, rig.now), AUTH_LOGIN_OK);
	assert_int_equal(auth_login(rig.auth, "bob", "wonder", peer, rig.now), AUTH_LOGIN_OK);
	assert_int_equal(auth_login(rig.auth, "bob", "", peer, rig.now), AUTH_LOGIN_WRONG);
	assert_int_equal(auth_login(rig.auth, "nopassword", "", peer, rig.now), AUTH_LOGIN_WRONG);
	assert_int_equal(auth_login(rig.auth, "nobody", "", peer, rig.now), AUTH_LOGIN_WRONG);
	for (int i = 0; i < AUTH_DEFAULT_USER_FAILURES; i++)
		assert_int_equal(auth_login(rig.auth, "alice", "guess", peer, rig.now), AUTH_LOGIN_WRONG);
	assert_int_equal(LOG_IN(.name = "alice"), 403);
}

TEST(only_a_trusted_peer_may_assert)
{
	const char *both = "P-Asserted-Identity: \"A, B\" <sip:x@example.org>, <tel:+1-202-555-0143>\r\n";
	struct trusted_peer peer;

	assert_null(user_add_identity(users_find(rig.settings->users, "bob"), "tel:+12025550143"));
	assert_true(trusted_peer_parse(&peer, "192.0.2.10"));
	auth_settings_trust(rig.settings, &peer);
	assert_int_equal(send_with(both), 401);
	come_from("192.0.2.10");
	assert_int_equal(send_with(both), 200);
	assert_string_equal(rig.result.user->name, "bob");
	assert_int_equal(send_with("P-Asserted-Identity: <sip:alice@" AUTH_DEFAULT_REALM ">\r\n"), 200);
	assert_int_equal(send_with("P-Asserted-Identity: <sip:alice@example.org>\r\n"), 401);
	rig.settings->require_tls = true;
	assert_int_equal(send_with(both), 403);
}

#define WITH_RIG(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_example_of_rfc_7616_comes_out),
		cmocka_unit_test(a_nonce_that_lost_its_slot_is_not_fresh_again),
		WITH_RIG(passwords_work_in_clear_and_hashed),
		WITH_RIG(each_count_works_once_in_any_order),
		WITH_RIG(nonces_expire_and_cannot_be_made_up),
		WITH_RIG(the_uri_must_name_the_target),
		WITH_RIG(failures_lock_one_name_at_one_address),
		WITH_RIG(a_locked_address_spares_its_known_users),
		WITH_RIG(failures_count_where_the_nonce_was_sent),
		WITH_RIG(a_web_login_shares_passwords_and_lockout),
		WITH_RIG(only_a_trusted_peer_may_assert),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
