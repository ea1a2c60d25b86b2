/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/crypto/smime.h"

#include <inttypes.h>

#include <openssl/pem.h> /* before cms.h, which then declares its PEM functions */

#include <openssl/cms.h>
#include <openssl/err.h>
#include <openssl/x509v3.h>
#include <sofia-sip/su_string.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#include "sip/crypto/certificate.h"
#include "sip/stack/request.h"
#include "sip/util/random.h"

#define LAYERS_MOST 3 /* RFC 2634's triple wrapping */
#define DER_SEQUENCE 0x30
#define CERTIFICATE_TYPE "application/pkcs7-mime;smime-type=certs-only;name=smime.p7c"
#define ENVELOPE_TYPE "application/pkcs7-mime;smime-type=enveloped-data;name=smime.p7m"

static const struct smime_fault malformed = { 400, "the S/MIME body is malformed" };
static const struct smime_fault too_deep = { 400, "the S/MIME body has too many layers" };
static const struct smime_fault no_peer = { 403, "no S/MIME certificate is installed to check the signature with" };
static const struct smime_fault forged = { 403, "the S/MIME signature is wrong, or not by the installed certificate" };
static const struct smime_fault unsigned_body = { 403, "the body must be signed with S/MIME" };
static const struct smime_fault clear_body = { 403, "the body must be encrypted with S/MIME" };
static const struct smime_fault undecipherable = { 493, "the body is not encrypted to our S/MIME certificate" };

struct opening {
	void *ctx;
	const struct smime_link *link;
	struct mime_entity *body;
	unsigned int found; /* SMIME_SIGN and SMIME_ENCRYPT */
};

struct smime_link smime_link_to(const struct auth_settings *settings, const struct user *user)
{
	return (struct smime_link){ settings->smime_certificate, user ? user->smime_certificate : NULL,
				    user ? user->smime_policy : 0 };
}

static const char *key_fault(const struct smime_link *link, const struct certificate *certificate)
{
	const EVP_PKEY *key = X509_get0_pubkey(certificate->leaf);

	if (!key || (!EVP_PKEY_is_a(key, "RSA") && !EVP_PKEY_is_a(key, "EC")))
		return "S/MIME needs an RSA or EC key";
	if (link->policy & SMIME_KEY_ID && !X509_get0_subject_key_id(certificate->leaf))
		return "`smime key-id` needs certificates with a subjectKeyIdentifier";
	return NULL;
}

const char *smime_link_fault(const struct smime_link *link)
{
	if (link->policy & (SMIME_SIGN | SMIME_REQUIRE_ENCRYPTED) && !link->own)
		return "`smime sign` and `smime require` need the gateway's `sip smime certificate`";
	if (link->policy & (SMIME_ENCRYPT | SMIME_REQUIRE_SIGNED) && !link->peer)
		return "`smime encrypt` and `smime require` need the user's `smime certificate`";
	return (link->policy & SMIME_SIGN ? key_fault(link, link->own) : NULL)
		       ?: (link->policy & SMIME_ENCRYPT ? key_fault(link, link->peer) : NULL);
}

static bool is_cms(const char *type)
{
	return su_casematch(type, "application/pkcs7-mime") || su_casematch(type, "application/x-pkcs7-mime");
}

static bool is_signed_multipart(const char *type)
{
	return su_casematch(type, "multipart/signed");
}

static BIO *reader_of(struct mime_span text)
{
	return BIO_new_mem_buf(text.data ?: "", (int)text.len);
}

static struct mime_span copy_of(void *ctx, BIO *written)
{
	char *data;
	size_t len = BIO_get_mem_data(written, &data);

	return (struct mime_span){ len ? talloc_memdup(ctx, data, len) : "", len };
}

/* SIP sends DER, but mail tools write base64 and PEM. */
static CMS_ContentInfo *cms_read(void *ctx, struct mime_span text)
{
	const unsigned char *der;
	CMS_ContentInfo *cms;

	if (text.len && text.data[0] == '-') {
		BIO *in = reader_of(text);

		cms = PEM_read_bio_CMS(in, NULL, NULL, (void *)"");
		BIO_free(in);
		return cms;
	}
	if (!text.len || (text.data[0] != DER_SEQUENCE && !mime_decode_base64(ctx, &text)))
		return NULL;
	der = (const unsigned char *)text.data;
	return d2i_CMS_ContentInfo(NULL, &der, (long)text.len);
}

static bool signature_holds(const struct opening *opening, CMS_ContentInfo *cms, const struct mime_span *detached,
			    BIO *out, unsigned int flags)
{
	STACK_OF(X509) *signers = sk_X509_new_null();
	BIO *content = detached ? reader_of(*detached) : NULL;
	bool good = sk_X509_push(signers, opening->link->peer->leaf) &&
		    CMS_verify(cms, signers, NULL, content, out, flags | CMS_NOINTERN | CMS_NO_SIGNER_CERT_VERIFY) == 1;

	BIO_free(content);
	sk_X509_free(signers);
	return good;
}

