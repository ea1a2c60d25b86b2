/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What every request of the page passes through. Whichever of these fails has answered the request. */
#pragma once

#include <jansson.h>

#include "gw/web/session.h"

/* Whether the page is served at all. Adds the headers that every response has. */
bool web_begin(struct http_request *request);
/* The same, for a request that must come from our own page. */
bool web_begin_api(struct http_request *request);
/* The same, from a user who has logged in. */
struct session *web_begin_session(struct http_request *request);

/* The JSON object in the body, which lasts as long as the request. */
const json_t *web_body(struct http_request *request);
/* Reads a line, into its normal form, to which the session's user has the control right. `text` may be NULL. */
bool web_line(struct http_request *request, const struct session *session, const char *text, struct number *line);

/* Takes `body` over. */
void web_reply(struct http_request *request, json_t *body);
void web_refuse(struct http_request *request, unsigned int status, const char *why);
