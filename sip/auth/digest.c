/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/auth/digest.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#define PARAM(name)                                                            \
	{                                                                      \
#name "=", sizeof(#name), offsetof(struct digest_params, name) \
	}
#define CNONCE_BYTES 12

static const struct {
	const char *prefix;
	size_t prefix_len;
	size_t offset;
} known_params[] = {
	PARAM(username),  PARAM(realm),	 PARAM(nonce),	PARAM(uri), PARAM(response),
	PARAM(algorithm), PARAM(cnonce), PARAM(opaque), PARAM(qop), PARAM(nc),
};

static const struct {
	const char *name;
	size_t hex_len;
} algorithms[] = {
	[DIGEST_MD5] = { "MD5", 32 },
	[DIGEST_SHA256] = { "SHA-256", 64 },
};

const char *digest_algorithm_name(enum digest_algorithm algorithm)
{
	return algorithms[algorithm].name;
}

bool digest_algorithm_by_name(enum digest_algorithm *algorithm, const char *name)
{
	for (*algorithm = 0; *algorithm < DIGEST_ALGORITHMS; (*algorithm)++)
		if (strcasecmp(name ?: "MD5", algorithms[*algorithm].name) == 0)
			return true;
	return false;
}

size_t digest_hex_len(enum digest_algorithm algorithm)
{
	return algorithms[algorithm].hex_len;
}

/* Returns the end of what it wrote, which is never longer than `value`. */
static char *unquote(char *out, const char *value)
{
	if (*value != '"')
		return stpcpy(out, value) + 1;
	for (value++; *value && *value != '"'; value++) {
		if (*value == '\\' && value[1])
			value++;
		*out++ = *value;
	}
	*out = '\0';
	return out + 1;
}

bool digest_params_parse(struct digest_params *params, const msg_auth_t *header)
{
	char *out = params->text;

	memset(params, 0, offsetof(struct digest_params, text));
	if (!header->au_scheme || strcasecmp(header->au_scheme, "Digest") != 0)
		return false;
	for (const msg_param_t *param = header->au_params; param && *param; param++) {
		for (size_t i = 0; i < ARRAY_SIZE(known_params); i++) {
			if ((**param | ' ') != known_params[i].prefix[0] ||
			    strncasecmp(*param, known_params[i].prefix, known_params[i].prefix_len) != 0)
				continue;
			if (strlen(*param) > (size_t)(params->text + sizeof(params->text) - out))
				return false;
			*(const char **)((char *)params + known_params[i].offset) = out;
			out = unquote(out, *param + known_params[i].prefix_len);
			break;
		}
	}
	return true;
}

/* Hashes the parts with colons between them. Looking an algorithm up costs more than hashing, so it is done once. */
static void hash_parts(struct digest_hash *hash, enum digest_algorithm algorithm, const char *const *parts)
{
	static struct {
		EVP_MD *md;
		EVP_MD_CTX *ctx;
	} hashers[DIGEST_ALGORITHMS];
	typeof(*hashers) *hasher = &hashers[algorithm];
	uint8_t raw[EVP_MAX_MD_SIZE];
	unsigned int len = 0;

	if (!hasher->ctx) {
		hasher->md = EVP_MD_fetch(NULL, algorithms[algorithm].name, NULL);
		hasher->ctx = EVP_MD_CTX_new();
	}
	/* Where OpenSSL withholds the algorithm the hash stays empty, and equals nothing. */
	hash->hex[0] = '\0';
	if (!hasher->md || !EVP_DigestInit_ex2(hasher->ctx, hasher->md, NULL))
		return;
	for (; *parts; parts++) {
		EVP_DigestUpdate(hasher->ctx, *parts, strlen(*parts));
		if (parts[1])
			EVP_DigestUpdate(hasher->ctx, ":", 1);
	}
	EVP_DigestFinal_ex(hasher->ctx, raw, &len);
	osmo_hexdump_buf(hash->hex, sizeof(hash->hex), raw, len, NULL, false);
}

#define HASH(hash, algorithm, ...) hash_parts(hash, algorithm, (const char *const[]){ __VA_ARGS__, NULL })

void digest_ha1(struct digest_hash *ha1, enum digest_algorithm algorithm, const char *username, const char *realm,
		const char *password)
{
	HASH(ha1, algorithm, username, realm, password);
}

