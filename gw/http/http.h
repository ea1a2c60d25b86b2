/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The HTTP server, on libmicrohttpd in the main loop. A page is a function and a row in routes.c. */
#pragma once

#include <stddef.h>
#include <sys/socket.h>

#include "gw/gateway.h"

#define HTTP_BODY_MAX 65536

/* A talloc context that is freed when the exchange is over, however it ends. */
struct http_request {
	struct gateway *gateway;
	const char *method;
	const char *path; /* unescaped, without the query */
	const char *body; /* whole, with a NUL after it */
	size_t body_len;
	const struct sockaddr *peer;
	bool tls;
};

struct http_route {
	const char *method; /* GET serves HEAD too */
	const char *path;   /* a closing `*` stands for any rest */
	/* Calls http_reply() or http_stream_open() before it returns. */
	void (*handle)(struct http_request *request);
};

/* Ends in a row of zeros. */
extern const struct http_route http_routes[];

extern const struct gateway_part http_part;

/* Each gives NULL if the request has no such thing. */
const char *http_header(const struct http_request *request, const char *name);
const char *http_cookie(const struct http_request *request, const char *name);
const char *http_query(const struct http_request *request, const char *name);

/* Adds a header to the response, before it is made. Everything is copied, here and below. */
void http_add_header(struct http_request *request, const char *name, const char *value);

void http_reply(struct http_request *request, unsigned int status, const char *type, const void *body, size_t len);
void http_reply_text(struct http_request *request, unsigned int status, const char *text);

/* A 200 whose body comes piece by piece, such as server-sent events. Learn of its end through the destructor of a
 * talloc child of `request`. A client that has gone is noticed only at a write, so write now and then. */
void http_stream_open(struct http_request *request, const char *type);
/* A client that falls too far behind is cut off. Neither of these frees the request before it returns. */
void http_stream_write(struct http_request *request, const char *text);
void http_stream_close(struct http_request *request);
