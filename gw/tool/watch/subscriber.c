/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The subscriber's side of RFC 6665: one subscription for each line and package. They start one after the other, so
 * that a wrong password is tried for one of them only. */
#include <sofia-sip/su_string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "gw/tool/watch/watch.h"

#define FIRST_RETRY (SIP_SECOND / 2)
#define SLOWEST_RETRY (30 * SIP_SECOND)
#define NOTIFY_WAIT (32 * SIP_SECOND) /* timer N */

enum state {
	WAITING,    /* for its turn to start, or to start again */
	ASKING,	    /* the first SUBSCRIBE of a dialog is out */
	SUBSCRIBED, /* the timer refreshes it */
	LEAVING,    /* until the last NOTIFY */
};

struct subscriber {
	struct llist_head entry;
	struct watch *watch;
	const char *target;
	enum watch_package package;
	enum state state;
	unsigned int expires;
	struct sip_dialog *dialog;
	struct sip_timer timer;
	int64_t retry_delay;
	bool was_accepted;
};

#define SAY(subscriber, format, ...)                                                                        \
	command_warn("%s of %s: " format, watch_packages[(subscriber)->package].noun, (subscriber)->target, \
		     ##__VA_ARGS__)

static void subscriber_begin(struct subscriber *subscriber);

static void subscriber_free(struct subscriber *subscriber)
{
	sip_timer_stop(subscriber->watch->stack, &subscriber->timer);
	llist_del(&subscriber->entry);
	talloc_free(subscriber);
}

/* Starts the next one that has not been tried, or says that all have. */
static void start_next(struct watch *watch)
{
	struct subscriber *subscriber;

	if (llist_empty(&watch->subscribers)) {
		watch->status = watch->status ?: watch->was_accepted || watch->stopping ? EXIT_SUCCESS : EXIT_FAILURE;
		watch->done = true;
	}
	if (watch->done || watch->stopping || watch->is_ready)
		return;
	llist_for_each_entry(subscriber, &watch->subscribers, entry) {
		if (subscriber->was_accepted)
			continue;
		if (subscriber->state == WAITING)
			subscriber_begin(subscriber);
		return;
	}
	watch->is_ready = true;
	if (watch->options.expires)
		command_warn("ready");
}

static void subscriber_end(struct subscriber *subscriber)
{
	struct watch *watch = subscriber->watch;

	subscriber_free(subscriber);
	start_next(watch);
}

static void subscriber_send(struct subscriber *subscriber)
{
	unsigned int expires = subscriber->state == LEAVING ? 0 : subscriber->expires;
	void *scratch = talloc_new(subscriber);
	struct sip_body body = { 0 };

	if (subscriber->state == ASKING)
		body = request_body(scratch, subscriber->watch, subscriber->package, subscriber->target);
	sip_dialog_send(subscriber->dialog, "SUBSCRIBE",
			request_headers(scratch, subscriber->watch, subscriber->package, expires), &body);
	talloc_free(scratch);
}

static void subscriber_retry(struct subscriber *subscriber, const char *why, int64_t at_least)
{
	SAY(subscriber, "%s; subscribing again, and what happens meanwhile is missed", why);
	TALLOC_FREE(subscriber->dialog);
	subscriber->state = WAITING;
	sip_timer_start(subscriber->watch->stack, &subscriber->timer, OSMO_MAX(at_least, subscriber->retry_delay));
	subscriber->retry_delay = OSMO_MIN(2 * subscriber->retry_delay, SLOWEST_RETRY);
}

static void timer_fired(struct sip_timer *timer)
{
	struct subscriber *subscriber = container_of(timer, struct subscriber, timer);

	if (subscriber->state == WAITING)
		subscriber_begin(subscriber);
	else if (subscriber->state == SUBSCRIBED)
		subscriber_send(subscriber);
	else
		subscriber_end(subscriber);
}

static void subscriber_accepted(struct subscriber *subscriber, unsigned long expires)
{
	struct watch *watch = subscriber->watch;
	bool is_news = subscriber->state == ASKING;

	subscriber->was_accepted = watch->was_accepted = true;
	subscriber->state = expires && subscriber->state != LEAVING ? SUBSCRIBED : LEAVING;
	sip_timer_start(watch->stack, &subscriber->timer,
			subscriber->state == LEAVING ? NOTIFY_WAIT : sip_delta_seconds(expires) / 2);
	if (!is_news) {
		subscriber->retry_delay = FIRST_RETRY;
		return;
	}
	if (expires)
		SAY(subscriber, "subscribed");
	start_next(watch);
}

static const char *refusal_text(void *ctx, const struct watch *watch, int status, const sip_t *response)
{
	if (!response)
		return talloc_asprintf(ctx, "%s %s", status == 408 ? "no answer from" : "cannot reach",
				       watch->config.outbound_proxy);
	return printable(ctx, talloc_asprintf(ctx, "%d %s%s%s", status, response->sip_status->st_phrase,
					      response->sip_warning ? ": " : "",
					      response->sip_warning ? response->sip_warning->w_text : ""));
}

static void subscriber_refused(struct subscriber *subscriber, int status, const sip_t *response, const char *why)
{
	struct watch *watch = subscriber->watch;
	bool is_challenge = status == 401 || status == 407;
	bool may_pass = !response || status == 408 || status == 480 || status == 481 || status / 100 == 5;

	if (is_challenge && watch_log_in(watch)) {
		subscriber_send(subscriber);
	} else if (status == 423 && response->sip_min_expires &&
		   response->sip_min_expires->me_delta > subscriber->expires &&
		   response->sip_min_expires->me_delta <= UINT32_MAX) {
		subscriber->expires = response->sip_min_expires->me_delta;
		subscriber_send(subscriber);
	} else if (may_pass && subscriber->was_accepted) {
		subscriber_retry(subscriber, why,
				 response && response->sip_retry_after
					 ? sip_delta_seconds(response->sip_retry_after->af_delta)
					 : 0);
	} else {
		bool is_fatal = is_challenge || may_pass || watch->options.packages_chosen || subscriber->was_accepted;

		SAY(subscriber, "%s", why);
		subscriber_free(subscriber);
		if (is_fatal)
			watch_stop(watch, EXIT_FAILURE);
		else
			start_next(watch);
	}
}

static void answered(void *priv, int status, const sip_t *response)
{
	struct subscriber *subscriber = priv;
	void *scratch;

	if (status / 100 == 2) {
		subscriber_accepted(subscriber,
				    response->sip_expires ? response->sip_expires->ex_delta : subscriber->expires);
	} else if (subscriber->state == LEAVING) {
		subscriber_end(subscriber);
	} else {
		scratch = talloc_new(subscriber->watch);
		subscriber_refused(subscriber, status, response,
				   refusal_text(scratch, subscriber->watch, status, response));
		talloc_free(scratch);
	}
}

/* RFC 6665, 4.1.3 */
static void subscriber_terminated(struct subscriber *subscriber, const sip_subscription_state_t *state, void *scratch)
{
	struct watch *watch = subscriber->watch;
	const char *reason = state->ss_reason ?: "none given";
	const char *why = printable(scratch, talloc_asprintf(scratch, "ended by the gateway (reason: %s)", reason));

	watch->was_accepted = true;
	if (subscriber->state == LEAVING || !subscriber->expires || su_casematch(reason, "fired")) {
		subscriber_end(subscriber);
	} else if (su_casematch(reason, "rejected") || su_casematch(reason, "noresource") ||
		   su_casematch(reason, "invariant")) {
		SAY(subscriber, "%s", why);
		watch->status = EXIT_FAILURE;
		subscriber_end(subscriber);
	} else {
		subscriber_retry(subscriber, why,
				 state->ss_retry_after ? sip_delta_seconds(strtoul(state->ss_retry_after, NULL, 10))
						       : 0);
	}
}

static bool is_held(const json_t *report)
{
	return su_strmatch(json_string_value(json_object_get(report, "mode")), "R");
}

/* Reads the body into `reports`, and answers. */
static void notify_answer(struct subscriber *subscriber, struct sip_request *request, json_t *reports, void *scratch)
{
	struct watch *watch = subscriber->watch;
	struct sip_reply reply = { .status = 200 };
	const struct smime_fault *fault;
	struct mime_entity body;

	mime_of_message(scratch, &body, request->sip);
	if (body.content.len) {
		fault = smime_open(scratch, &watch->smime, &body);
		reply.why = fault ? fault->why : reports_read(scratch, reports, &body);
		reply.status = fault ? fault->status : reply.why ? 400 : 200;
	}
	if (watch->options.decides && is_held(json_array_get(reports, 0))) {
		reply.body = request_disposition(scratch, watch);
		json_object_set_new(json_array_get(reports, 0), "disposition",
				    json_string(disposition_action_name(watch->options.disposition.action)));
	}
	sip_request_reply(request, &reply);
	if (reply.why) {
		SAY(subscriber, "a NOTIFY is refused: %s", printable(scratch, reply.why));
		watch->status = EXIT_FAILURE;
	}
	if (body.content.len && watch->options.raw && !watch->stopping) {
		watch->options.raw--;
		print_notify(watch, request, &body);
	}
}

/* Returns whether to go on. */
static bool reports_show(struct watch *watch, json_t *reports)
{
	json_t *report;
	size_t i;

	json_array_foreach(reports, i, report) {
		if (watch->stopping || (watch->options.count && watch->printed == watch->options.count))
			break;
		print_report(watch, report);
		watch->printed++;
	}
	return fflush(stdout) == 0 && (!watch->options.count || watch->printed < watch->options.count);
}

static void requested(void *priv, struct sip_request *request)
{
	const sip_subscription_state_t *state = request->sip->sip_subscription_state;
	struct subscriber *subscriber = priv;
	struct watch *watch = subscriber->watch;
	json_t *reports;
	void *scratch;
	bool goes_on;

	if (request->sip->sip_request->rq_method != sip_method_notify) {
		sip_request_reply(request, &(struct sip_reply){ .status = 405, .headers = "Allow: NOTIFY\r\n" });
		return;
	}
	scratch = talloc_new(watch);
	reports = json_array();
	notify_answer(subscriber, request, reports, scratch);
	goes_on = reports_show(watch, reports);
	if (state && su_casematch(state->ss_substate, "terminated"))
		subscriber_terminated(subscriber, state, scratch);
	if (!goes_on)
		watch_stop(watch, EXIT_SUCCESS);
	json_decref(reports);
	talloc_free(scratch);
}

static void subscriber_begin(struct subscriber *subscriber)
{
	const struct watch_options *options = &subscriber->watch->options;
	void *scratch = talloc_new(subscriber);
	const char *uri = request_uri(scratch, options, subscriber->package, subscriber->target);

	sip_timer_stop(subscriber->watch->stack, &subscriber->timer);
	subscriber->dialog = sip_dialog_create(subscriber, subscriber->watch->stack,
					       &(struct sip_dialog_config){
						       .local = request_from(scratch, options),
						       .remote = talloc_asprintf(scratch, "<%s>", uri),
						       .target = uri,
						       .user = "",
						       .request = requested,
						       .answered = answered,
						       .priv = subscriber,
					       });
	talloc_free(scratch);
	subscriber->state = ASKING;
	subscriber_send(subscriber);
}

static void subscriber_add(struct watch *watch, const char *target, enum watch_package package)
{
	struct subscriber *subscriber = talloc(watch, struct subscriber);

	OSMO_ASSERT(subscriber);
	*subscriber = (struct subscriber){
		.watch = watch,
		.target = target,
		.package = package,
		.expires = watch->options.expires,
		.timer.fire = timer_fired,
		.retry_delay = FIRST_RETRY,
	};
	llist_add_tail(&subscriber->entry, &watch->subscribers);
}

void subscribers_start(struct watch *watch)
{
	for (int i = 0; i < watch->options.target_count; i++)
		for (enum watch_package package = 0; package < WATCH_PACKAGES; package++)
			if (watch->options.packages & 1 << package)
				subscriber_add(watch, watch->options.targets[i], package);
	start_next(watch);
}

void subscribers_stop(struct watch *watch)
{
	struct subscriber *subscriber, *next;

	llist_for_each_entry_safe(subscriber, next, &watch->subscribers, entry) {
		if (!subscriber->dialog || !sip_dialog_established(subscriber->dialog)) {
			subscriber_free(subscriber);
		} else if (subscriber->state != LEAVING) {
			subscriber->state = LEAVING;
			subscriber_send(subscriber);
		}
	}
	start_next(watch);
}

void subscribers_free(struct watch *watch)
{
	struct subscriber *subscriber, *next;

	llist_for_each_entry_safe(subscriber, next, &watch->subscribers, entry)
		subscriber_free(subscriber);
}
