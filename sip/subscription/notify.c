/* SPDX-License-Identifier: GPL-3.0-or-later */
/* NOTIFY (RFC 6665, 4.2.2). A subscription with something to do waits in one queue for its turn, and has at most one
 * NOTIFY in flight. Turns are the only place where a NOTIFY is sent or a subscription is freed. */
#include <osmocom/core/talloc.h>

#include "sip/auth/auth.h"
#include "sip/crypto/smime.h"
#include "sip/subscription/internal.h"
#include "sip/util/memory.h"

#define TURNS_AT_ONCE 64
#define READY_MANY 4096
/* A subscriber that has been silent for this long is not waited for. */
#define STALLED (2 * SIP_SECOND)
/* For a batch of events. Proxies often take no more than 16 kB. */
#define ROOM_DIRECT 32000
#define ROOM_BY_PROXY 12000
/* For events that are refused with Retry-After. Others queue behind them meanwhile. */
#define RETRIES_MOST 3
#define RETRY_AFTER_MOST 60

/* Kept from one NOTIFY to the next, to spare malloc(). */
struct notify_buffers {
	struct notification notification;
	struct text from, to, headers;
};

struct delivery *notify_schedule(struct subscription *subscription)
{
	struct notifier *notifier = subscription_notifier(subscription);
	struct delivery *delivery = subscription->delivery;

	if (!delivery) {
		delivery = subscription->delivery = must_alloc(sizeof(*delivery));
		*delivery = (struct delivery){ .subscription = subscription };
		INIT_LLIST_HEAD(&delivery->ready);
	}
	if (llist_empty(&delivery->ready)) {
		llist_add_tail(&delivery->ready, &notifier->ready);
		notifier->ready_count++;
	}
	return delivery;
}

static void unschedule(struct notifier *notifier, struct delivery *delivery)
{
	notifier->ready_count -= !llist_empty(&delivery->ready);
	llist_del_init(&delivery->ready);
}

void notify_forget(struct subscription *subscription)
{
	struct notifier *notifier = subscription_notifier(subscription);
	struct delivery *delivery = subscription->delivery;

	if (notifier->lagging == subscription)
		notifier->lagging = NULL;
	if (!delivery)
		return;
	unschedule(notifier, delivery);
	sip_timer_stop(notifier->stack, &delivery->quiet);
	if (delivery->client)
		sip_client_abandon(delivery->client);
	free(delivery);
	subscription->delivery = NULL;
}

void subscription_changed(struct subscription *subscription)
{
	struct delivery *delivery = notify_schedule(subscription);

	if (!delivery->changed_at)
		delivery->changed_at = monotonic_now() ?: 1;
}

void notify_redirect(struct subscription *subscription)
{
	struct delivery *delivery = subscription->delivery;

	if (delivery && delivery->client)
		delivery->client = sip_client_redirect(delivery->client, subscription_dialog(subscription).target,
						       &subscription->flow, subscription->flow_is_indirect);
}

static bool waits_to_retry(const struct delivery *delivery)
{
	return delivery->retries && sip_timer_running(&delivery->quiet);
}

int64_t subscription_stalled_for(const struct subscription *subscription)
{
	const struct delivery *delivery = subscription->delivery;

	if (delivery && waits_to_retry(delivery))
		return SIP_NEVER;
	return delivery && delivery->client ? monotonic_now() - sip_client_started(delivery->client) : 0;
}

/* RFC 6665's list, and a proxy's word for a time-out. */
static bool is_fatal(int status)
{
	return status == 404 || status == 405 || status == 408 || status == 410 || status == 416 ||
	       (status >= 480 && status <= 485) || status == 489 || status == 501 || status == 604;
}

/* Our own 503 is also what becomes of a request that fits no datagram, where the peer takes no TCP. */
static bool may_be_too_large(int status, const sip_t *response)
{
	return status == 413 || status == 513 || (status == 503 && !response);
}

/* State that was refused is offered once more, or the subscriber would be wrong until the next change. */
static void offer_again(struct subscription *subscription, const sip_t *response)
{
	const int64_t wait_most = 3600 * SIP_SECOND;

	subscription_changed(subscription);
	if (response->sip_retry_after)
		sip_timer_start(subscription_notifier(subscription)->stack, &subscription->delivery->quiet,
				OSMO_MIN(sip_delta_seconds(response->sip_retry_after->af_delta), wait_most));
}

