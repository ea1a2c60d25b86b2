/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the configuration says about security. Plain data. */
#pragma once

#include <netinet/in.h>

#include "sip/auth/user.h"
#include "sip/stack/address.h"

#define AUTH_DEFAULT_REALM "spirits-gw"
#define AUTH_REALM_MAX 128
#define AUTH_DEFAULT_NONCE_LIFETIME 300
#define AUTH_DEFAULT_USER_FAILURES 30
#define AUTH_DEFAULT_ADDRESS_FAILURES 300
#define AUTH_DEFAULT_LOCKOUT_SECONDS 60

/* Failed attempts from one address within `seconds`, after which it is refused for as long. */
struct lockout_limits {
	unsigned int for_user;	  /* under one name */
	unsigned int for_address; /* under all names; spares the users who have logged in from there */
	unsigned int seconds;
};

struct trusted_peer {
	struct sip_address address; /* without a port */
	unsigned int prefix_len;    /* of 128 bits, also for IPv4 */
};

struct auth_settings {
	char realm[AUTH_REALM_MAX + 1];
	struct users *users;
	enum digest_algorithm algorithms[DIGEST_ALGORITHMS]; /* in the order of the challenges */
	size_t algorithm_count;				     /* 0 offers each client what it can use */
	unsigned int nonce_lifetime;			     /* seconds */
	struct lockout_limits lockout;
	struct trusted_peer *trusted_peers;
	size_t trusted_peer_count;
	bool require_tls;
	const char *audit_file;
	struct digest_login login; /* for a challenge to our own requests */
	struct certificate *tls_certificate;
	struct trust *tls_trust;
	struct certificate *smime_certificate;
};

/* A talloc object with the defaults and no user. It owns all that it points to. */
struct auth_settings *auth_settings_alloc(void *ctx);

/* Reads ADDRESS or ADDRESS/LENGTH. */
bool trusted_peer_parse(struct trusted_peer *peer, const char *text);
/* Returns `buf`. */
const char *trusted_peer_format(char buf[INET6_ADDRSTRLEN + 4], const struct trusted_peer *peer);

/* Adding is idempotent; removing tells whether the peer was there. */
void auth_settings_trust(struct auth_settings *settings, const struct trusted_peer *peer);
bool auth_settings_distrust(struct auth_settings *settings, const struct trusted_peer *peer);
bool auth_settings_trusts(const struct auth_settings *settings, const struct sip_address *address);