void digest_response(struct digest_hash *response, enum digest_algorithm algorithm, const struct digest_hash *ha1,
		     const char *method, const struct digest_params *params)
{
	struct digest_hash ha2;

	HASH(&ha2, algorithm, method, params->uri);
	if (params->qop)
		HASH(response, algorithm, ha1->hex, params->nonce, params->nc, params->cnonce, params->qop, ha2.hex);
	else
		HASH(response, algorithm, ha1->hex, params->nonce, ha2.hex);
}

bool digest_hash_equal(const struct digest_hash *hash, const char *hex)
{
	size_t len = strlen(hash->hex);
	struct digest_hash given;

	if (!len || strlen(hex) != len)
		return false;
	for (size_t i = 0; i < len; i++)
		given.hex[i] = tolower((unsigned char)hex[i]);
	return CRYPTO_memcmp(hash->hex, given.hex, len) == 0;
}

static const msg_auth_t *challenges(const sip_t *response)
{
	return response->sip_status->st_status == 407 ? response->sip_proxy_authenticate
						      : response->sip_www_authenticate;
}

static bool offers_qop_auth(const char *qop)
{
	for (size_t len; *(qop += strspn(qop, ", \t")); qop += len) {
		len = strcspn(qop, ", \t");
		if (len == 4 && strncasecmp(qop, "auth", len) == 0)
			return true;
	}
	return false;
}

static bool challenge_find(struct digest_params *params, const sip_t *response, enum digest_algorithm wanted)
{
	enum digest_algorithm algorithm;

	for (const msg_auth_t *header = challenges(response); header; header = header->au_next)
		if (digest_params_parse(params, header) && params->realm && params->nonce &&
		    digest_algorithm_by_name(&algorithm, params->algorithm) && algorithm == wanted &&
		    (!params->qop || offers_qop_auth(params->qop)))
			return true;
	return false;
}

/* Control characters are left out, so that a peer's challenge cannot add a line to our request. */
static char *append_quoted(char *line, const char *before, const char *value)
{
	line = talloc_asprintf_append(line, "%s\"", before);
	for (; *value; value++)
		if (!iscntrl((unsigned char)*value))
			line = talloc_asprintf_append_buffer(line, "%s%c", strchr("\"\\", *value) ? "\\" : "", *value);
	return talloc_strdup_append(line, "\"");
}

static char *credentials_format(char *line, const struct digest_params *params)
{
	line = append_quoted(line, "Authorization: Digest username=", params->username);
	line = append_quoted(line, ", realm=", params->realm);
	line = append_quoted(line, ", nonce=", params->nonce);
	line = append_quoted(line, ", uri=", params->uri);
	line = append_quoted(line, ", response=", params->response);
	if (params->opaque)
		line = append_quoted(line, ", opaque=", params->opaque);
	if (params->qop)
		line = talloc_asprintf_append(line, ", cnonce=\"%s\", qop=auth, nc=%s", params->cnonce, params->nc);
	return talloc_asprintf_append(line, ", algorithm=%s\r\n", params->algorithm);
}

char *digest_answer(void *ctx, const sip_t *response, const struct digest_login *login, const char *method,
		    const char *uri)
{
	enum digest_algorithm algorithm = DIGEST_SHA256;
	char cnonce[2 * CNONCE_BYTES + 1];
	struct digest_hash ha1, answer;
	uint8_t random[CNONCE_BYTES];
	struct digest_params params;

	if (!challenge_find(&params, response, algorithm))
		algorithm = DIGEST_MD5;
	if (!challenge_find(&params, response, algorithm) || RAND_bytes(random, sizeof(random)) != 1)
		return NULL;
	params.username = login->username;
	params.uri = uri;
	params.algorithm = digest_algorithm_name(algorithm);
	params.qop = params.qop ? "auth" : NULL;
	params.nc = "00000001";
	params.cnonce = osmo_hexdump_buf(cnonce, sizeof(cnonce), random, sizeof(random), NULL, false);
	digest_ha1(&ha1, algorithm, login->username, params.realm, login->password);
	digest_response(&answer, algorithm, &ha1, method, &params);
	params.response = answer.hex;
	return credentials_format(talloc_strdup(ctx, response->sip_status->st_status == 407 ? "Proxy-" : ""), &params);
}
