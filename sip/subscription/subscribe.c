/* SPDX-License-Identifier: GPL-3.0-or-later */
/* SUBSCRIBE (RFC 6665, 4.2.1): finding or making its dialog, and answering once the store has it. */
#include "sip/auth/auth.h"
#include "sip/subscription/internal.h"
#include "sip/util/memory.h"
#include "sip/util/random.h"

#define DIALOG_TEXT_MOST 8192
#define SAME_CALL_MOST 256 /* subscriptions with one Call-ID and From tag share a hash chain */

/* One SUBSCRIBE on its way through. */
struct attempt {
	struct admission admission;
	struct sip_request *request;
	uint8_t package;
	unsigned int expires;
	struct text strings; /* what `dialog` points into */
	struct dialog_text dialog;
};

/* A 2xx that waits for its commit. */
struct owed_answer {
	struct sip_deferred *deferred;
	int status;
	unsigned int expires;
	bool is_first;
	struct text headers;
};

static uint32_t now_in_seconds(void)
{
	return monotonic_now() / SIP_SECOND;
}

static uint32_t short_key(const struct sip_request *request)
{
	return (uint32_t)request->key ?: 1;
}

static int success_status(const struct subscription *subscription)
{
	bool wants_202 = subscription_notifier(subscription)->config.sip.accept_with_202;

	return wants_202 && subscription->state == SUBSCRIPTION_PENDING ? 202 : 200;
}

static void add_success_headers(struct text *headers, const struct notifier *notifier, unsigned int expires)
{
	text_add(headers, "Expires: ");
	text_add_decimal(headers, expires);
	text_join(headers, "\r\n", notifier->allow_events.data);
}

/* `known` is NULL if it is gone. */
static void answer_again(struct notifier *notifier, struct sip_request *request, const struct subscription *known,
			 uint64_t tag)
{
	unsigned int expires = known ? subscription_expires_in(known) : 0;
	int status = known ? success_status(known) : 200;
	struct text headers = { 0 };

	if (known && subscription_package(known)->headers)
		text_add(&headers, subscription_package(known)->headers);
	add_success_headers(&headers, notifier, expires);
	sip_request_reply(request, &(struct sip_reply){
					   .status = status, .headers = headers.data, .in_dialog = true, .tag = tag });
	text_free(&headers);
}

static bool is_recent(const struct notifier *notifier, uint32_t requested_at)
{
	return now_in_seconds() - requested_at <= 1 + 64 * notifier->config.sip.t1_ms / 1000;
}

/* An accepted SUBSCRIBE leaves no trace in the stack: its subscription is the record of its transaction. */
bool subscribe_repeat(struct notifier *notifier, struct sip_request *request)
{
	const struct epitaph *epitaph;
	struct subscription *known = NULL;

	while ((known = subscription_table_next_match(&notifier->table, request->sip, known))) {
		if (known->remote_cseq != request->sip->sip_cseq->cs_seq || !is_recent(notifier, known->requested_at))
			continue;
		if (known->request_key ? known->request_key != short_key(request)
				       : !sip_address_same_host(&known->flow.remote, &request->flow.remote))
			continue;
		if (!known->delivery || !known->delivery->answers_owed)
			answer_again(notifier, request, known, known->tag);
		return true;
	}
	epitaph = subscription_table_epitaph(&notifier->table, request->sip, short_key(request));
	if (!epitaph || !is_recent(notifier, epitaph->requested_at))
		return false;
	answer_again(notifier, request, NULL, epitaph->tag);
	return true;
}

static bool has_our_tag(const struct subscription *subscription, const char *tag)
{
	char *end;

	return strtoull(tag, &end, 16) == subscription->tag && !*end;
}

static const char *event_id_of(const sip_t *sip)
{
	return sip->sip_event->o_id ?: "";
}

