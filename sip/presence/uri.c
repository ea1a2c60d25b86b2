/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/presence/uri.h"

#include <ctype.h>

#include <sofia-sip/hostdomain.h>
#include <sofia-sip/su_string.h>

#include "sip/stack/url.h"

bool uri_parse(struct uri *uri, const char *text)
{
	size_t len = strlen(text);

	for (size_t i = 0; i < len; i++)
		if (!isgraph((unsigned char)text[i]) || strchr("<>\"\\", text[i]))
			return false;
	if (len >= sizeof(uri->buffer) || url_d(&uri->url, memcpy(uri->buffer, text, len + 1)) < 0)
		return false;
	if (uri->url.url_type == url_tel)
		return uri->url.url_user;
	return (uri->url.url_type == url_sip || uri->url.url_type == url_sips || uri->url.url_type == url_pres) &&
	       uri->url.url_host && uri->url.url_host[0];
}

bool uri_same_resource(const url_t *a, const url_t *b)
{
	return su_strmatch(a->url_user, b->url_user) && su_casematch(a->url_host, b->url_host);
}

static bool names_domain(const url_t *url)
{
	return url->url_host && !host_is_ip_address(url->url_host);
}

bool uri_may_be_same(const url_t *a, const url_t *b)
{
	struct number lines[2];

	if (names_domain(a) && names_domain(b) && !su_casematch(a->url_host, b->url_host))
		return false;
	return su_strmatch(a->url_user, b->url_user) ||
	       (line_from_url(&lines[0], a) && line_from_url(&lines[1], b) && number_equal(&lines[0], &lines[1]));
}

bool uri_add_bare(struct text *out, const url_t *url)
{
	size_t start = out->len;
	struct uri check;

	text_join(out, url->url_scheme ?: "", ":", url->url_user ?: "");
	if (url->url_host)
		text_join(out, url->url_user ? "@" : "", url->url_host);
	if (uri_parse(&check, out->data + start))
		return true;
	text_truncate(out, start);
	return false;
}

void uri_add_user(struct text *out, const char *user, const char *host)
{
	text_add(out, "sip:");
	for (; *user; user++) {
		if (isalnum((unsigned char)*user) || strchr("-_.!~*'()+", *user))
			text_add_bytes(out, user, 1);
		else
			text_printf(out, "%%%02X", (unsigned char)*user);
	}
	/* A realm need not be a host name. */
	text_add(out, "@");
	for (; *host; host++)
		text_add_bytes(out, isalnum((unsigned char)*host) || strchr(".:[]", *host) ? host : "-", 1);
}

void uri_add_number(struct text *out, const char *number, const char *realm)
{
	if (number[0] == '+' && !number[1 + strspn(number + 1, "0123456789")])
		text_join(out, "tel:", number);
	else
		uri_add_user(out, number, realm);
}
