/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/url.h"

#include <string.h>
#include <strings.h>

#include <osmocom/core/utils.h>

#include <sofia-sip/su_string.h>

#include "sip/stack/address.h"

/* In bytes. Comparing takes the square of their number. */
#define PARAMS_COMPARED_MOST 1024

/* One parameter, within a URI's list of them. */
struct param {
	const char *name, *value;
	size_t name_len, value_len;
};

static bool has_any(const url_t *url, const char *characters)
{
	const char *const parts[] = { url->url_scheme, url->url_user,	 url->url_password,
				      url->url_host,   url->url_port,	 url->url_path,
				      url->url_params, url->url_headers, url->url_fragment };

	for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
		if (parts[i] && strpbrk(parts[i], characters))
			return true;
	return false;
}

bool url_fits_brackets(const url_t *url)
{
	return url->url_type != url_any && !has_any(url, "<>");
}

bool url_is_reachable(const url_t *url)
{
	uint16_t port;

	return (url->url_type == url_sip || url->url_type == url_sips) && url->url_host && url->url_host[0] &&
	       strlen(url->url_host) < SIP_HOST_SIZE && !has_any(url, "<> \t\r\n") &&
	       (!url->url_port || !url->url_port[0] || sip_port_parse(&port, url->url_port));
}

/* Takes the next one off the front of `rest`. */
static bool param_next(struct param *param, const char **rest)
{
	const char *end;

	if (!*rest || !**rest)
		return false;
	end = strchrnul(*rest, ';');
	param->name = *rest;
	param->name_len = strcspn(*rest, "=;");
	param->value = OSMO_MIN(param->name + param->name_len + 1, end);
	param->value_len = end - param->value;
	*rest = end + (*end != '\0');
	return true;
}

static bool param_find(struct param *param, const char *params, const char *name, size_t len)
{
	while (param_next(param, &params))
		if (param->name_len == len && strncasecmp(param->name, name, len) == 0)
			return true;
	return false;
}

bool url_param_copy(char *buf, size_t size, const char *params, const char *name)
{
	struct param param;

	if (!param_find(&param, params, name, strlen(name)) || param.value_len >= size)
		return false;
	*(char *)mempcpy(buf, param.value, param.value_len) = '\0';
	return true;
}

/* Whether each of `params` has the same value in `others`, or is absent there and may be. */
static bool params_agree(const char *params, const char *others)
{
	struct param param, other;

	while (param_next(&param, &params)) {
		if (!param_find(&other, others, param.name, param.name_len)) {
			if (param_find(&other, "transport;user;ttl;method;maddr", param.name, param.name_len))
				return false;
		} else if (param.value_len != other.value_len ||
			   strncasecmp(param.value, other.value, param.value_len) != 0) {
			return false;
		}
	}
	return true;
}

static bool params_equal(const char *a, const char *b)
{
	if (su_strmatch(a, b))
		return true;
	return strlen(a ?: "") + strlen(b ?: "") <= PARAMS_COMPARED_MOST && params_agree(a, b) && params_agree(b, a);
}

bool url_equal(const url_t *a, const url_t *b)
{
	url_t bare[] = { *a, *b };

	/* url_cmp_all() takes the parameters for one string, and ignores the password. */
	bare[0].url_params = bare[1].url_params = bare[0].url_headers = bare[1].url_headers = NULL;
	return url_cmp_all(&bare[0], &bare[1]) == 0 && su_strmatch(a->url_password, b->url_password) &&
	       params_equal(a->url_params, b->url_params);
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
