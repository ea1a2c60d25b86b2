/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/header.h"

#include <sofia-sip/msg_header.h>

#include <osmocom/core/utils.h>

#include "sip/util/timer.h"

#define USUAL_SIZE 200

/* Sofia's encoders work as snprintf() does. */
static void add_encoded(struct text *text, issize_t (*encode)(char *, isize_t, const void *), const void *object)
{
	issize_t len = encode(text_reserve(text, USUAL_SIZE), USUAL_SIZE + 1, object);

	if (len >= USUAL_SIZE)
		len = encode(text_reserve(text, len + 1), len + 2, object);
	text_truncate(text, text->len + (len > 0 ? len : 0));
}

static issize_t encode_header(char *buf, isize_t size, const void *header)
{
	return msg_header_field_e(buf, size, header, 0);
}

static issize_t encode_url(char *buf, isize_t size, const void *url)
{
	return url_e(buf, size, url);
}

void text_add_header_value(struct text *text, const void *header)
{
	add_encoded(text, encode_header, header);
}

void text_add_url(struct text *text, const url_t *url)
{
	add_encoded(text, encode_url, url);
}

void text_add_target(struct text *text, const sip_contact_t *contact)
{
	url_t url = *contact->m_url;

	url.url_headers = NULL;
	text_add_url(text, &url);
}

static void add_route(struct text *text, const sip_record_route_t *route, bool is_first)
{
	text_add(text, is_first ? "<" : ", <");
	text_add_url(text, route->r_url);
	text_add(text, ">");
	for (const msg_param_t *param = route->r_params; param && *param; param++)
		text_join(text, ";", *param);
}

void text_add_route_set(struct text *text, const sip_record_route_t *record_route, bool reversed)
{
	const sip_record_route_t *done = NULL;

	for (const sip_record_route_t *route = record_route; route && !reversed; route = route->r_next)
		add_route(text, route, route == record_route);
	while (reversed && done != record_route) {
		const sip_record_route_t *route = record_route;

		while (route->r_next != done)
			route = route->r_next;
		add_route(text, route, !done);
		done = route;
	}
}

int64_t sip_delta_seconds(unsigned long seconds)
{
	return (int64_t)OSMO_MIN(seconds, 86400UL) * SIP_SECOND;
}
