/* SPDX-License-Identifier: GPL-3.0-or-later */
/* S/MIME bodies (RFC 3261 section 23, RFC 3910 section 8) through OpenSSL's CMS. What comes out belongs to the talloc
 * context `ctx`. */
#pragma once

#include "sip/auth/settings.h"
#include "sip/stack/stack.h"
#include "sip/util/mime.h"

#define SMIME_MEDIA_TYPES "application/pkcs7-mime, multipart/signed"

/* The two ends. Certificates are installed, not judged: a signature is good if it is by the key of `peer`. */
struct smime_link {
	const struct certificate *own; /* either may be NULL */
	const struct certificate *peer;
	unsigned int policy; /* enum smime_policy */
};

/* Why a body was not opened. */
struct smime_fault {
	int status; /* 400, 403 or 493 */
	const char *why;
};

/* Between the gateway and a user, who may be NULL. */
struct smime_link smime_link_to(const struct auth_settings *settings, const struct user *user);
/* Why the keys cannot do what the policy asks, or NULL. */
const char *smime_link_fault(const struct smime_link *link);

/* Verifies and decrypts, in whatever order and form it was protected, and leaves what was inside. Its type is NULL if
 * the sender protected bare content. Returns NULL, or the fault. */
const struct smime_fault *smime_open(void *ctx, const struct smime_link *link, struct mime_entity *body);
/* The same for a message's body, which gets `bare_type` where it has none. `*ctx` is made only if it is needed. */
const struct smime_fault *smime_open_message(void **ctx, const struct smime_link *link, const sip_t *sip,
					     const char *bare_type, struct sip_body *body);
/* The body of a 493: the certificate to encrypt to (RFC 3261, 23.2). Empty where we have none. */
struct sip_body smime_own_certificate(void *ctx, const struct smime_link *link);

/* Signs and then encrypts, as far as the policy asks. False if a key is unfit. */
bool smime_seal(void *ctx, const struct smime_link *link, struct sip_body *body);
