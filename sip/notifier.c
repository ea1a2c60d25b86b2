/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/notifier.h"

#include <stdio.h>

#include <osmocom/core/stats.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "sip/core.h"
#include "sip/stack/client/client.h"
#include "sip/subscription/internal.h"

/* Past any of these, new work is turned away. */
#define COMMITS_MOST 8192
#define READY_MOST 100000
#define TRANSACTIONS_MOST 200000

#define DRAIN_PATIENCE (100 * SIP_MSEC)

static const struct rate_ctr_desc counters[] = {
	[NOTIFIER_STARTED] = { "started", "Subscriptions accepted" },
	[NOTIFIER_REFRESHED] = { "refreshed", "Refreshes accepted" },
	[NOTIFIER_RESTORED] = { "restored", "Subscriptions read back from the store" },
	[NOTIFIER_REFUSED] = { "refused", "Requests refused for what they ask" },
	[NOTIFIER_NOTIFIES] = { "notifies:sent", "NOTIFYs sent" },
	[NOTIFIER_NOTIFIES_REFUSED] = { "notifies:failed", "NOTIFYs that got an error or no answer" },
	[NOTIFIER_EVENTS] = { "events", "Events offered to the subscriptions" },
	[NOTIFIER_EVENTS_UNWATCHED] = { "unwatched", "Events that no subscription wanted" },
	[NOTIFIER_DROPPED_OVERLOAD] = { "dropped:overload", "Requests turned away with 503 under overload" },
	[NOTIFIER_DROPPED_STORE] = { "dropped:store", "SUBSCRIBEs turned away with 503 because the store failed" },
	[NOTIFIER_DROPPED_RECORDS] = { "dropped:record", "Stored subscriptions that could not be read" },
	[NOTIFIER_ENDED + END_TIMEOUT] = { "ended:timeout", "Subscriptions that expired or were ended by their owner" },
	[NOTIFIER_ENDED + END_FIRED] = { "ended:fired", "Subscriptions that ended with their event" },
	[NOTIFIER_ENDED + END_REJECTED] = { "ended:rejected", "Subscriptions that lost their right" },
	[NOTIFIER_ENDED + END_NORESOURCE] = { "ended:noresource", "Subscriptions that can no longer be served" },
	[NOTIFIER_ENDED + END_PROBATION] = { "ended:probation", "Subscriptions that fell too far behind" },
	[NOTIFIER_ENDED + END_DEACTIVATED] = { "ended:deactivated", "Subscriptions that were asked to start again" },
	[NOTIFIER_ENDED + END_GONE] = { "ended:gone", "Subscriptions whose NOTIFY timed out or failed for good" },
};

static const struct rate_ctr_group_desc counter_group = {
	.group_name_prefix = "notifier",
	.group_description = "Subscriptions and their notifications",
	.class_id = OSMO_STATS_CLASS_GLOBAL,
	.num_ctr = ARRAY_SIZE(counters),
	.ctr_desc = counters,
};

/* Subscriptions use the services, and both use the stack. */
static int notifier_destroy(struct notifier *notifier)
{
	notifier->shutting_down = true;
	subscriptions_free(notifier);
	for (size_t i = SERVICES_MOST; i-- > 0;)
		TALLOC_FREE(notifier->services[i]);
	TALLOC_FREE(notifier->stack);
	watch_index_free(&notifier->watches);
	rate_ctr_group_free(notifier->counters);
	text_free(&notifier->allow);
	text_free(&notifier->allow_events);
	text_free(&notifier->record);
	free(notifier->errands);
	return 0;
}

static bool notifier_start(struct notifier *notifier, struct text *error)
{
	const struct sip_stack_user user = { dispatch_request, notifier };
	int rc;

	notifier->stack = sip_stack_create(notifier, &notifier->config.sip, notifier->config.auth, &user, error);
	if (!notifier->stack)
		return false;
	dispatch_init(notifier);
	notify_init(notifier);
	for (size_t i = 0; registered_services[i]; i++) {
		OSMO_ASSERT(i < SERVICES_MOST);
		notifier->services[i] = registered_services[i]->create(notifier);
	}
	rc = notifier->store ? records_restore(notifier) : 0;
	if (rc < 0)
		text_printf(error, "cannot read the stored subscriptions: %s", strerror(-rc));
	return rc == 0;
}

