/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/subscription/table.h"

#include "sip/subscription/internal.h"
#include "sip/util/memory.h"

#define EPITAPHS 65536

/* Our tag is left out, so that a retransmitted first SUBSCRIBE finds its subscription. */
static uint64_t dialog_hash(const char *call_id, const char *remote_tag)
{
	return lookup_hash_string(call_id, lookup_hash_string(remote_tag ?: "", 0));
}

static struct account *account_find(const struct subscription_table *table, const char *user)
{
	lookup_for_each(entry, &table->accounts, lookup_hash_string(user, 0)) {
		struct account *account = container_of(entry, struct account, entry);

		if (strcmp(account->name, user) == 0)
			return account;
	}
	return NULL;
}

static struct account *account_add(struct notifier *notifier, const char *user)
{
	size_t size = strlen(user) + 1;
	struct account *account = must_alloc(sizeof(*account) + size);

	*account = (struct account){ .notifier = notifier };
	memcpy(account->name, user, size);
	lookup_add(&notifier->table.accounts, &account->entry, lookup_hash_string(user, 0));
	return account;
}

bool subscription_table_has_user(const struct subscription_table *table, const char *user)
{
	return account_find(table, user);
}

size_t subscription_table_user_count(const struct subscription_table *table, const char *user)
{
	const struct account *account = account_find(table, user);

	return account ? account->live : 0;
}

void subscription_table_insert(struct notifier *notifier, struct subscription *subscription, const char *user)
{
	const struct dialog_text dialog = subscription_dialog(subscription);
	struct subscription_table *table = &notifier->table;

	subscription->account = account_find(table, user) ?: account_add(notifier, user);
	subscription->account->references++;
	subscription->account->live++;
	table->live++;
	lookup_add(&table->dialogs, &subscription->entry, dialog_hash(dialog.call_id, dialog.remote_tag));
}

void subscription_table_remove(struct subscription_table *table, struct subscription *subscription)
{
	struct account *account = subscription->account;

	lookup_del(&table->dialogs, &subscription->entry);
	if (--account->references)
		return;
	lookup_del(&table->accounts, &account->entry);
	free(account);
}

void subscription_table_free(struct subscription_table *table)
{
	lookup_free(&table->dialogs);
	lookup_free(&table->accounts);
	deadlines_free(&table->expiries);
	free(table->epitaphs);
}

struct subscription *subscription_table_next_match(const struct subscription_table *table, const sip_t *request,
						   const struct subscription *previous)
{
	const char *call_id = request->sip_call_id->i_id, *remote_tag = request->sip_from->a_tag ?: "";
	struct lookup_entry *entry = previous ? lookup_next(&previous->entry)
					      : lookup_first(&table->dialogs, dialog_hash(call_id, remote_tag));

	for (; entry; entry = lookup_next(entry)) {
		struct subscription *subscription = container_of(entry, struct subscription, entry);
		const struct dialog_text dialog = subscription_dialog(subscription);

		if (strcmp(dialog.call_id, call_id) == 0 && strcmp(dialog.remote_tag, remote_tag) == 0)
			return subscription;
	}
	return NULL;
}

struct walk {
	void (*visit)(struct subscription *subscription, void *priv);
	void *priv;
};

static void visit_entry(struct lookup_entry *entry, void *priv)
{
	const struct walk *walk = priv;

	walk->visit(container_of(entry, struct subscription, entry), walk->priv);
}

void subscription_table_walk(struct subscription_table *table,
			     void (*visit)(struct subscription *subscription, void *priv), void *priv)
{
	lookup_walk(&table->dialogs, visit_entry, &(struct walk){ visit, priv });
}

void subscription_table_walk_paced(struct subscription_table *table,
				   void (*visit)(struct subscription *subscription, void *priv), void *priv,
				   void (*pause)(void))
{
	lookup_walk_paced(&table->dialogs, visit_entry, &(struct walk){ visit, priv }, pause);
}

void subscription_table_bury(struct subscription_table *table, const struct subscription *subscription)
{
	if (!table->epitaphs)
		table->epitaphs = must_alloc_zeroed(EPITAPHS, sizeof(*table->epitaphs));
	table->epitaphs[subscription->request_key % EPITAPHS] =
		(struct epitaph){ subscription->entry.hash, subscription->tag, subscription->request_key,
				  subscription->requested_at };
}

const struct epitaph *subscription_table_epitaph(const struct subscription_table *table, const sip_t *request,
						 uint32_t request_key)
{
	const struct epitaph *epitaph = table->epitaphs ? &table->epitaphs[request_key % EPITAPHS] : NULL;

	if (!epitaph || epitaph->request_key != request_key ||
	    epitaph->dialog_hash != dialog_hash(request->sip_call_id->i_id, request->sip_from->a_tag))
		return NULL;
	return epitaph;
}
