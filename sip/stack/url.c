/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/url.h"

#include <string.h>
#include <strings.h>

#include "sip/stack/address.h"

bool url_is_reachable(const url_t *url)
{
	uint16_t port;

	return (url->url_type == url_sip || url->url_type == url_sips) && url->url_host && url->url_host[0] &&
	       strlen(url->url_host) < SIP_HOST_SIZE &&
	       (!url->url_port || !url->url_port[0] || sip_port_parse(&port, url->url_port));
}

bool line_from_url(struct number *line, const url_t *url)
{
	char user[2 * sizeof(line->text)];
	size_t len = url->url_user ? strcspn(url->url_user, ";") : sizeof(user);

	if (len >= sizeof(user))
		return false;
	user[url_unescape_to(user, url->url_user, len)] = '\0';
	return !number_parse(line, user);
}