struct notifier *notifier_create(void *ctx, const struct notifier_config *config, const struct notifier_hooks *hooks,
				 struct store *store, char error[NOTIFIER_ERROR_SIZE])
{
	struct notifier *notifier = talloc_zero(ctx, struct notifier);
	struct text cause = { 0 };

	OSMO_ASSERT(notifier);
	notifier->config = *config;
	notifier->hooks = *hooks;
	notifier->store = store;
	notifier->counters = rate_ctr_group_alloc(notifier, &counter_group, 0);
	talloc_set_destructor(notifier, notifier_destroy);
	if (!notifier_start(notifier, &cause)) {
		osmo_strlcpy(error, text_string(&cause), NOTIFIER_ERROR_SIZE);
		TALLOC_FREE(notifier);
	}
	text_free(&cause);
	return notifier;
}

static void recheck(struct subscription *subscription, void *priv)
{
	(void)priv;
	subscription_recheck(subscription);
}

void notifier_reconfigure(struct notifier *notifier, const struct notifier_config *config)
{
	/* The index of lines is in this plan's normal form. */
	const struct numbering numbering = notifier->config.numbering;

	notifier->config = *config;
	notifier->config.numbering = numbering;
	notifier->rechecking = true;
}

void notifier_recheck(struct notifier *notifier, const char *only_user)
{
	for (size_t i = 0; registered_services[i]; i++)
		if (registered_services[i]->reconfigure)
			registered_services[i]->reconfigure(notifier->services[i]);
	if (!only_user || subscription_table_has_user(&notifier->table, only_user))
		subscription_table_walk_paced(&notifier->table, recheck, NULL, notifier->config.pause);
	notifier->rechecking = false;
}

void notifier_poll(struct notifier *notifier)
{
	int64_t wake_by;

	sip_stack_run_timers(notifier->stack);
	subscriptions_expire(notifier);
	errands_run(notifier);
	notify_run(notifier);
	errands_run(notifier);
	watch_index_tidy(&notifier->watches);
	wake_by = OSMO_MIN(subscriptions_next_expiry(notifier), notify_next_run(notifier));
	sip_stack_flush(notifier->stack, notifier->errand_count ? 0 : wake_by);
}

static void deactivate(struct subscription *subscription, void *priv)
{
	(void)priv;
	subscription_end(subscription, END_DEACTIVATED, "the gateway is stopping, and has no state file");
}

void notifier_drain(struct notifier *notifier)
{
	notifier->draining = true;
	notifier->last_answer = monotonic_now();
	if (!notifier->store)
		subscription_table_walk(&notifier->table, deactivate, NULL);
}

bool notifier_busy(const struct notifier *notifier)
{
	return notifier->ready_count || notifier->commits ||
	       (sip_clients_waiting(notifier->stack) && monotonic_now() - notifier->last_answer < DRAIN_PATIENCE);
}

bool notifier_overloaded(const struct notifier *notifier)
{
	return notifier->draining || sip_stack_congested(notifier->stack) || notifier->commits > COMMITS_MOST ||
	       notifier->ready_count > READY_MOST || sip_clients_waiting(notifier->stack) > TRANSACTIONS_MOST;
}

void *notifier_service(const struct notifier *notifier, const struct service *service)
{
	size_t i = 0;

	while (registered_services[i] && registered_services[i] != service)
		i++;
	return registered_services[i] ? notifier->services[i] : NULL;
}

const struct notifier_config *notifier_config(const struct notifier *notifier)
{
	return &notifier->config;
}

struct sip_stack *notifier_stack(const struct notifier *notifier)
{
	return notifier->stack;
}

struct store *notifier_store(const struct notifier *notifier)
{
	return notifier->store;
}

int64_t notifier_new_id(struct notifier *notifier)
{
	int64_t now = wall_now();

	notifier->last_id = OSMO_MAX(notifier->last_id + 1, now);
	return notifier->last_id;
}

size_t notifier_live_subscriptions(const struct notifier *notifier)
{
	return notifier->table.live;
}

void notifier_mobile_status(const struct notifier *notifier, const struct number *line, struct mobile_status *status)
{
	*status = (struct mobile_status){ 0 };
	if (notifier->hooks.mobile_status)
		notifier->hooks.mobile_status(notifier->hooks.priv, line, status);
}
