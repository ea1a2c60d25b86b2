/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/web/session.h"

#include <string.h>

#include <openssl/crypto.h>
#include <openssl/rand.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "gw/log.h"
#include "sip/auth/auth.h"
#include "tcap/clock.h"
#include "tcap/counters.h"

#define COOKIE "spirits-session"
#define SESSIONS_MOST 20000
#define USER_SESSIONS_MOST 20
#define SESSION_LIFETIME (12 * HOUR) /* after its last use */

enum {
	CTR_LOGINS,
	CTR_FULL,
};

static const struct rate_ctr_desc counters[] = {
	[CTR_LOGINS] = { "logins", "sessions started" },
	[CTR_FULL] = { "dropped:sessions_full", "sessions ended to make room for a new one" },
};

static const struct rate_ctr_group_desc counter_group = COUNTER_GROUP("web", "The call-waiting page", counters);

struct web {
	struct gateway *gateway;
	struct table sessions;
	struct rate_ctr_group *counters;
	bool in_clear; /* as the log last said */
};

static uint64_t credentials_hash(const struct user *user)
{
	uint64_t hash = user->password ? table_hash(user->password, strlen(user->password), 0) : 0;

	for (size_t i = 0; i < ARRAY_SIZE(user->hashed); i++)
		hash = table_hash(user->hashed[i].hex, strlen(user->hashed[i].hex), hash);
	return hash;
}

static void session_end(struct session *session)
{
	streams_close(session);
	table_del(&session->web->sessions, &session->entry);
	talloc_free(session);
}

static void on_lost(void *priv, struct table_entry *entry, enum table_loss why)
{
	const struct web *web = priv;

	if (why == TABLE_FULL)
		rate_ctr_inc2(web->counters, CTR_FULL);
	session_end(container_of(entry, struct session, entry));
}

/* So that one user's logins push out only their own. */
static void make_room(struct web *web, const char *user)
{
	struct session *session, *oldest = NULL;
	size_t count = 0;

	table_for_each(&web->sessions, session, entry)
		if (strcmp(session->user, user) == 0 && !count++)
			oldest = session;
	if (oldest && count >= USER_SESSIONS_MOST)
		on_lost(web, &oldest->entry, TABLE_FULL);
}

static void set_cookie(struct http_request *request, const char *token)
{
	const char *origin = http_header(request, "Origin"); /* https behind a proxy that ends TLS */
	bool secure = request->tls || osmo_str_startswith(origin, "https:");

	http_add_header(request, "Set-Cookie",
			talloc_asprintf(request, COOKIE "=%s; HttpOnly; SameSite=Strict%s%s", token,
					secure ? "; Secure" : "", token[0] ? "" : "; Max-Age=0"));
}

struct session *session_start(struct http_request *request, const struct user *user)
{
	struct web *web = request->gateway->web;
	uint8_t secret[SESSION_TOKEN_SIZE / 2];
	struct session *session;

	if (RAND_bytes(secret, sizeof(secret)) != 1)
		return NULL;
	make_room(web, user->name);
	session = talloc_zero(web, struct session);
	session->web = web;
	session->user = talloc_strdup(session, user->name);
	session->credentials = credentials_hash(user);
	INIT_LLIST_HEAD(&session->streams);
	osmo_hexdump_buf(session->token, sizeof(session->token), secret, sizeof(secret), "", false);
	table_add(&web->sessions, &session->entry, table_hash(session->token, SESSION_TOKEN_SIZE, 0), clock_now());
	rate_ctr_inc2(web->counters, CTR_LOGINS);
	set_cookie(request, session->token);
	return session;
}

void session_log_out(struct http_request *request, struct session *session)
{
	set_cookie(request, "");
	session_end(session);
}

void session_touch(struct session *session)
{
	table_touch(&session->web->sessions, &session->entry, clock_now());
}

struct session *session_of(const struct http_request *request)
{
	struct web *web = request->gateway->web;
	const char *token = http_cookie(request, COOKIE);
	struct session *session;

	table_expire(&web->sessions, clock_now());
	if (!token || strlen(token) + 1 != SESSION_TOKEN_SIZE)
		return NULL;
	table_for_each_possible(&web->sessions, session, entry, table_hash(token, SESSION_TOKEN_SIZE, 0)) {
		if (CRYPTO_memcmp(session->token, token, SESSION_TOKEN_SIZE) == 0) {
			session_touch(session);
			return session;
		}
	}
	return NULL;
}

const struct user *session_user(const struct session *session)
{
	return auth_user(session->web->gateway->auth, session->user);
}

bool session_controls(const struct session *session, const struct number *line)
{
	return user_rights(session_user(session), line, false) & RIGHT_CONTROL;
}

static bool is_loopback(const char *text)
{
	struct sip_address address;

	return sip_address_parse(&address, text, 0) && sip_address_is_loopback(&address);
}

static void warn_of_clear_text(struct web *web)
{
	const struct config *config = web->gateway->config;
	const struct config_http *http = &config->http;
	bool in_clear = config->icw_web_page && http->address && !is_loopback(http->address) && !http->certificate;

	if (in_clear && !web->in_clear)
		LOGP(DGW, LOGL_NOTICE,
		     "warning: the page on %s takes passwords in clear beyond loopback: "
		     "use `http certificate`, or `no icw web-page`\n",
		     http->address);
	web->in_clear = in_clear;
}

static int start(struct gateway *gateway)
{
	struct web *web = talloc_zero(gateway, struct web);

	web->gateway = gateway;
	web->counters = counters_create(web, &counter_group);
	table_init(&web->sessions, web, &(struct table_config){ SESSIONS_MOST, SESSION_LIFETIME, on_lost, web });
	gateway->web = web;
	warn_of_clear_text(web);
	return 0;
}

static void reload(struct gateway *gateway)
{
	struct session *session, *next;

	warn_of_clear_text(gateway->web);
	llist_for_each_entry_safe(session, next, &gateway->web->sessions.by_age, entry.age) {
		const struct user *user = session_user(session);

		if (gateway->config->icw_web_page && user && credentials_hash(user) == session->credentials)
			streams_recheck(session);
		else
			session_end(session);
	}
}

/* HTTP has stopped before this, and taken the streams with it. */
static void stop(struct gateway *gateway)
{
	TALLOC_FREE(gateway->web);
}

const struct gateway_part web_part = {
	.start = start,
	.reload = reload,
	.stop = stop,
};
