/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A MIME entity through S/MIME's layers; and the same bytes as a body, which must come back from being sealed. */
#include "tests/fuzz/fuzz.h"

#include <openssl/evp.h>
#include <talloc.h>

#include "sip/crypto/certificate.h"
#include "sip/crypto/smime.h"

static const struct certificate *own_certificate(void)
{
	static struct certificate own;

	if (own.leaf)
		return &own;
	own.key = EVP_PKEY_Q_keygen(NULL, NULL, "EC", "P-256");
	own.leaf = X509_new();
	ASN1_INTEGER_set(X509_get_serialNumber(own.leaf), 1);
	X509_gmtime_adj(X509_getm_notBefore(own.leaf), 0);
	X509_gmtime_adj(X509_getm_notAfter(own.leaf), 0);
	OSMO_ASSERT(X509_set_pubkey(own.leaf, own.key) && X509_sign(own.leaf, own.key, EVP_sha256()));
	return &own;
}

static void round_trip(void *ctx, const struct smime_link *link, const char *data, size_t size)
{
	struct sip_body body = { .type = "text/plain", .data = data, .len = size };
	struct mime_entity entity;

	OSMO_ASSERT(smime_seal(ctx, link, &body));
	entity = (struct mime_entity){ .type = "application/pkcs7-mime", .content = { body.data, body.len } };
	OSMO_ASSERT(!smime_open(ctx, link, &entity) && strcmp(entity.type, "text/plain") == 0);
	OSMO_ASSERT(memchr(data, '\n', size) ||
		    (entity.content.len == size && !memcmp(entity.content.data, data, size)));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct smime_link link = { own_certificate(), own_certificate(),
					 SMIME_SIGN | SMIME_ENCRYPT | SMIME_REQUIRE };
	void *ctx = talloc_new(NULL);
	struct mime_entity entity;

	/* Nothing that the fuzzer makes is signed with this run's key. */
	if (mime_read(ctx, &entity, (struct mime_span){ (const char *)data, size }))
		OSMO_ASSERT(smime_open(ctx, &link, &entity));
	if (size % 16 == 1)
		round_trip(ctx, &link, (const char *)data, size);
	talloc_free(ctx);
	return 0;
}
