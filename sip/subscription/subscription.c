/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A subscription's life: its start, its states and its end. */
#include "sip/subscription/subscription.h"

#include "sip/auth/auth.h"
#include "sip/subscription/internal.h"
#include "sip/util/pool.h"

struct subscription *subscription_create(struct notifier *notifier, const struct subscription *draft, const char *user)
{
	struct subscription *subscription = pool_alloc(sizeof(*subscription));

	*subscription = *draft;
	subscription_table_insert(notifier, subscription, user);
	return subscription;
}

static void tell_services(struct subscription *subscription)
{
	struct notifier *notifier = subscription_notifier(subscription);

	for (size_t i = 0; !notifier->restoring && registered_services[i]; i++)
		if (registered_services[i]->subscription_changed)
			registered_services[i]->subscription_changed(notifier->services[i], subscription);
}

void subscription_start(struct subscription *subscription)
{
	const struct package *package = subscription_package(subscription);

	if (package->start)
		package->start(subscription, subscription_notifier(subscription)->restoring);
	tell_services(subscription);
}

void subscription_activate(struct subscription *subscription)
{
	if (subscription->state != SUBSCRIPTION_PENDING || arming_pending(subscription))
		return;
	subscription->state = SUBSCRIPTION_ACTIVE;
	subscription_say(subscription, "is now active");
	notify_schedule(subscription)->announce = true;
	record_put(subscription, NULL, NULL);
	tell_services(subscription);
}

static void audit_end(const struct subscription *subscription, const char *why)
{
	struct audit *audit = auth_audit(subscription_notifier(subscription)->config.auth);
	int64_t now = monotonic_now();
	struct text what = { 0 };

	if (!audit_wanted(audit, now))
		return;
	watches_describe(&what, subscription->watches);
	audit_write(audit,
		    &(struct audit_record){ .action = "end",
					    .user = subscription_user(subscription),
					    .peer = &subscription->flow.remote,
					    .what = what.data,
					    .reason = why },
		    now);
	text_free(&what);
}

void subscription_end(struct subscription *subscription, enum subscription_end reason, const char *why)
{
	struct notifier *notifier = subscription_notifier(subscription);

	if (notifier->shutting_down)
		return;
	if (reason == END_GONE)
		notify_schedule(subscription)->last_sent = true;
	if (subscription->state == SUBSCRIPTION_TERMINATED) {
		/* Events may still be queued, which it no longer has the right to see. */
		if (reason == END_REJECTED)
			subscription->reason = reason;
		return;
	}
	subscription->state = SUBSCRIPTION_TERMINATED;
	subscription->reason = reason;
	subscription->account->live--;
	notifier->table.live--;
	notifier_count(notifier, NOTIFIER_ENDED + reason);
	subscription_say(subscription, "ends: %s", why);
	if (reason != END_TIMEOUT && reason != END_FIRED)
		audit_end(subscription, why);
	deadline_clear(&notifier->table.expiries, &subscription->expiry);
	arming_end(subscription);
	record_remove(subscription, NULL, NULL);
	notify_schedule(subscription);
	tell_services(subscription);
}

static void recheck_watches(struct subscription *subscription, const struct user *user)
{
	bool can_hold = subscription_notifier(subscription)->config.can_hold;

	for (const struct watch *watch = subscription->watches; watch; watch = watch_next(watch)) {
		struct number line;

		OSMO_STRLCPY_ARRAY(line.text, watch->line);
		if (watch->rights & ~user_rights(user, &line, watch->is_prefix))
			subscription_end(subscription, END_REJECTED, "its user has lost a right");
		else if (watch->wants.request && !can_hold)
			subscription_end(subscription, END_NORESOURCE, "calls can no longer be held");
	}
}

void subscription_recheck(struct subscription *subscription)
{
	const struct package *package = subscription_package(subscription);
	const struct user *user =
		auth_user(subscription_notifier(subscription)->config.auth, subscription_user(subscription));

	if (!user) {
		subscription_end(subscription, END_REJECTED, "its user no longer exists");
		return;
	}
	if (package->recheck)
		package->recheck(subscription, user);
	recheck_watches(subscription, user);
	subscription_activate(subscription);
}

void subscription_free(struct subscription *subscription)
{
	const struct package *package = subscription_package(subscription);
	struct notifier *notifier = subscription_notifier(subscription);

	if (package->stop)
		package->stop(subscription);
	notify_forget(subscription);
	watch_index_remove(&notifier->watches, subscription->watches);
	subscription_table_remove(&notifier->table, subscription);
	watches_free(subscription->watches);
	pool_free(subscription->text, subscription->text_len);
	pool_free(subscription, sizeof(*subscription));
}

static void free_one(struct subscription *subscription, void *priv)
{
	(void)priv;
	subscription_free(subscription);
}

void subscriptions_free(struct notifier *notifier)
{
	subscription_table_walk(&notifier->table, free_one, NULL);
	subscription_table_free(&notifier->table);
}

const char *subscription_state_name(enum subscription_state state)
{
	static const char *const names[] = { "pending", "active", "terminated" };

	return names[state];
}

const char *subscription_end_name(enum subscription_end reason)
{
	static const char *const names[] = {
		[END_TIMEOUT] = "timeout",	 [END_FIRED] = "fired",		[END_REJECTED] = "rejected",
		[END_NORESOURCE] = "noresource", [END_PROBATION] = "probation", [END_DEACTIVATED] = "deactivated",
		[END_GONE] = "timeout",
	};

	return names[reason];
}

struct notifier *subscription_notifier(const struct subscription *subscription)
{
	return subscription->account->notifier;
}

const struct package *subscription_package(const struct subscription *subscription)
{
	return registered_packages[subscription->package];
}

int64_t subscription_id(const struct subscription *subscription)
{
	return subscription->id;
}

enum subscription_state subscription_state(const struct subscription *subscription)
{
	return subscription->state;
}

enum subscription_end subscription_end_reason(const struct subscription *subscription)
{
	return subscription->reason;
}

const char *subscription_user(const struct subscription *subscription)
{
	return subscription->account->name;
}

uint32_t subscription_cseq(const struct subscription *subscription)
{
	return subscription->cseq;
}

bool subscription_shutting_down(const struct subscription *subscription)
{
	return subscription_notifier(subscription)->shutting_down;
}

const struct watch *subscription_watches(const struct subscription *subscription)
{
	return subscription->watches;
}

void *subscription_data(const struct subscription *subscription)
{
	return subscription->data;
}

void subscription_set_data(struct subscription *subscription, void *data)
{
	subscription->data = data;
}
