/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The subscriptions by dialog, their owners' counts, and a short memory of those that have ended. */
#pragma once

#include <stdbool.h>

#include <sofia-sip/sip.h>

#include "sip/util/lookup.h"
#include "sip/util/timer.h"

struct notifier;
struct subscription;

/* One user's share. It goes by name, since a reload replaces the users. */
struct account {
	struct lookup_entry entry;
	struct notifier *notifier;
	size_t live;
	size_t references;
	char name[];
};

/* Enough of an ended subscription to answer its last SUBSCRIBE again. */
struct epitaph {
	uint64_t dialog_hash;
	uint64_t tag;
	uint32_t request_key;
	uint32_t requested_at;
};

struct subscription_table {
	struct lookup dialogs;
	struct lookup accounts;
	size_t live; /* not terminated */
	struct deadlines expiries;
	int64_t expire_again_at;
	struct epitaph *epitaphs; /* by hash; a newer one takes an older one's place */
};

void subscription_table_insert(struct notifier *notifier, struct subscription *subscription, const char *user);
void subscription_table_remove(struct subscription_table *table, struct subscription *subscription);
/* Once it is empty. */
void subscription_table_free(struct subscription_table *table);

/* Those with the request's Call-ID and From tag, one after another. Start with NULL. */
struct subscription *subscription_table_next_match(const struct subscription_table *table, const sip_t *request,
						   const struct subscription *previous);
/* `visit` may free the one that it is given. */
void subscription_table_walk(struct subscription_table *table,
			     void (*visit)(struct subscription *subscription, void *priv), void *priv);
/* The same, as lookup_walk_paced() does it. */
void subscription_table_walk_paced(struct subscription_table *table,
				   void (*visit)(struct subscription *subscription, void *priv), void *priv,
				   void (*pause)(void));

/* Whether the user has any, even one that has ended. */
bool subscription_table_has_user(const struct subscription_table *table, const char *user);
size_t subscription_table_user_count(const struct subscription_table *table, const char *user);

void subscription_table_bury(struct subscription_table *table, const struct subscription *subscription);
const struct epitaph *subscription_table_epitaph(const struct subscription_table *table, const sip_t *request,
						 uint32_t request_key);