static bool find_subscription(struct attempt *attempt)
{
	struct admission *admission = &attempt->admission;
	const sip_t *sip = attempt->request->sip;
	struct subscription *known = NULL;

	do
		known = subscription_table_next_match(&admission->notifier->table, sip, known);
	while (known && !has_our_tag(known, sip->sip_to->a_tag));
	if (known)
		subscription_expire_if_due(known);
	if (!known || known->state == SUBSCRIPTION_TERMINATED)
		return admission_refuse(admission, 481, "there is no such subscription, or it has ended");
	if (strcmp(subscription_user(known), admission->user->name) != 0)
		return admission_refuse(admission, 403, "this subscription is another user's");
	if (sip->sip_cseq->cs_seq <= known->remote_cseq)
		return admission_refuse(admission, 500, "CSeq has not gone up");
	if (strcmp(sip->sip_event->o_type, subscription_package(known)->name) != 0 ||
	    strcmp(event_id_of(sip), subscription_dialog(known).event_id) != 0)
		return admission_refuse(admission, 403,
					"dialog sharing is not supported: another Event or id needs its own dialog");
	admission->refreshed = known;
	attempt->package = known->package;
	return true;
}

bool subscribe_is_merged(struct notifier *notifier, const sip_t *sip)
{
	struct subscription *known = NULL;

	while (!sip->sip_to->a_tag && (known = subscription_table_next_match(&notifier->table, sip, known)))
		if (known->remote_cseq == sip->sip_cseq->cs_seq && known->state != SUBSCRIPTION_TERMINATED)
			return true;
	return false;
}

static bool check_is_new(struct attempt *attempt)
{
	struct admission *admission = &attempt->admission;
	const sip_t *sip = attempt->request->sip;
	struct subscription *known = NULL;

	if (subscribe_is_merged(admission->notifier, sip))
		return admission_refuse(admission, 482, MERGED_REQUEST);
	for (int count = 1; (known = subscription_table_next_match(&admission->notifier->table, sip, known)); count++)
		if (count == SAME_CALL_MOST)
			return admission_refuse(admission, 403, "too many subscriptions share this Call-ID");
	return sip->sip_contact || admission_refuse(admission, 400, "the Contact header is missing");
}

static bool find_package(struct attempt *attempt)
{
	struct admission *admission = &attempt->admission;
	const sip_t *sip = attempt->request->sip;

	for (attempt->package = 0; sip->sip_event && registered_packages[attempt->package]; attempt->package++) {
		const struct package *package = registered_packages[attempt->package];

		if (strcmp(package->name, sip->sip_event->o_type) == 0 &&
		    (!package->claims || sip->sip_to->a_tag || package->claims(admission->notifier, attempt->request)))
			return true;
	}
	text_add(&admission->headers, admission->notifier->allow_events.data);
	return admission_refuse(admission, 489,
				sip->sip_event ? "this event package is not served here"
					       : "the Event header is missing");
}

/* Ends one of the attempt's strings, and returns where the next starts. */
static size_t next_string(struct text *strings)
{
	text_add_bytes(strings, "", 1);
	return strings->len;
}

/* A refresh may move the target, but never the route (RFC 3261, 12.2.2). */
static bool read_dialog(struct attempt *attempt)
{
	struct admission *admission = &attempt->admission;
	const sip_t *sip = attempt->request->sip;
	struct text *strings = &attempt->strings;
	size_t remote, local, route;

	if (sip->sip_contact && (sip->sip_contact->m_next || !url_is_reachable(sip->sip_contact->m_url)))
		return admission_refuse(admission, 400, "Contact must be one sip or sips URI");
	if (!admission->refreshed && sip->sip_record_route && !url_is_reachable(sip->sip_record_route->r_url))
		return admission_refuse(admission, 400, "Record-Route must start with a sip or sips URI");
	if (sip->sip_contact)
		text_add_target(strings, sip->sip_contact);
	remote = next_string(strings);
	text_add_url(strings, sip->sip_from->a_url);
	local = next_string(strings);
	text_add_url(strings, sip->sip_to->a_url);
	route = next_string(strings);
	text_add_route_set(strings, sip->sip_record_route, false);
	if (admission->refreshed)
		attempt->dialog = subscription_dialog(admission->refreshed);
	else
		attempt->dialog = (struct dialog_text){ .call_id = sip->sip_call_id->i_id,
							.remote_tag = sip->sip_from->a_tag ?: "",
							.remote_uri = strings->data + remote,
							.local_uri = strings->data + local,
							.route = strings->data + route,
							.event_id = event_id_of(sip) };
	if (sip->sip_contact)
		attempt->dialog.target = strings->data;
	if (strings->len + strlen(attempt->dialog.call_id) + strlen(attempt->dialog.remote_tag) +
		    strlen(attempt->dialog.event_id) >
	    DIALOG_TEXT_MOST)
		return admission_refuse(admission, 513, "the dialog's headers exceed %d bytes", DIALOG_TEXT_MOST);
	return true;
}