/* RFC 6665 keeps the subscription and trusts the next NOTIFY to bring its state, but no later one repeats an event.
 * Only Retry-After says that the NOTIFY was not acted on and is wanted again. */
static bool retry_events(struct subscription *subscription, int status, const sip_t *response)
{
	const struct package *package = subscription_package(subscription);
	struct delivery *delivery = subscription->delivery;

	if (status < 300 || !response || !response->sip_retry_after || is_fatal(status) ||
	    response->sip_retry_after->af_delta > RETRY_AFTER_MOST || delivery->retries == RETRIES_MOST ||
	    !package->requeue || !package->requeue(subscription))
		return false;
	subscription_say(subscription, "its events are sent again in %lu s", response->sip_retry_after->af_delta);
	delivery->retries++;
	delivery->last_sent = false;
	offer_again(subscription, response);
	return true;
}

static void notify_answered(void *priv, int status, const sip_t *response)
{
	struct subscription *subscription = priv;
	const struct package *package = subscription_package(subscription);
	struct notifier *notifier = subscription_notifier(subscription);
	struct delivery *delivery = notify_schedule(subscription);
	bool was_refused = subscription->needs_full;

	delivery->client = NULL;
	subscription->needs_full = status >= 300;
	if (notifier->draining)
		notifier->last_answer = monotonic_now();
	if (response) {
		subscription->cseq =
			OSMO_MAX(subscription->cseq,
				 OSMO_MIN(response->sip_cseq->cs_seq, subscription->cseq + SIP_CLIENT_CHALLENGES_MOST));
		subscription_say(subscription, "the NOTIFY is answered %d", status);
	}
	if (status >= 300)
		notifier_count(notifier, NOTIFIER_NOTIFIES_REFUSED);
	else if (delivery->sent_change_at && notifier->hooks.delivered)
		notifier->hooks.delivered(notifier->hooks.priv, monotonic_now() - delivery->sent_change_at);
	if (retry_events(subscription, status, response))
		return;
	if (delivery->sent_change_at)
		delivery->retries = 0;
	if (delivery->rendered && package->answered)
		package->answered(subscription, response);
	if (may_be_too_large(status, response) && package->split && package->split(subscription)) {
		delivery->announce = true;
		delivery->last_sent = subscription->needs_full = false;
	} else if (!response) {
		subscription_end(subscription, END_GONE,
				 status == 408 ? "a NOTIFY was never answered" : "its Contact cannot be reached");
	} else if (is_fatal(status)) {
		subscription_end(subscription, END_GONE, "a NOTIFY was refused for good");
	} else if (status >= 500 && !was_refused && package->min_interval_ms) {
		offer_again(subscription, response);
	}
}

static void write_state(struct text *out, const struct subscription *subscription, bool is_last)
{
	if (is_last) {
		text_join(out, "terminated;reason=", subscription_end_name(subscription->reason),
			  subscription->reason == END_PROBATION ? ";retry-after=5" : "");
		return;
	}
	/* One that has ended stays active on the wire until its queue is empty. */
	text_add(out, subscription->state == SUBSCRIPTION_PENDING ? "pending;expires=" : "active;expires=");
	text_add_decimal(out, subscription_expires_in(subscription) ?: 1);
}

static void write_headers(struct notify_buffers *buffers, const struct subscription *subscription,
			  const struct dialog_text *dialog, bool is_last)
{
	struct text *headers = &buffers->headers;

	text_truncate(&buffers->from, 0);
	text_join(&buffers->from, "<", dialog->local_uri, ">;tag=");
	text_add_hex(&buffers->from, subscription->tag);
	text_truncate(&buffers->to, 0);
	text_join(&buffers->to, "<", dialog->remote_uri, dialog->remote_tag[0] ? ">;tag=" : ">", dialog->remote_tag);
	text_truncate(headers, 0);
	text_join(headers, "Event: ", subscription_package(subscription)->name, dialog->event_id[0] ? ";id=" : "",
		  dialog->event_id, "\r\nSubscription-State: ");
	write_state(headers, subscription, is_last);
	text_join(headers, "\r\n", subscription_notifier(subscription)->allow_events.data,
		  subscription_package(subscription)->headers ?: "", text_string(&buffers->notification.headers));
}

