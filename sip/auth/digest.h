/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The arithmetic and the syntax of digest authentication (RFC 7616, RFC 8760), for server and client. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include <sofia-sip/sip.h>

enum digest_algorithm {
	DIGEST_MD5,
	DIGEST_SHA256,
	DIGEST_ALGORITHMS,
};

/* A hash in lower-case hex. Empty is none. */
struct digest_hash {
	char hex[64 + 1];
};

/* The parameters of a challenge or of credentials, unquoted. NULL where absent. */
struct digest_params {
	const char *username, *realm, *nonce, *uri, *response, *algorithm, *cnonce, *opaque, *qop, *nc;
	char text[2048];
};

const char *digest_algorithm_name(enum digest_algorithm algorithm);
/* NULL is MD5, as the RFC has it. */
bool digest_algorithm_by_name(enum digest_algorithm *algorithm, const char *name);
size_t digest_hex_len(enum digest_algorithm algorithm);

/* False for another scheme, or for a header that is too long. */
bool digest_params_parse(struct digest_params *params, const msg_auth_t *header);

void digest_ha1(struct digest_hash *ha1, enum digest_algorithm algorithm, const char *username, const char *realm,
		const char *password);
/* Needs `nonce` and `uri`, and with `qop` also `nc` and `cnonce`. */
void digest_response(struct digest_hash *response, enum digest_algorithm algorithm, const struct digest_hash *ha1,
		     const char *method, const struct digest_params *params);
/* In constant time. `hex` may be in upper case. */
bool digest_hash_equal(const struct digest_hash *hash, const char *hex);

/* What we log in with when we are the client. */
struct digest_login {
	char *username;
	char *password;
};

/* Answers the strongest challenge of a 401 or 407: a whole Authorization or Proxy-Authorization line with
 * its CRLF, on the talloc context `ctx`. NULL if no challenge is one that we know. */
char *digest_answer(void *ctx, const sip_t *response, const struct digest_login *login, const char *method,
		    const char *uri);
