/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/crypto/certificate.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509v3.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

/* OpenSSL would otherwise stop the daemon to ask on the terminal. */
static int no_passphrase(__attribute__((unused)) char *buf, __attribute__((unused)) int size,
			 __attribute__((unused)) int writing, void *asked)
{
	if (asked)
		*(bool *)asked = true;
	return -1;
}

static void *load_fail(void *ctx, void *object, const char *file, const char *cause, const char **error)
{
	*error = talloc_asprintf(ctx, "%s: %s", file, cause);
	talloc_free(object);
	ERR_clear_error();
	return NULL;
}

static bool has_certificate(const struct certificate *certificate, const X509 *sought)
{
	for (int i = 0; i < sk_X509_num(certificate->chain); i++)
		if (X509_cmp(sk_X509_value(certificate->chain, i), sought) == 0)
			return true;
	return X509_cmp(certificate->leaf, sought) == 0;
}

static const char *certificates_read(struct certificate *certificate, FILE *in)
{
	X509 *next;

	certificate->leaf = PEM_read_X509(in, NULL, no_passphrase, NULL);
	if (!certificate->leaf)
		return "holds no PEM certificate";
	/* Joined files often repeat one, and CMS_sign() then fails. */
	while ((next = PEM_read_X509(in, NULL, no_passphrase, NULL)))
		if (has_certificate(certificate, next) || !sk_X509_push(certificate->chain, next))
			X509_free(next);
	if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE)
		return "a certificate of the chain is damaged";
	ERR_clear_error();
	return NULL;
}

static int certificate_destroy(struct certificate *certificate)
{
	X509_free(certificate->leaf);
	sk_X509_pop_free(certificate->chain, X509_free);
	EVP_PKEY_free(certificate->key);
	return 0;
}

struct certificate *certificate_load(void *ctx, const char *file, const char **error)
{
	struct certificate *certificate;
	FILE *in = fopen(file, "re");
	const char *cause;

	if (!in)
		return load_fail(ctx, NULL, file, strerror(errno), error);
	certificate = talloc_zero(ctx, struct certificate);
	OSMO_ASSERT(certificate);
	certificate->chain = sk_X509_new_null();
	certificate->file = talloc_strdup(certificate, file);
	talloc_set_destructor(certificate, certificate_destroy);
	cause = certificates_read(certificate, in);
	fclose(in);
	return cause ? load_fail(ctx, certificate, file, cause, error) : certificate;
}

static const char *key_read(struct certificate *certificate, const char *file)
{
	FILE *in = fopen(file, "re");
	bool locked = false;

	if (!in)
		return strerror(errno);
	certificate->key = PEM_read_PrivateKey(in, NULL, no_passphrase, &locked);
	fclose(in);
	if (!certificate->key)
		return locked ? "the key has a passphrase, which is not supported" : "holds no PEM private key";
	if (!X509_check_private_key(certificate->leaf, certificate->key))
		return "the key does not belong to the first certificate";
	return NULL;
}

struct certificate *certificate_load_with_key(void *ctx, const char *file, const char *key_file, const char **error)
{
	struct certificate *certificate = certificate_load(ctx, file, error);
	const char *cause = certificate ? key_read(certificate, key_file ?: file) : NULL;

	return cause ? load_fail(ctx, certificate, key_file ?: file, cause, error) : certificate;
}

static const char *authorities_read(X509_STORE *store, FILE *in)
{
	STACK_OF(X509_INFO) *items = PEM_X509_INFO_read(in, NULL, no_passphrase, NULL);
	int count = 0;

	if (!items)
		return "a certificate or revocation list is damaged";
	for (int i = 0; i < sk_X509_INFO_num(items); i++) {
		const X509_INFO *item = sk_X509_INFO_value(items, i);

		if (item->x509)
			count += X509_STORE_add_cert(store, item->x509);
		if (item->crl && X509_STORE_add_crl(store, item->crl))
			X509_STORE_set_flags(store, X509_V_FLAG_CRL_CHECK);
	}
	sk_X509_INFO_pop_free(items, X509_INFO_free);
	/* What the operator lists is trusted, be it a root or not. */
	X509_STORE_set_flags(store, X509_V_FLAG_PARTIAL_CHAIN);
	return count ? NULL : "holds no PEM certificate";
}

static int trust_destroy(struct trust *trust)
{
	X509_STORE_free(trust->store);
	return 0;
}

struct trust *trust_load(void *ctx, const char *file, const char **error)
{
	struct trust *trust = talloc_zero(ctx, struct trust);
	const char *cause;
	FILE *in;

	OSMO_ASSERT(trust);
	trust->store = X509_STORE_new();
	talloc_set_destructor(trust, trust_destroy);
	if (!file) {
		X509_STORE_set_default_paths(trust->store);
		return trust;
	}
	in = fopen(file, "re");
	if (!in)
		return load_fail(ctx, trust, file, strerror(errno), error);
	cause = authorities_read(trust->store, in);
	fclose(in);
	return cause ? load_fail(ctx, trust, file, cause, error) : trust;
}

static const char **add_name(const char **names, const ASN1_STRING *name)
{
	size_t count = talloc_array_length(names);
	unsigned char *text = NULL;
	int len = ASN1_STRING_to_UTF8(&text, name);

	/* What follows a NUL would be lost to every comparison. */
	if (len > 0 && strlen((char *)text) == (size_t)len) {
		names = talloc_realloc(NULL, names, const char *, count + 1);
		OSMO_ASSERT(names);
		names[count - 1] = talloc_strdup(names, (char *)text);
		names[count] = NULL;
	}
	OPENSSL_free(text);
	return names;
}

const char **certificate_names(void *ctx, const X509 *certificate)
{
	GENERAL_NAMES *alternatives = X509_get_ext_d2i(certificate, NID_subject_alt_name, NULL, NULL);
	const X509_NAME *subject = X509_get_subject_name(certificate);
	int common_name = X509_NAME_get_index_by_NID(subject, NID_commonName, -1);
	const char **names = talloc_zero_array(ctx, const char *, 1);

	for (int i = 0; i < sk_GENERAL_NAME_num(alternatives); i++) {
		const GENERAL_NAME *name = sk_GENERAL_NAME_value(alternatives, i);

		if (name->type == GEN_URI || name->type == GEN_DNS)
			names = add_name(names, name->d.ia5);
	}
	GENERAL_NAMES_free(alternatives);
	if (!names[0] && common_name >= 0)
		names = add_name(names, X509_NAME_ENTRY_get_data(X509_NAME_get_entry(subject, common_name)));
	return names;
}

static bool names_sip_domain(const X509 *certificate, const char *host)
{
	const char **names = certificate_names(NULL, certificate);
	bool found = false;

	for (const char **name = names; *name && !found; name++)
		found = strncasecmp(*name, "sip:", 4) == 0 && strcasecmp(*name + 4, host) == 0;
	talloc_free(names);
	return found;
}

bool certificate_names_host(X509 *certificate, const char *host)
{
	int as_address = X509_check_ip_asc(certificate, host, 0);
	bool is_address = as_address >= 0;

	return as_address == 1 || names_sip_domain(certificate, host) ||
	       (!is_address && X509_check_host(certificate, host, 0, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS, NULL) == 1);
}
