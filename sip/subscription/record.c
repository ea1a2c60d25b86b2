/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Subscriptions in the store. The order of a record's fields is released: add only at its end.
 *
 * CSeq must never go back, and no NOTIFY should cost a write. So each record reserves a block of numbers, and each
 * start of the daemon reserves one more for all of them at once, by counting up the store's generation. */
#include "sip/log.h"
#include "sip/stack/flow_record.h"
#include "sip/subscription/internal.h"
#include "sip/util/memory.h"
#include "sip/util/pack.h"
#include "sip/util/pool.h"

#define CSEQ_BLOCK 1000
#define GENERATION_ID 1

enum record_flag {
	RECORD_PENDING = 1 << 0,
	RECORD_FLOW_INDIRECT = 1 << 1,
};

struct commit {
	struct subscription *subscription;
	uint32_t cseq_reserved;
	record_done_cb *done;
	void *priv;
};

struct restore {
	struct notifier *notifier;
	int64_t now;
	int64_t wall;
	struct watch_terms *watches;
	size_t watch_count;
	size_t watch_room;
};

static const char *stored_name(const struct package *package)
{
	return package->stored_name ?: package->name;
}

static void pack_watches(struct text *record, const struct watch *watches)
{
	for (const struct watch *watch = watches; watch; watch = watch_next(watch)) {
		pack_number(record, 1 + watch->is_prefix);
		pack_string(record, watch_written(watch));
		pack_number(record, watch->wants.notify);
		pack_number(record, watch->wants.request);
		pack_number(record, watch->rights);
	}
	pack_number(record, 0);
}

static void unpack_watches(struct unpack *record, struct restore *restore)
{
	uint64_t kind;

	for (restore->watch_count = 0; (kind = unpack_number(record)); restore->watch_count++) {
		struct watch_terms *watch;

		MAKE_ROOM(restore->watches, restore->watch_count, restore->watch_room);
		watch = &restore->watches[restore->watch_count];
		watch->is_prefix = kind == 2;
		OSMO_STRLCPY_ARRAY(watch->written.text, unpack_string(record));
		watch->wants.notify = unpack_number(record);
		watch->wants.request = unpack_number(record);
		watch->rights = unpack_number(record);
	}
}

static void pack_subscription(struct text *record, const struct subscription *subscription, uint32_t cseq_reserved)
{
	const struct notifier *notifier = subscription_notifier(subscription);
	int64_t left = deadline_due(&notifier->table.expiries, &subscription->expiry) - monotonic_now();

	pack_string(record, stored_name(subscription_package(subscription)));
	pack_string(record, subscription_user(subscription));
	pack_number(record, (wall_now() + left) / SIP_MSEC);
	pack_number(record, notifier->generation);
	pack_number(record, cseq_reserved);
	pack_number(record, subscription->remote_cseq);
	pack_number(record, subscription->tag);
	pack_number(record, (subscription->state == SUBSCRIPTION_PENDING ? RECORD_PENDING : 0) |
				    (subscription->flow_is_indirect ? RECORD_FLOW_INDIRECT : 0));
	pack_number(record, subscription->media_type);
	pack_flow(record, notifier->stack, &subscription->flow);
	pack_bytes(record, subscription->text, subscription->text_len);
	pack_watches(record, subscription->watches);
}

/* Without `done`, the store tries again after a failure. */
static void put(struct subscription *subscription, uint32_t cseq_reserved, store_done_cb *done, void *priv)
{
	struct notifier *notifier = subscription_notifier(subscription);
	struct text *record = &notifier->record;

	text_truncate(record, 0);
	pack_subscription(record, subscription, cseq_reserved);
	notifier->store->put(notifier->store,
			     &(struct store_record){ STORE_SUBSCRIPTION, subscription->id, record->data, record->len },
			     done, priv);
}

static void committed(void *priv, bool ok)
{
	struct commit *commit = priv;
	struct subscription *subscription = commit->subscription;

	subscription_notifier(subscription)->commits--;
	notify_schedule(subscription)->commits--;
	/* Also after a failure: notifications go on when the disk is full. */
	subscription->cseq_reserved = OSMO_MAX(subscription->cseq_reserved, commit->cseq_reserved);
	if (commit->done)
		commit->done(subscription, ok, commit->priv);
	if (!ok && subscription->stored)
		put(subscription, subscription->cseq_reserved, NULL, NULL);
	free(commit);
}

static struct commit *commit_start(struct subscription *subscription, record_done_cb *done, void *priv)
{
	struct commit *commit = must_alloc(sizeof(*commit));

	*commit = (struct commit){ .subscription = subscription, .done = done, .priv = priv };
	subscription_notifier(subscription)->commits++;
	notify_schedule(subscription)->commits++;
	return commit;
}

void record_put(struct subscription *subscription, record_done_cb *done, void *priv)
{
	struct notifier *notifier = subscription_notifier(subscription);
	struct commit *commit;

	if (!notifier->store || subscription->state == SUBSCRIPTION_TERMINATED) {
		if (done)
			done(subscription, true, priv);
		return;
	}
	commit = commit_start(subscription, done, priv);
	commit->cseq_reserved = subscription->cseq + CSEQ_BLOCK;
	subscription->stored = true;
	put(subscription, commit->cseq_reserved, committed, commit);
}

void record_remove(struct subscription *subscription, record_done_cb *done, void *priv)
{
	struct store *store = subscription_notifier(subscription)->store;

	if (subscription->stored)
		store->remove(store, STORE_SUBSCRIPTION, subscription->id, done ? committed : NULL,
			      done ? commit_start(subscription, done, priv) : NULL);
	else if (done)
		done(subscription, true, priv);
	subscription->stored = false;
}