/* Whether the request's sender is other than our next hop: a proxy that did not ask to stay on the route. */
static bool came_indirectly(const struct attempt *attempt, bool did_before)
{
	const sip_t *sip = attempt->request->sip;
	struct sip_address hop;

	if (!attempt->dialog.route[0])
		return sip->sip_via->v_next;
	if (!sip->sip_record_route)
		return did_before;
	return sip->sip_record_route->r_url->url_host &&
	       sip_address_parse(&hop, sip->sip_record_route->r_url->url_host, 0) &&
	       !sip_address_same_host(&hop, &attempt->request->flow.remote);
}

static void take_request(struct subscription *subscription, struct attempt *attempt)
{
	const struct admission *admission = &attempt->admission;

	subscription->flow_is_indirect = came_indirectly(attempt, subscription->flow_is_indirect);
	subscription->flow = attempt->request->flow;
	subscription->remote_cseq = attempt->request->sip->sip_cseq->cs_seq;
	subscription->request_key = short_key(attempt->request);
	subscription->requested_at = now_in_seconds();
	subscription->media_type = admission->media_type;
	if (!admission->keep) {
		attempt->dialog.terms = admission->terms.data;
		attempt->dialog.terms_len = admission->terms.len;
	}
	subscription_set_dialog(subscription, &attempt->dialog);
}

static struct subscription *start(struct attempt *attempt)
{
	struct admission *admission = &attempt->admission;
	struct notifier *notifier = admission->notifier;
	struct subscription draft = { .id = notifier_new_id(notifier),
				      .tag = random_u64() ?: 1,
				      .package = attempt->package };
	struct subscription *subscription;

	take_request(&draft, attempt);
	subscription = subscription_create(notifier, &draft, admission->user->name);
	arming_replace(subscription, admission->watches, admission->watch_count, attempt->expires);
	subscription->state =
		attempt->expires && arming_pending(subscription) ? SUBSCRIPTION_PENDING : SUBSCRIPTION_ACTIVE;
	subscription_set_expiry(subscription, monotonic_now() + attempt->expires * SIP_SECOND);
	notifier_count(notifier, NOTIFIER_STARTED);
	subscription_start(subscription);
	return subscription;
}

static struct subscription *refresh(struct attempt *attempt)
{
	struct admission *admission = &attempt->admission;
	struct subscription *subscription = admission->refreshed;
	const struct package *package = subscription_package(subscription);
	bool has_moved = memcmp(&subscription->flow, &attempt->request->flow, sizeof(subscription->flow)) != 0 ||
			 strcmp(subscription_dialog(subscription).target, attempt->dialog.target) != 0;

	take_request(subscription, attempt);
	if (has_moved)
		notify_redirect(subscription);
	if (!attempt->expires)
		return subscription;
	if (!admission->keep)
		arming_replace(subscription, admission->watches, admission->watch_count, true);
	subscription_set_expiry(subscription, monotonic_now() + attempt->expires * SIP_SECOND);
	notifier_count(admission->notifier, NOTIFIER_REFRESHED);
	subscription_activate(subscription);
	if (package->refreshed)
		package->refreshed(subscription);
	return subscription;
}

