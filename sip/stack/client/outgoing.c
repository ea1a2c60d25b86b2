/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The text of our requests. It is written anew for each transmission, since Via depends on the way taken. */
#include "sip/stack/client/transaction.h"

#include <osmocom/core/utils.h>

#define STRINGS(request)                                                                                     \
	{                                                                                                    \
		&(request)->method, &(request)->target, &(request)->route, &(request)->from, &(request)->to, \
			&(request)->call_id, &(request)->headers, &(request)->user, &(request)->body.type    \
	}

size_t outgoing_size(const struct sip_outgoing *request)
{
	const char *const *strings[] = STRINGS(request);
	size_t size = request->body.len;

	for (size_t i = 0; i < ARRAY_SIZE(strings); i++)
		size += *strings[i] ? strlen(*strings[i]) + 1 : 0;
	return size;
}

void outgoing_copy(struct sip_outgoing *copy, char *room, const struct sip_outgoing *request)
{
	const char **strings[] = STRINGS(copy);

	*copy = *request;
	if (copy->route && !copy->route[0])
		copy->route = NULL;
	for (size_t i = 0; i < ARRAY_SIZE(strings); i++) {
		const char *original = *strings[i];

		if (original) {
			*strings[i] = room;
			room = stpcpy(room, original) + 1;
		}
	}
	if (request->body.len)
		copy->body.data = memcpy(room, request->body.data, request->body.len);
}

/* The first route's URI, if it is that of a strict router (RFC 3261, 12.2.1.1). */
static const char *strict_router(const char *route, size_t *len)
{
	const char *uri = route ? strchr(route, '<') : NULL;

	if (!uri)
		return NULL;
	*len = strcspn(++uri, ">");
	for (const char *c = uri; c + 3 <= uri + *len; c++)
		if (*c == ';' && strncasecmp(c, ";lr", 3) == 0 && strchr(";=>", c[3]))
			return NULL;
	return uri;
}

void outgoing_write_uri(struct text *out, const struct sip_outgoing *request)
{
	size_t len;
	const char *router = strict_router(request->route, &len);

	if (router)
		text_add_bytes(out, router, len);
	else
		text_add(out, request->target);
}

static void write_route(struct text *out, const struct sip_outgoing *request, const char *proxy)
{
	size_t len;
	const char *router = strict_router(request->route, &len);

	if (router) {
		const char *rest = strchr(router, '<');

		text_join(out, "Route: ", rest ?: "", rest ? ", <" : "<", request->target, ">\r\n");
	} else if (request->route) {
		text_join(out, "Route: ", request->route, "\r\n");
	} else if (proxy[0]) {
		text_join(out, "Route: <", proxy, strcasestr(proxy, ";lr") ? ">\r\n" : ";lr>\r\n");
	}
}

static bool takes_contact(const char *method)
{
	return strcmp(method, "NOTIFY") == 0 || strcmp(method, "SUBSCRIBE") == 0 || strcmp(method, "INVITE") == 0;
}

const struct text *outgoing_write(const struct sip_client *client, const struct sip_outgoing *request)
{
	static const char *const vias[] = { "Via: SIP/2.0/UDP ", "Via: SIP/2.0/TCP ", "Via: SIP/2.0/TLS " };
	struct sip_stack *stack = client->stack;
	const struct listener *listeners = stack->listeners.all;
	struct text *out = &stack->scratch;

	text_truncate(out, 0);
	text_join(out, request->method, " ");
	outgoing_write_uri(out, request);
	text_join(out, " SIP/2.0\r\n", vias[client->flow.transport], listeners[client->flow.listener].sent_by,
		  ";branch=", BRANCH_COOKIE);
	text_add_hex(out, client->entry.hash);
	text_add(out, ";rport\r\nMax-Forwards: 70\r\n");
	write_route(out, request, stack->config->outbound_proxy);
	text_join(out, "From: ", request->from, "\r\nTo: ", request->to, "\r\nCall-ID: ", request->call_id,
		  "\r\nCSeq: ");
	text_add_decimal(out, request->cseq);
	text_join(out, " ", request->method, "\r\n", client->credentials ?: "");
	if (takes_contact(request->method))
		listener_write_contact(out, &listeners[client->contact], strncasecmp(request->target, "sips:", 5) == 0);
	text_add(out, request->headers ?: "");
	if (request->body.type)
		text_join(out, "Content-Type: ", request->body.type, "\r\n");
	text_add(out, "Content-Length: ");
	text_add_decimal(out, request->body.len);
	text_add(out, "\r\n\r\n");
	text_add_bytes(out, request->body.data, request->body.len);
	return out;
}