/* False if S/MIME is asked for and fails. `*sealed` becomes the talloc context of a body that it has protected. */
static bool attach_body(struct sip_outgoing *request, void **sealed, const struct notifier *notifier)
{
	const struct notification *notification = &notifier->buffers->notification;
	const struct auth *auth = notifier->config.auth;
	struct smime_link link;

	if (!notification->content_type.len)
		return true;
	request->body = (struct sip_body){ .type = notification->content_type.data,
					   .data = notification->body.data,
					   .len = notification->body.len };
	link = smime_link_to(auth_settings(auth), auth_user(auth, request->user));
	if (!(link.policy & (SMIME_SIGN | SMIME_ENCRYPT)))
		return true;
	*sealed = talloc_new(NULL);
	return smime_seal(*sealed, &link, &request->body);
}

/* What was rendered goes nowhere, and the subscriber is told only that it has ended. */
static void withhold_body(struct sip_outgoing *request, struct subscription *subscription)
{
	const struct package *package = subscription_package(subscription);
	struct delivery *delivery = subscription->delivery;

	request->body = (struct sip_body){ 0 };
	if (delivery->rendered && package->answered)
		package->answered(subscription, NULL);
	delivery->rendered = false;
	delivery->sent_change_at = 0;
	subscription_end(subscription, END_NORESOURCE, "its NOTIFY cannot be protected with S/MIME");
	subscription->reason = END_NORESOURCE; /* also for one that had fired */
}

static void transmit(struct subscription *subscription, const struct dialog_text *dialog, bool is_last)
{
	struct notifier *notifier = subscription_notifier(subscription);
	struct notify_buffers *buffers = notifier->buffers;
	struct sip_outgoing request = { .method = "NOTIFY",
					.target = dialog->target,
					.route = dialog->route,
					.call_id = dialog->call_id,
					.cseq = ++subscription->cseq,
					.flow = &subscription->flow,
					.flow_is_indirect = subscription->flow_is_indirect,
					.user = subscription_user(subscription),
					.patient = true };
	void *sealed = NULL;

	if (!attach_body(&request, &sealed, notifier)) {
		withhold_body(&request, subscription);
		is_last = true;
	}
	write_headers(buffers, subscription, dialog, is_last);
	request.from = buffers->from.data;
	request.to = buffers->to.data;
	request.headers = buffers->headers.data;
	notifier_count(notifier, NOTIFIER_NOTIFIES);
	subscription_say(subscription, "NOTIFY %" PRIu32 " is sent to %s, with %zu bytes of body", request.cseq,
			 dialog->target, request.body.len);
	subscription->delivery->last_sent = is_last;
	subscription->delivery->client = sip_client_send(notifier->stack, &request, notify_answered, subscription);
	talloc_free(sealed);
}

static struct notification *notification_reset(struct notifier *notifier, const struct dialog_text *dialog, bool full)
{
	struct notification *notification = &notifier->buffers->notification;

	text_truncate(&notification->content_type, 0);
	text_truncate(&notification->body, 0);
	text_truncate(&notification->headers, 0);
	notification->full = full;
	notification->room = dialog->route[0] || notifier->config.sip.outbound_proxy[0] ? ROOM_BY_PROXY : ROOM_DIRECT;
	notification->more = notification->skip = false;
	return notification;
}

static bool may_see(const struct subscription *subscription)
{
	if (subscription->state != SUBSCRIPTION_TERMINATED)
		return subscription->state == SUBSCRIPTION_ACTIVE;
	return subscription->reason != END_REJECTED && subscription->reason != END_NORESOURCE;
}

static void quiet_ended(struct sip_timer *timer)
{
	notify_schedule(container_of(timer, struct delivery, quiet)->subscription);
}

