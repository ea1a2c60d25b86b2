/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Who has logged in to the page. Sessions are kept in memory, and known by a cookie. */
#pragma once

#include "gw/web/web.h"
#include "sip/auth/user.h"
#include "tcap/table.h"

#define SESSION_TOKEN_SIZE 65

struct session {
	struct table_entry entry;
	struct web *web;
	char token[SESSION_TOKEN_SIZE];
	char *user;
	uint64_t credentials; /* a hash of those that it logged in with */
	struct llist_head streams;
};

/* Both set the cookie in the request's response. session_start() gives NULL if no token can be made. */
struct session *session_start(struct http_request *request, const struct user *user);
void session_log_out(struct http_request *request, struct session *session);

/* The session that the request's cookie names, or NULL. */
struct session *session_of(const struct http_request *request);
/* Keeps it from expiring. */
void session_touch(struct session *session);

/* Never NULL: a session ends when its user goes, or gets a new password. */
const struct user *session_user(const struct session *session);
bool session_controls(const struct session *session, const struct number *line);

/* stream.c: closes the session's streams, or those with a line that is no longer its user's. */
void streams_close(struct session *session);
void streams_recheck(struct session *session);