static void answer_store_failure(struct subscription *subscription, const struct owed_answer *owed)
{
	char retry[RETRY_AFTER_SIZE];

	notifier_count(subscription_notifier(subscription), NOTIFIER_DROPPED_STORE);
	sip_deferred_reply(owed->deferred, &(struct sip_reply){ .status = 503,
								.why = "the subscription could not be stored",
								.headers = retry_after_header(retry) });
	/* So that no retransmission is taken for accepted. */
	subscription->requested_at = now_in_seconds() - INT32_MAX;
	if (owed->is_first)
		subscription_end(subscription, END_GONE, "it could not be stored");
}

static void answer(struct subscription *subscription, bool committed, void *priv)
{
	struct owed_answer *owed = priv;
	struct delivery *delivery = notify_schedule(subscription);

	delivery->answers_owed--;
	if (committed || !owed->expires) {
		text_add(&owed->headers, subscription_package(subscription)->headers ?: "");
		add_success_headers(&owed->headers, subscription_notifier(subscription), owed->expires);
		sip_deferred_reply(owed->deferred, &(struct sip_reply){ .status = owed->status,
									.headers = owed->headers.data,
									.in_dialog = true,
									.tag = subscription->tag });
		delivery->announce = true;
	} else {
		answer_store_failure(subscription, owed);
	}
	text_free(&owed->headers);
	free(owed);
}

static void audit_acceptance(const struct attempt *attempt, const struct subscription *subscription, int status)
{
	static const char *const actions[2][2] = { { "poll", "subscribe" }, { "unsubscribe", "refresh" } };
	const struct admission *admission = &attempt->admission;
	const char *action = actions[admission->refreshed != NULL][attempt->expires != 0];
	struct text what = { 0 };

	subscription_say(subscription, "%s by user %s, for %u s", action, admission->user->name, attempt->expires);
	if (!audit_wanted(auth_audit(admission->notifier->config.auth), monotonic_now()))
		return;
	watches_describe(&what, subscription->watches);
	notifier_audit(admission->notifier, attempt->request,
		       &(struct audit_record){
			       .action = action, .user = admission->user->name, .what = what.data, .status = status });
	text_free(&what);
}

static void accept_request(struct attempt *attempt)
{
	struct admission *admission = &attempt->admission;
	struct subscription *subscription = admission->refreshed ? refresh(attempt) : start(attempt);
	struct owed_answer *owed = must_alloc(sizeof(*owed));

	attempt->request->remember = false;
	*owed = (struct owed_answer){ .deferred = sip_request_defer(attempt->request),
				      .status = attempt->expires ? success_status(subscription) : 200,
				      .expires = attempt->expires,
				      .is_first = !admission->refreshed,
				      .headers = admission->headers };
	admission->headers = (struct text){ 0 };
	audit_acceptance(attempt, subscription, owed->status);
	notify_schedule(subscription)->answers_owed++;
	if (attempt->expires) {
		record_put(subscription, answer, owed);
		return;
	}
	record_remove(subscription, answer, owed);
	subscription_end(subscription, END_TIMEOUT, "its subscriber has ended it");
}

void subscribe_handle(void *notifier, struct sip_request *request, const struct user *user)
{
	struct attempt attempt = { .admission = { .notifier = notifier, .request = request, .user = user },
				   .request = request };
	struct admission *admission = &attempt.admission;

	if (find_package(&attempt) &&
	    (request->sip->sip_to->a_tag ? find_subscription(&attempt) : check_is_new(&attempt)) &&
	    read_dialog(&attempt) && admission_judge(admission, registered_packages[attempt.package], &attempt.expires))
		accept_request(&attempt);
	else
		notifier_refuse(notifier, request, user,
				&(struct sip_reply){ .status = admission->status,
						     .why = admission->why.data,
						     .body = admission->refusal_body,
						     .headers = admission->headers.data });
	admission_free(admission);
	text_free(&attempt.strings);
}
