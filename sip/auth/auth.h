/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Who sent this request? By a trusted peer's word, a client certificate or a digest. `now` is in microseconds. */
#pragma once

#include "sip/auth/audit.h"
#include "sip/auth/settings.h"

/* A request as it arrived. */
struct auth_request {
	const sip_t *sip;
	const struct sip_address *peer;
	const struct sip_address *local; /* where it arrived; may be NULL */
	bool encrypted;
	const char *const *certified; /* the names in the peer's verified certificate, closed by NULL; or NULL */
};

/* The response for a request that has not authenticated. It is already in the audit log. */
struct auth_refusal {
	int status;
	const char *why;    /* for a Warning; NULL for a plain challenge */
	char headers[1024]; /* lines that end in CRLF; may be empty */
};

struct auth_result {
	const struct user *user;
	bool is_replay; /* the credentials are right, but spent: also true of a copy that a proxy has forked */
	struct auth_refusal refusal; /* where `user` is NULL */
};

enum auth_login {
	AUTH_LOGIN_OK,
	AUTH_LOGIN_WRONG, /* or no such user */
	AUTH_LOGIN_LOCKED,
};

struct auth;

/* A talloc object. It refuses everybody until it is configured. */
struct auth *auth_alloc(void *ctx);
/* Borrows the settings until the next call. Call it again after a reload or an edit: nonces and lockouts carry over.
 * Returns 0, or a negative errno, having logged it, if the audit file does not open; the rest is then in force. */
int auth_configure(struct auth *auth, const struct auth_settings *settings);

const struct auth_settings *auth_settings(const struct auth *auth);
struct audit *auth_audit(const struct auth *auth);
/* NULL if there is no such user now. */
const struct user *auth_user(const struct auth *auth, const char *name);

/* Call it once for each request, and not for its retransmissions. Returns result->user.
 * It keeps nothing for a request that fails but a count in a table of fixed size. */
const struct user *auth_check(struct auth *auth, const struct auth_request *request, int64_t now,
			      struct auth_result *result);

/* Checks a password that came in clear, as from a web form, under the same lockout and audit. */
enum auth_login auth_login(struct auth *auth, const char *name, const char *password, const struct sip_address *peer,
			   int64_t now);

/* Answers a 401 or 407 to a request that we sent on a user's behalf, as digest_answer() does. NULL if we cannot. */
char *auth_answer(void *ctx, const struct auth *auth, const char *user, const sip_t *response, const char *method,
		  const char *uri);
