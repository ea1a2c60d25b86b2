/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The users: who they are, how they prove it, and what they may know and do.
 *
 * A reload or an edit replaces the whole table, so keep a user's name, never its pointer, beyond
 * the message or event in hand. users_find() is one hash look-up. */
#pragma once

#include "mapping/event.h"
#include "sip/auth/digest.h"
#include "sip/auth/grants.h"

#define USER_NAME_MAX 128

enum right {
	RIGHT_CALLS = 1 << 0,
	RIGHT_MOBILITY = 1 << 1,
	RIGHT_CONTROL = 1 << 2,
};
#define RIGHTS_ALL (RIGHT_CALLS | RIGHT_MOBILITY | RIGHT_CONTROL)

enum smime_policy {
	/* The bodies that we send. */
	SMIME_SIGN = 1 << 0,
	SMIME_ENCRYPT = 1 << 1,
	SMIME_KEY_ID = 1 << 2, /* keys are named by subjectKeyIdentifier, not by issuer and serial number */
	/* The bodies that we accept. */
	SMIME_REQUIRE_SIGNED = 1 << 3,
	SMIME_REQUIRE_ENCRYPTED = 1 << 4,
	SMIME_REQUIRE = SMIME_REQUIRE_SIGNED | SMIME_REQUIRE_ENCRYPTED,
};

/* Another name by which a certificate or a trusted peer may call a user: a SIP or tel URI, or a host name. */
struct identity {
	struct llist_head entry;
	struct lookup_entry by_key;
	char *key;
	struct user *user;
	char written[];
};

struct user {
	struct llist_head entry;
	struct lookup_entry by_name;
	struct users *users;
	char *name;
	unsigned int line;			      /* of the configuration */
	char *password;				      /* NULL if there is none in clear */
	struct digest_hash hashed[DIGEST_ALGORITHMS]; /* H(name:realm:password) */
	struct grants *allow;
	struct grants *route_to;
	struct llist_head identities;
	unsigned int max_subscriptions; /* 0 leaves it to the notifier's limit */
	struct digest_login notify_login;
	struct certificate *smime_certificate;
	unsigned int smime_policy;
};

struct users {
	struct llist_head list;
	struct lookup by_name;
	struct lookup by_identity;
	struct numbering plan;
};

/* A talloc object that owns its users. */
struct users *users_alloc(void *ctx);
/* May come before or after the users' lines. NULL is no plan. */
void users_set_numbering(struct users *users, const struct numbering *plan);

struct user *users_find(const struct users *users, const char *name);
/* The user whom an asserted or certified name stands for: one with that identity, or NAME for sip:NAME@realm. */
struct user *users_find_identity(const struct users *users, const char *identity, const char *realm);
/* Finds or adds. NULL for a name that is empty, too long or holds control characters. */
struct user *users_add(struct users *users, const char *name);
void user_free(struct user *user);

/* Returns NULL, or why not. */
const char *user_add_identity(struct user *user, const char *identity);
bool user_remove_identity(struct user *user, const char *identity);

/* The enum right bits on a line, or on every line under a prefix. The number is in its normal form. */
unsigned int user_rights(const struct user *user, const struct number *normal, bool is_prefix);
/* Whether the user may send a call on `line` to `target`. Both may be in any form. */
bool user_may_route(const struct user *user, const struct number *line, const struct number *target);

/* The rights that a subscription needs: to be told of the events `notify`, and to decide on those in `request`. */
unsigned int rights_needed(event_set notify, event_set request);
/* The name of the lowest right in `rights`. */
const char *right_name(unsigned int rights);
/* 0 for no right's name. */
unsigned int right_by_name(const char *name);
