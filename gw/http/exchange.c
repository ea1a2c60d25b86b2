/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One request and its response. */
#include "gw/http/exchange.h"

#include <string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#define STREAM_BLOCK 4096
#define STREAM_BACKLOG_MAX (256 * 1024)

static struct exchange *exchange_of(const struct http_request *request)
{
	return talloc_get_type_abort(request, struct exchange);
}

const char *http_header(const struct http_request *request, const char *name)
{
	return MHD_lookup_connection_value(exchange_of(request)->connection, MHD_HEADER_KIND, name);
}

const char *http_cookie(const struct http_request *request, const char *name)
{
	return MHD_lookup_connection_value(exchange_of(request)->connection, MHD_COOKIE_KIND, name);
}

const char *http_query(const struct http_request *request, const char *name)
{
	return MHD_lookup_connection_value(exchange_of(request)->connection, MHD_GET_ARGUMENT_KIND, name);
}

void http_add_header(struct http_request *request, const char *name, const char *value)
{
	struct exchange *exchange = exchange_of(request);
	size_t count = talloc_array_length(exchange->headers);

	exchange->headers = talloc_realloc(exchange, exchange->headers, const char *, count + 2);
	exchange->headers[count] = talloc_strdup(exchange, name);
	exchange->headers[count + 1] = talloc_strdup(exchange, value);
}

static void respond(struct exchange *exchange, unsigned int status, const char *type, struct MHD_Response *response)
{
	if (!response)
		return;
	for (size_t i = 0; i < talloc_array_length(exchange->headers); i += 2)
		MHD_add_response_header(response, exchange->headers[i], exchange->headers[i + 1]);
	MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type);
	MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
	if (!MHD_get_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL))
		MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "no-store");
	exchange->answered = MHD_queue_response(exchange->connection, status, response) == MHD_YES;
	MHD_destroy_response(response);
}

void http_reply(struct http_request *request, unsigned int status, const char *type, const void *body, size_t len)
{
	respond(exchange_of(request), status, type,
		MHD_create_response_from_buffer(len, (void *)body, MHD_RESPMEM_MUST_COPY));
}

void http_reply_text(struct http_request *request, unsigned int status, const char *text)
{
	http_reply(request, status, "text/plain; charset=utf-8", text, strlen(text));
}

static ssize_t stream_read(void *priv, __attribute__((unused)) uint64_t position, char *buffer, size_t room)
{
	struct exchange *exchange = priv;
	size_t waiting = strlen(exchange->unsent);
	size_t len = OSMO_MIN(waiting, room);

	if (!len && exchange->closing)
		return MHD_CONTENT_READER_END_OF_STREAM;
	if (!len) {
		exchange->suspended = true;
		MHD_suspend_connection(exchange->connection);
	}
	memcpy(buffer, exchange->unsent, len);
	memmove(exchange->unsent, exchange->unsent + len, waiting - len + 1);
	return len;
}

static void stream_resume(struct exchange *exchange)
{
	if (!exchange->suspended)
		return;
	exchange->suspended = false;
	MHD_resume_connection(exchange->connection);
	/* In a loop that is not its own, libmicrohttpd does not wake by itself for this. */
	osmo_timer_schedule(exchange->run_server, 0, 0);
}

void http_stream_open(struct http_request *request, const char *type)
{
	struct exchange *exchange = exchange_of(request);

	exchange->unsent = talloc_strdup(exchange, "");
	respond(exchange, MHD_HTTP_OK, type,
		MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, STREAM_BLOCK, stream_read, exchange, NULL));
}

void http_stream_write(struct http_request *request, const char *text)
{
	struct exchange *exchange = exchange_of(request);

	if (strlen(exchange->unsent) > STREAM_BACKLOG_MAX)
		exchange->closing = true;
	if (!exchange->closing)
		exchange->unsent = talloc_strdup_append(exchange->unsent, text);
	stream_resume(exchange);
}

void http_stream_close(struct http_request *request)
{
	exchange_of(request)->closing = true;
	stream_resume(exchange_of(request));
}

void exchange_add_body(struct exchange *exchange, const char *data, size_t len)
{
	struct http_request *request = &exchange->request;

	exchange->too_large = exchange->too_large || len > HTTP_BODY_MAX - request->body_len;
	if (exchange->too_large)
		return;
	request->body = exchange->body = talloc_realloc(exchange, exchange->body, char, request->body_len + len + 1);
	memcpy(exchange->body + request->body_len, data, len);
	request->body_len += len;
	exchange->body[request->body_len] = '\0';
}

static bool path_matches(const char *pattern, const char *path)
{
	size_t fixed = strcspn(pattern, "*");

	return strncmp(pattern, path, fixed) == 0 && (pattern[fixed] == '*' || path[fixed] == '\0');
}

void exchange_answer(struct exchange *exchange)
{
	struct http_request *request = &exchange->request;
	const char *method = strcmp(request->method, "HEAD") == 0 ? "GET" : request->method;
	char *allowed = NULL;

	if (exchange->too_large) {
		http_reply_text(request, MHD_HTTP_CONTENT_TOO_LARGE, "The body is too large.\n");
		return;
	}
	for (const struct http_route *route = http_routes; route->path; route++) {
		if (!path_matches(route->path, request->path))
			continue;
		if (strcmp(route->method, method) == 0) {
			route->handle(request);
			return;
		}
		allowed = allowed ? talloc_asprintf_append(allowed, ", %s", route->method)
				  : talloc_strdup(exchange, route->method);
	}
	if (!allowed) {
		http_reply_text(request, MHD_HTTP_NOT_FOUND, "There is no such page.\n");
		return;
	}
	http_add_header(request, MHD_HTTP_HEADER_ALLOW, allowed);
	http_reply_text(request, MHD_HTTP_METHOD_NOT_ALLOWED, "The page does not take this method.\n");
}
