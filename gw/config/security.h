/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `user` blocks, and the lines about authentication, TLS, S/MIME and the audit log. Both sections fill in the
 * configuration's `auth`. */
#pragma once

#include "sip/auth/settings.h"

struct config_key_files {
	const char *certificate;
	const char *key;
};

/* As written. */
struct config_security {
	const char *realm;
	const char *audit_file;
	const char *tls_ca;
	struct config_key_files tls;
	struct config_key_files smime;
	struct lockout_limits lockout;
	unsigned int nonce_lifetime;
	bool require_tls;
};

struct config_line;

/* Reads NAME and .PASSWORD, or neither, into talloc children of `owner`. */
struct digest_login config_login(void *owner, const struct config_line *line);

extern const struct config_section config_security_section;
extern const struct config_section config_users_section;
