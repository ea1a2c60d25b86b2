/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/auth/claim.h"

#include <string.h>
#include <strings.h>

#include <sofia-sip/hostdomain.h>
#include <sofia-sip/sip_extra.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/su_string.h>

#include <osmocom/core/utils.h>

#define URI_MAX 1024
#define SOFIA_TAG_LEN 13
#define SOFIA_TAG_LETTERS "aBcDeFgHjKmNpQrStUvXyZ"

static bool same_place(const url_t *url, const char *host, const char *port)
{
	return url->url_host && host && (strcasecmp(url->url_host, host) == 0 || host_cmp(url->url_host, host) == 0) &&
	       (!url->url_port || !port || strcmp(url->url_port, port) == 0);
}

static bool same_target(const url_t *a, const url_t *b)
{
	return su_strmatch(a->url_user, b->url_user) &&
	       ((!a->url_host && !b->url_host) || same_place(a, b->url_host, b->url_port));
}

static bool names_local_address(const url_t *url, const struct sip_address *local)
{
	char ip[SIP_ADDRESS_SIZE];

	return local && same_place(url, sip_address_ip(ip, local), NULL);
}

/* The gateway under one of its names, or a proxy that the client sent the request to. */
static bool names_server(const struct auth_request *request, const url_t *url, const char *realm)
{
	const url_t *target = request->sip->sip_request->rq_url;

	if (same_place(url, target->url_host, target->url_port) || same_place(url, realm, NULL))
		return true;
	for (const sip_via_t *via = request->sip->sip_via; via && via->v_next; via = via->v_next)
		if (same_place(url, via->v_host, via->v_port))
			return true;
	return names_local_address(url, request->local);
}

/* RFC 3261 22.4 allows for proxies that rewrite the Request-URI, and SIPp names only the server that it talks to. */
bool claim_uri_matches(const struct auth_request *request, const char *uri, const char *realm)
{
	const sip_t *sip = request->sip;
	const url_t *target = sip->sip_request->rq_url;
	bool proxied = sip->sip_via && sip->sip_via->v_next;
	char copy[URI_MAX];
	url_t url = { 0 };

	if (OSMO_STRLCPY_ARRAY(copy, uri) >= sizeof(copy) || url_d(&url, copy) < 0)
		return false;
	if (same_target(&url, target) || (proxied && sip->sip_to && same_target(&url, sip->sip_to->a_url)))
		return true;
	return (!url.url_user || su_strmatch(url.url_user, target->url_user)) && names_server(request, &url, realm);
}

/* Programs on sofia-sip name themselves as they like, but its tags have a length and an alphabet of their own. */
static bool is_sofia_tag(const char *tag)
{
	return tag && strlen(tag) == SOFIA_TAG_LEN && strspn(tag, SOFIA_TAG_LETTERS "0123456789") == SOFIA_TAG_LEN &&
	       strpbrk(tag, SOFIA_TAG_LETTERS);
}

bool claim_only_md5(const sip_t *sip)
{
	const char *agent = sip->sip_user_agent ? sip->sip_user_agent->g_string : NULL;

	return (agent && (strcasestr(agent, "baresip") || strcasestr(agent, "libre") || strcasestr(agent, "sofia"))) ||
	       (sip->sip_from && is_sofia_tag(sip->sip_from->a_tag));
}

const struct user *claim_asserted_user(const struct auth_request *request, const struct auth_settings *settings)
{
	const sip_p_asserted_identity_t *header = sip_p_asserted_identity(request->sip);
	const struct user *user = NULL;
	char uri[URI_MAX];

	for (; header && !user; header = header->paid_next)
		if ((size_t)url_e(uri, sizeof(uri), header->paid_url) < sizeof(uri) && strchr(uri, ':'))
			user = users_find_identity(settings->users, uri, settings->realm);
	return user;
}

const struct user *claim_certified_user(const struct auth_request *request, const struct auth_settings *settings)
{
	const struct user *user = NULL;

	/* Without authorities of the operator's choice, a peer that we called was verified by the public ones. */
	for (const char *const *name = request->certified; settings->tls_trust && name && *name && !user; name++)
		user = users_find_identity(settings->users, *name, settings->realm);
	return user;
}