static const struct smime_fault *verify(struct opening *opening, CMS_ContentInfo *cms, const struct mime_span *detached,
					BIO *out)
{
	if (!opening->link->peer)
		return &no_peer;
	opening->found |= SMIME_SIGN;
	/* Text is signed with CRLF, which some senders then write as LF. */
	if (signature_holds(opening, cms, detached, out, CMS_BINARY) ||
	    (detached && signature_holds(opening, cms, detached, out, 0)))
		return NULL;
	return &forged;
}

static const struct smime_fault *decrypt(struct opening *opening, CMS_ContentInfo *cms, BIO *out)
{
	const struct certificate *own = opening->link->own;

	opening->found |= SMIME_ENCRYPT;
	return own && CMS_decrypt(cms, own->key, own->leaf, NULL, out, CMS_BINARY) == 1 ? NULL : &undecipherable;
}

static const struct smime_fault *open_cms(struct opening *opening, struct mime_span *inside)
{
	CMS_ContentInfo *cms = cms_read(opening->ctx, opening->body->content);
	int kind = cms ? OBJ_obj2nid(CMS_get0_type(cms)) : NID_undef;
	const struct smime_fault *fault = cms ? &malformed : &undecipherable;
	BIO *out = BIO_new(BIO_s_mem());

	if (kind == NID_pkcs7_signed)
		fault = verify(opening, cms, NULL, out);
	else if (kind == NID_pkcs7_enveloped || kind == NID_id_smime_ct_authEnvelopedData)
		fault = decrypt(opening, cms, out);
	if (!fault)
		*inside = copy_of(opening->ctx, out);
	BIO_free(out);
	CMS_ContentInfo_free(cms);
	return fault;
}

static const struct smime_fault *open_multipart(struct opening *opening, struct mime_span *inside)
{
	struct mime_span rest = opening->body->content, second;
	const char *boundary = opening->body->boundary;
	const struct smime_fault *fault;
	struct mime_entity signature;
	CMS_ContentInfo *cms;

	if (!mime_next_part(inside, &rest, boundary) || !mime_next_part(&second, &rest, boundary) ||
	    !mime_read(opening->ctx, &signature, second))
		return &malformed;
	cms = cms_read(opening->ctx, signature.content);
	fault = cms ? verify(opening, cms, inside, NULL) : &malformed;
	CMS_ContentInfo_free(cms);
	return fault;
}

static const struct smime_fault *open_layers(struct opening *opening)
{
	struct mime_entity *body = opening->body;

	for (int layers = 0; is_cms(body->type) || is_signed_multipart(body->type); layers++) {
		const struct smime_fault *fault;
		struct mime_span inside;

		if (layers == LAYERS_MOST)
			return &too_deep;
		fault = is_cms(body->type) ? open_cms(opening, &inside) : open_multipart(opening, &inside);
		if (fault)
			return fault;
		if (!mime_read(opening->ctx, body, inside))
			return &malformed;
		if (!body->type && body->content.len && body->content.data[0] == DER_SEQUENCE)
			body->type = "application/pkcs7-mime";
	}
	return NULL;
}

const struct smime_fault *smime_open(void *ctx, const struct smime_link *link, struct mime_entity *body)
{
	struct opening opening = { ctx, link, body, 0 };
	const struct smime_fault *fault = open_layers(&opening);

	ERR_clear_error();
	if (!fault && link->policy & SMIME_REQUIRE_SIGNED && !(opening.found & SMIME_SIGN))
		return &unsigned_body;
	if (!fault && link->policy & SMIME_REQUIRE_ENCRYPTED && !(opening.found & SMIME_ENCRYPT))
		return &clear_body;
	return fault;
}

const struct smime_fault *smime_open_message(void **ctx, const struct smime_link *link, const sip_t *sip,
					     const char *bare_type, struct sip_body *body)
{
	const struct smime_fault *fault;
	struct mime_entity entity;

	*body = sip_message_body(sip);
	if (!body->len || !(link->policy & SMIME_REQUIRE || is_cms(body->type) || is_signed_multipart(body->type)))
		return NULL;
	*ctx = *ctx ?: talloc_new(NULL);
	mime_of_message(*ctx, &entity, sip);
	fault = smime_open(*ctx, link, &entity);
	*body = (struct sip_body){ entity.type ?: bare_type, entity.charset, entity.content.data, entity.content.len };
	return fault;
}

static unsigned int cms_flags(const struct smime_link *link)
{
	return CMS_BINARY | (link->policy & SMIME_KEY_ID ? CMS_USE_KEYID : 0);
}

