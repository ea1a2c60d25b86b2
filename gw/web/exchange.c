/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/web/exchange.h"

#include <string.h>

#include <osmocom/core/talloc.h>

#define JSON_TYPE "application/json"
#define POLICY                                                                                          \
	"default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " \
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"

static void reply(struct http_request *request, unsigned int status, json_t *body)
{
	char *text = json_dumps(body, JSON_COMPACT);

	http_reply(request, text ? status : 500, JSON_TYPE, text, text ? strlen(text) : 0);
	free(text);
	json_decref(body);
}

void web_reply(struct http_request *request, json_t *body)
{
	reply(request, 200, body);
}

void web_refuse(struct http_request *request, unsigned int status, const char *why)
{
	reply(request, status, json_pack("{ss}", "error", why));
}

bool web_begin(struct http_request *request)
{
	if (!request->gateway->config->icw_web_page) {
		http_reply_text(request, 404, "There is no such page.\n");
		return false;
	}
	http_add_header(request, "Content-Security-Policy", POLICY);
	http_add_header(request, "Cross-Origin-Resource-Policy", "same-origin");
	http_add_header(request, "Referrer-Policy", "same-origin");
	return true;
}

/* Browsers say where a request comes from, and a page cannot make them lie. What says nothing is no browser, or is
 * stopped by the cookie's SameSite and by the body's type, which no form can send. */
static bool is_cross_site(const struct http_request *request)
{
	const char *site = http_header(request, "Sec-Fetch-Site");
	const char *origin = http_header(request, "Origin");
	const char *host = http_header(request, "Host");
	const char *authority = origin ? strstr(origin, "://") : NULL;

	if (site)
		return strcmp(site, "same-origin") != 0 && strcmp(site, "none") != 0;
	return origin && (!authority || !host || strcasecmp(authority + strlen("://"), host) != 0);
}

static bool is_json(const char *type)
{
	return type && strcspn(type, "; ") == strlen(JSON_TYPE) && strncasecmp(type, JSON_TYPE, strlen(JSON_TYPE)) == 0;
}

bool web_begin_api(struct http_request *request)
{
	if (!web_begin(request))
		return false;
	if (is_cross_site(request))
		web_refuse(request, 403, "the request comes from another site");
	else if (strcmp(request->method, "POST") == 0 && !is_json(http_header(request, "Content-Type")))
		web_refuse(request, 415, "the body must be " JSON_TYPE);
	else
		return true;
	return false;
}

struct session *web_begin_session(struct http_request *request)
{
	struct session *session;

	if (!web_begin_api(request))
		return NULL;
	session = session_of(request);
	if (!session)
		web_refuse(request, 401, "please log in");
	return session;
}

static int release_json(json_t **holder)
{
	json_decref(*holder);
	return 0;
}

const json_t *web_body(struct http_request *request)
{
	json_t **holder = talloc(request, json_t *);

	*holder = json_loadb(request->body, request->body_len, JSON_REJECT_DUPLICATES, NULL);
	talloc_set_destructor(holder, release_json);
	if (json_is_object(*holder))
		return *holder;
	web_refuse(request, 400, "the body must be a JSON object");
	return NULL;
}

/* The parameters of a tel: URI may be any bytes, and jansson would make no object that repeats them. */
static bool is_utf8(const char *text)
{
	json_t *string = json_string(text);
	bool valid = string;

	json_decref(string);
	return valid;
}

bool web_line(struct http_request *request, const struct session *session, const char *text, struct number *line)
{
	if (!text || !is_utf8(text) || number_parse(line, text)) {
		web_refuse(request, 400, "that is not a telephone number");
		return false;
	}
	number_normalise(line, line, &request->gateway->boot_config->signalling.numbering);
	if (session_controls(session, line))
		return true;
	web_refuse(request, 403, "that line is not yours");
	return false;
}
