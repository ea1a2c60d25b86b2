/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Certificates, keys and authorities from ordinary PEM files. They are read once, and kept only in memory. */
#pragma once

#include <stdbool.h>

#include <openssl/x509.h>

struct certificate {
	X509 *leaf;
	STACK_OF(X509) * chain; /* the rest of the file */
	EVP_PKEY *key;		/* NULL for somebody else's certificate */
	char *file;
};

/* The authorities that a peer's certificate must lead to. */
struct trust {
	X509_STORE *store;
};

/* Each loader gives a talloc object; or NULL, and in `*error`, which belongs to `ctx`, the file and the cause. */
struct certificate *certificate_load(void *ctx, const char *file, const char **error);
/* Our own. Where `key_file` is NULL, the key is in `file`. */
struct certificate *certificate_load_with_key(void *ctx, const char *file, const char *key_file, const char **error);
/* The file may also hold revocation lists, which are then checked. NULL is the system's authorities. */
struct trust *trust_load(void *ctx, const char *file, const char **error);

/* Its URIs and host names, or without any its common name, closed by NULL. They belong to `ctx`. */
const char **certificate_names(void *ctx, const X509 *certificate);
/* Whether it is issued to this host name or IP address, or to its SIP domain (RFC 5922). */
bool certificate_names_host(X509 *certificate, const char *host);