/* The body as a MIME entity, which is what gets protected. Our bodies are text, which is signed with CRLF. */
static BIO *entity_of(const struct sip_body *body)
{
	BIO *entity = BIO_new(BIO_s_mem());

	BIO_printf(entity, "Content-Type: %s\r\n\r\n", body->type);
	for (const char *line = body->data, *end = line + body->len, *feed; line < end; line = feed + 1) {
		feed = memchr(line, '\n', end - line) ?: end;
		BIO_write(entity, line, (int)(feed - line));
		if (feed < end)
			BIO_puts(entity, feed > line && feed[-1] == '\r' ? "\n" : "\r\n");
	}
	return entity;
}

static void write_base64(BIO *out, struct mime_span bytes)
{
	enum {
		LINE_BYTES = 48
	};
	unsigned char line[LINE_BYTES / 3 * 4 + 1];

	for (size_t at = 0; at < bytes.len; at += LINE_BYTES) {
		EVP_EncodeBlock(line, (const unsigned char *)bytes.data + at,
				(int)OSMO_MIN(LINE_BYTES, bytes.len - at));
		BIO_printf(out, "%s\r\n", line);
	}
}

/* Frees `cms`, which may be NULL. The data is NULL on failure. */
static struct mime_span der_of(void *ctx, CMS_ContentInfo *cms)
{
	BIO *out = BIO_new(BIO_s_mem());
	struct mime_span der = { 0 };

	if (cms && i2d_CMS_bio(out, cms))
		der = copy_of(ctx, out);
	BIO_free(out);
	CMS_ContentInfo_free(cms);
	return der;
}

struct sip_body smime_own_certificate(void *ctx, const struct smime_link *link)
{
	CMS_ContentInfo *cms =
		link->own ? CMS_sign(NULL, NULL, link->own->chain, NULL, CMS_PARTIAL | CMS_DETACHED) : NULL;
	struct mime_span der;

	if (cms)
		CMS_add1_cert(cms, link->own->leaf);
	der = der_of(ctx, cms);
	ERR_clear_error();
	return (struct sip_body){ .type = der.data ? CERTIFICATE_TYPE : NULL, .data = der.data, .len = der.len };
}

/* multipart/signed, which a reader without S/MIME can still read. */
static bool sign(void *ctx, const struct smime_link *link, struct sip_body *body)
{
	const struct certificate *own = link->own;
	BIO *entity = entity_of(body), *out = BIO_new(BIO_s_mem());
	struct mime_span text = copy_of(ctx, entity), signature;
	uint64_t boundary = random_u64();

	signature = der_of(ctx, CMS_sign(own->leaf, own->key, own->chain, entity,
					 cms_flags(link) | CMS_DETACHED | CMS_NOSMIMECAP));
	BIO_printf(out, "--%016" PRIx64 "\r\n", boundary);
	BIO_write(out, text.data, (int)text.len);
	BIO_printf(out,
		   "\r\n--%016" PRIx64 "\r\n"
		   "Content-Type: application/pkcs7-signature;name=smime.p7s\r\n"
		   "Content-Transfer-Encoding: base64\r\n"
		   "Content-Disposition: attachment;filename=smime.p7s;handling=required\r\n\r\n",
		   boundary);
	write_base64(out, signature);
	BIO_printf(out, "\r\n--%016" PRIx64 "--\r\n", boundary);
	text = copy_of(ctx, out);
	body->type = talloc_asprintf(ctx,
				     "multipart/signed;protocol=\"application/pkcs7-signature\";micalg=sha-256;"
				     "boundary=\"%016" PRIx64 "\"",
				     boundary);
	body->data = text.data;
	body->len = text.len;
	BIO_free(out);
	BIO_free(entity);
	return signature.data;
}

/* With AES-128-CBC, the cipher that RFC 3853 makes every reader know. */
static bool envelop(void *ctx, const struct smime_link *link, struct sip_body *body)
{
	STACK_OF(X509) *recipients = sk_X509_new_null();
	BIO *entity = entity_of(body);
	struct mime_span der;

	sk_X509_push(recipients, link->peer->leaf);
	der = der_of(ctx, CMS_encrypt(recipients, entity, EVP_aes_128_cbc(), cms_flags(link)));
	*body = (struct sip_body){ .type = ENVELOPE_TYPE, .data = der.data, .len = der.len };
	sk_X509_free(recipients);
	BIO_free(entity);
	return der.data;
}

bool smime_seal(void *ctx, const struct smime_link *link, struct sip_body *body)
{
	bool good = true;

	if (!body->type)
		return true;
	if (link->policy & SMIME_SIGN)
		good = link->own && sign(ctx, link, body);
	if (good && link->policy & SMIME_ENCRYPT)
		good = link->peer && envelop(ctx, link, body);
	ERR_clear_error();
	return good;
}
