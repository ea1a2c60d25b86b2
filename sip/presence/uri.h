/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The URIs of presentities and watchers. */
#pragma once

#include <sofia-sip/url.h>

#include "mapping/number.h"
#include "sip/util/text.h"

#define URI_MAX 512
#define URI_ANONYMOUS "sip:anonymous@anonymous.invalid" /* RFC 3323 */

/* A parsed URI, with the room that it points into. */
struct uri {
	url_t url;
	char buffer[URI_MAX];
};

/* False for anything but a sip:, sips:, pres: or tel: URI in printable ASCII. */
bool uri_parse(struct uri *uri, const char *text);

/* Whether both name the same user at the same host, whatever their schemes, ports and parameters. */
bool uri_same_resource(const url_t *a, const url_t *b);
/* The same, but one may have our address for its host, as clients write it, or be a tel: URI for the other's number. */
bool uri_may_be_same(const url_t *a, const url_t *b);

/* Scheme, user and host alone. False if the result is no URI that uri_parse() takes. */
bool uri_add_bare(struct text *out, const url_t *url);
/* sip:USER@HOST, escaped. */
void uri_add_user(struct text *out, const char *user, const char *host);
/* tel: for an international number, and otherwise a SIP URI in the realm. */
void uri_add_number(struct text *out, const char *number, const char *realm);