bool record_cseq_ready(struct subscription *subscription)
{
	if (!subscription->stored)
		return true;
	if (subscription->cseq + CSEQ_BLOCK / 2 > subscription->cseq_reserved && !subscription->delivery->commits)
		record_put(subscription, NULL, NULL);
	return subscription->cseq + 1 + SIP_CLIENT_CHALLENGES_MOST <= subscription->cseq_reserved;
}

static bool unpack_package(struct unpack *record, struct subscription *draft)
{
	const char *name = unpack_string(record);

	while (registered_packages[draft->package] &&
	       strcmp(stored_name(registered_packages[draft->package]), name) != 0)
		draft->package++;
	return registered_packages[draft->package];
}

static void unpack_cseq(struct unpack *record, const struct notifier *notifier, struct subscription *draft)
{
	uint64_t generation = unpack_number(record);
	/* Each start since then may have used a block, the present one aside. */
	uint64_t starts = notifier->generation > generation ? notifier->generation - generation - 1 : 0;

	draft->cseq = unpack_number(record) + starts * CSEQ_BLOCK;
	draft->cseq_reserved = draft->cseq + CSEQ_BLOCK;
	draft->remote_cseq = unpack_number(record);
}

static bool media_type_exists(const struct subscription *draft)
{
	for (unsigned int i = 0; i <= draft->media_type; i++)
		if (!subscription_package(draft)->media_types[i])
			return false;
	return true;
}

static bool unpack_dialog(struct unpack *record, struct restore *restore, struct subscription *draft)
{
	struct dialog_text dialog;
	const char *text;
	uint64_t flags;
	size_t len;

	draft->tag = unpack_number(record);
	flags = unpack_number(record);
	draft->state = flags & RECORD_PENDING ? SUBSCRIPTION_PENDING : SUBSCRIPTION_ACTIVE;
	draft->flow_is_indirect = flags & RECORD_FLOW_INDIRECT;
	draft->media_type = unpack_number(record);
	unpack_flow(record, restore->notifier->stack, &draft->flow);
	text = unpack_bytes(record, &len);
	unpack_watches(record, restore);
	if (record->damaged || !media_type_exists(draft) || !dialog_text_unpack(&dialog, text, len))
		return false;
	draft->text = memcpy(pool_alloc(len), text, len);
	draft->text_len = len;
	return true;
}

static void restore_subscription(void *priv, const struct store_record *stored)
{
	struct restore *restore = priv;
	struct notifier *notifier = restore->notifier;
	struct unpack record = { .next = stored->data, .left = stored->len };
	struct subscription draft = {
		.id = stored->id, .requested_at = restore->now / SIP_SECOND, .stored = true, .needs_full = true
	};
	bool known = unpack_package(&record, &draft);
	const char *user = unpack_string(&record);
	int64_t expires = (int64_t)(unpack_number(&record) % (INT64_MAX / SIP_SECOND)) * SIP_MSEC;
	struct subscription *subscription;

	notifier->last_id = OSMO_MAX(notifier->last_id, stored->id);
	unpack_cseq(&record, notifier, &draft);
	/* It stays in the store, for a release that can read it. */
	if (!known || !unpack_dialog(&record, restore, &draft)) {
		notifier_count(notifier, NOTIFIER_DROPPED_RECORDS);
		return;
	}
	subscription = subscription_create(notifier, &draft, user);
	arming_replace(subscription, restore->watches, restore->watch_count, true);
	subscription_set_expiry(subscription, restore->now + expires - restore->wall);
	notifier_count(notifier, NOTIFIER_RESTORED);
	subscription_start(subscription);
	subscription_recheck(subscription);
}

static void restore_generation(void *priv, const struct store_record *stored)
{
	struct notifier *notifier = priv;

	notifier->generation = unpack_number(&(struct unpack){ .next = stored->data, .left = stored->len });
}

static void put_generation(struct notifier *notifier, store_done_cb *done)
{
	struct text *record = &notifier->record;

	text_truncate(record, 0);
	pack_number(record, notifier->generation);
	notifier->store->put(notifier->store,
			     &(struct store_record){ STORE_NOTIFIER, GENERATION_ID, record->data, record->len }, done,
			     notifier);
}

static void generation_committed(void *priv, bool ok)
{
	struct notifier *notifier = priv;

	notifier->awaits_generation = false;
	if (!ok)
		put_generation(notifier, NULL);
}

int records_restore(struct notifier *notifier)
{
	struct restore restore = { .notifier = notifier, .now = monotonic_now(), .wall = wall_now() };
	const struct rate_ctr *unread = &notifier->counters->ctr[NOTIFIER_DROPPED_RECORDS];
	int rc = notifier->store->load(notifier->store, STORE_NOTIFIER, restore_generation, notifier);

	notifier->generation++;
	notifier->restoring = true;
	if (rc == 0)
		rc = notifier->store->load(notifier->store, STORE_SUBSCRIPTION, restore_subscription, &restore);
	notifier->restoring = false;
	free(restore.watches);
	if (rc < 0)
		return rc;
	notifier->awaits_generation = true;
	put_generation(notifier, generation_committed);
	if (notifier->table.dialogs.count)
		LOGP(DSIP, LOGL_NOTICE, "restored %zu subscriptions\n", notifier->table.dialogs.count);
	if (unread->current)
		LOGP(DSIP, LOGL_ERROR, "%" PRIu64 " stored subscriptions cannot be read by this release\n",
		     unread->current);
	return 0;
}