static void send_next(struct subscription *subscription)
{
	const struct package *package = subscription_package(subscription);
	const struct dialog_text dialog = subscription_dialog(subscription);
	struct notifier *notifier = subscription_notifier(subscription);
	struct delivery *delivery = subscription->delivery;
	bool ended = subscription->state == SUBSCRIPTION_TERMINATED;
	bool has_events = package->queues_events && delivery->changed_at && may_see(subscription);
	bool full = package->queues_events ? delivery->announce || !has_events
					   : delivery->announce || ended || subscription->needs_full;
	struct notification *notification = notification_reset(notifier, &dialog, full);

	/* Queued events follow the NOTIFY that announces the state. */
	delivery->sent_change_at = has_events && full ? 0 : delivery->changed_at;
	if (delivery->sent_change_at)
		delivery->changed_at = 0;
	delivery->announce = false;
	delivery->rendered = may_see(subscription);
	notification->since = delivery->sent_change_at;
	if (delivery->rendered)
		package->render(subscription, notification);
	else if (package->render_nothing)
		package->render_nothing(subscription, notification);
	delivery->sent_change_at = notification->since;
	if (notification->more)
		subscription_changed(subscription);
	if (notification->skip && !full) {
		notify_schedule(subscription);
		return;
	}
	transmit(subscription, &dialog, ended && !(has_events && delivery->changed_at));
	delivery->quiet.fire = quiet_ended;
	/* Not after a refusal, or a subscriber that refuses everything would be asked without a pause. */
	if (notification->more && !subscription->needs_full)
		sip_timer_stop(notifier->stack, &delivery->quiet);
	else if (package->min_interval_ms)
		sip_timer_start(notifier->stack, &delivery->quiet, package->min_interval_ms * SIP_MSEC);
}

static bool notify_is_due(const struct delivery *delivery)
{
	const struct subscription *subscription = delivery->subscription;

	if (delivery->announce)
		return true;
	if (subscription->state == SUBSCRIPTION_TERMINATED)
		return !waits_to_retry(delivery) || !may_see(subscription) ||
		       subscription_notifier(subscription)->draining;
	return delivery->changed_at && subscription->state == SUBSCRIPTION_ACTIVE &&
	       !sip_timer_running(&delivery->quiet);
}

/* Whatever it waits for here gives it another turn. */
static void take_turn(struct notifier *notifier, const struct delivery *delivery)
{
	struct subscription *subscription = delivery->subscription;

	if (delivery->client || delivery->answers_owed)
		return;
	if (notifier->rechecking && notify_is_due(delivery) && !delivery->last_sent)
		subscription_recheck(subscription);
	if (delivery->last_sent) {
		if (delivery->commits)
			return;
		if (subscription->flow.transport == SIP_UDP)
			subscription_table_bury(&notifier->table, subscription);
		subscription_free(subscription);
	} else if (notify_is_due(delivery)) {
		if (record_cseq_ready(subscription))
			send_next(subscription);
	} else if (!delivery->commits && !sip_timer_running(&delivery->quiet)) {
		notify_forget(subscription);
	}
}

void notify_run(struct notifier *notifier)
{
	for (int i = 0; i < TURNS_AT_ONCE && notifier->ready_count && !notifier->awaits_generation; i++) {
		struct delivery *delivery = llist_first_entry(&notifier->ready, struct delivery, ready);

		unschedule(notifier, delivery);
		take_turn(notifier, delivery);
	}
}

static bool is_lagging(const struct subscription *subscription, unsigned int part_of_limit)
{
	const struct package *package = subscription_package(subscription);

	return package->backlog &&
	       package->backlog(subscription) >
		       subscription_notifier(subscription)->config.sip.max_backlog / part_of_limit &&
	       subscription->state == SUBSCRIPTION_ACTIVE && subscription_stalled_for(subscription) < STALLED;
}

void notify_note_backlog(struct subscription *subscription)
{
	if (is_lagging(subscription, 2))
		subscription_notifier(subscription)->lagging = subscription;
}

bool notifier_congested(const struct notifier *notifier)
{
	return notifier->ready_count > READY_MANY || (notifier->lagging && is_lagging(notifier->lagging, 4));
}

int64_t notify_next_run(const struct notifier *notifier)
{
	if (notifier->ready_count && !notifier->awaits_generation)
		return 0;
	/* Time alone can end the congestion, and whoever waits for that needs the loop to turn. */
	return notifier_congested(notifier) ? monotonic_now() + STALLED / 4 : SIP_NEVER;
}

static int buffers_destroy(struct notify_buffers *buffers)
{
	text_free(&buffers->notification.content_type);
	text_free(&buffers->notification.body);
	text_free(&buffers->notification.headers);
	text_free(&buffers->from);
	text_free(&buffers->to);
	text_free(&buffers->headers);
	return 0;
}

void notify_init(struct notifier *notifier)
{
	INIT_LLIST_HEAD(&notifier->ready);
	notifier->buffers = talloc_zero(notifier, struct notify_buffers);
	OSMO_ASSERT(notifier->buffers);
	talloc_set_destructor(notifier->buffers, buffers_destroy);
}
