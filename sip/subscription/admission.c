/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Whether a SUBSCRIBE may have what it asks for. Nothing here changes a subscription. */
#include <stdarg.h>
#include <stdio.h>

#include <talloc.h>

#include "sip/auth/auth.h"
#include "sip/crypto/smime.h"
#include "sip/subscription/internal.h"
#include "sip/util/memory.h"

/* On average, so that the limit on subscriptions also bounds their memory. */
#define WATCHES_FOR_EACH 4
#define ONE_HOUR 3600

bool admission_refuse(struct admission *admission, int status, const char *why, ...)
{
	char text[256];
	va_list args;

	va_start(args, why);
	vsnprintf(text, sizeof(text), why, args);
	va_end(args);
	admission->status = status;
	text_truncate(&admission->why, 0);
	text_add(&admission->why, text);
	return false;
}

void admission_watch(struct admission *admission, const struct watch_terms *watch)
{
	/* Newest first: a body usually lists one line's events together. */
	for (size_t i = admission->watch_count; i-- > 0;) {
		struct watch_terms *known = &admission->watches[i];

		if (known->is_prefix == watch->is_prefix && number_equal(&known->written, &watch->written)) {
			known->wants.notify |= watch->wants.notify;
			known->wants.request |= watch->wants.request;
			known->rights |= watch->rights;
			return;
		}
	}
	MAKE_ROOM(admission->watches, admission->watch_count, admission->watch_room);
	admission->watches[admission->watch_count++] = *watch;
}

void admission_free(struct admission *admission)
{
	text_free(&admission->terms);
	text_free(&admission->headers);
	text_free(&admission->why);
	free(admission->watches);
	talloc_free(admission->opened);
}

/* 3 for the type itself, 2 for its family's wildcard, 1 for the wildcard of all, and else 0. */
static int range_precision(const char *range, const char *type)
{
	size_t family = strcspn(type, "/") + 1;

	if (!range)
		return 0;
	if (strcasecmp(range, type) == 0)
		return 3;
	if (strncasecmp(range, type, family) == 0 && strcmp(range + family, "*") == 0)
		return 2;
	return strcmp(range, "*/*") == 0;
}

/* The most precise range that covers the type gives its quality. Among equals, a type that is named wins. */
static double liking(const sip_accept_t *accept, const char *type)
{
	double quality = 0;
	int best = 0;

	for (; accept; accept = accept->ac_next) {
		int precision = range_precision(accept->ac_type, type);

		if (precision > best) {
			best = precision;
			quality = accept->ac_q ? strtod(accept->ac_q, NULL) : 1;
		}
	}
	return quality > 0 ? quality + best * 1e-4 : 0;
}

static bool choose_media_type(struct admission *admission, const struct package *package)
{
	const sip_accept_t *accept = admission->request->sip->sip_accept;
	double best = 0;

	if (!accept) {
		admission->media_type = admission->refreshed ? admission->refreshed->media_type : 0;
		return true;
	}
	for (unsigned int i = 0; package->media_types[i]; i++) {
		double liked = liking(accept, package->media_types[i]);

		if (liked > best) {
			best = liked;
			admission->media_type = i;
		}
	}
	if (best > 0)
		return true;
	for (unsigned int i = 0; package->media_types[i]; i++)
		text_join(&admission->headers, "Accept: ", package->media_types[i], "\r\n");
	return admission_refuse(admission, 406, "Accept must include %s", package->media_types[0]);
}

static bool choose_expires(struct admission *admission, const struct package *package, unsigned int *expires)
{
	const struct sip_config *config = &admission->notifier->config.sip;
	const sip_expires_t *header = admission->request->sip->sip_expires;
	unsigned long asked = header ? header->ex_delta : package->default_expires;

	if (header && header->ex_date)
		return admission_refuse(admission, 400, "Expires must be a number of seconds");
	if (header && asked && asked < config->min_expires && asked < ONE_HOUR) {
		text_printf(&admission->headers, "Min-Expires: %u\r\n", config->min_expires);
		return admission_refuse(admission, 423, "Expires must be 0, or at least %u", config->min_expires);
	}
	*expires = OSMO_MIN(asked, config->max_expires);
	return true;
}

static bool read_body(struct admission *admission, const struct package *package)
{
	const struct smime_link link = smime_link_to(auth_settings(admission->notifier->config.auth), admission->user);
	struct sip_body *body = &admission->body;
	const struct smime_fault *fault;

	if (!package->body_type)
		return true;
	fault = smime_open_message(&admission->opened, &link, admission->request->sip, package->body_type, body);
	if (fault && fault->status == 493)
		admission->refusal_body = smime_own_certificate(admission->opened, &link);
	if (fault)
		return admission_refuse(admission, fault->status, "%s", fault->why);
	if (!body->len || (body->type && strcasecmp(body->type, package->body_type) == 0))
		return true;
	text_join(&admission->headers, "Accept: ", package->body_type, "\r\n");
	return admission_refuse(admission, 415, "Content-Type must be %s", package->body_type);
}

static bool check_rights(struct admission *admission)
{
	for (size_t i = 0; i < admission->watch_count; i++) {
		const struct watch_terms *watch = &admission->watches[i];
		unsigned int missing;
		struct number line;

		number_normalise(&line, &watch->written, &admission->notifier->config.numbering);
		missing = watch->rights & ~user_rights(admission->user, &line, watch->is_prefix);
		if (!missing)
			continue;
		notifier_say(admission->notifier, &line, "a SUBSCRIBE of user %s is refused: no `%s` right",
			     admission->user->name, right_name(missing));
		return admission_refuse(admission, 403, "you do not have the %s right on %s%s", right_name(missing),
					watch->written.text, watch->is_prefix ? "*" : "");
	}
	return true;
}

static bool check_holding(struct admission *admission)
{
	for (size_t i = 0; i < admission->watch_count; i++) {
		event_set request = admission->watches[i].wants.request;
		event_set unholdable = request ? request & ~disposition_holdable_events() : 0;

		if (request && !admission->notifier->config.can_hold)
			return admission_refuse(admission, 488,
						"mode R needs the scf role: this gateway only monitors");
		if (unholdable)
			return admission_refuse(admission, 488,
						"mode R is not possible at %s, where no call can be held",
						event_name(__builtin_ctz(unholdable)));
	}
	return true;
}

static bool check_limits(struct admission *admission)
{
	const struct notifier *notifier = admission->notifier;
	const struct sip_config *config = &notifier->config.sip;
	const struct user *user = admission->user;
	unsigned int share = user->max_subscriptions ?: config->max_user_subscriptions;
	size_t watches_most = (size_t)WATCHES_FOR_EACH * config->max_subscriptions + config->max_events;
	char retry[RETRY_AFTER_SIZE];

	if (!admission->refreshed && subscription_table_user_count(&notifier->table, user->name) >= share)
		return admission_refuse(admission, 403, "you have reached your limit of %u subscriptions", share);
	if ((admission->refreshed || notifier->table.live < config->max_subscriptions) &&
	    (admission->keep || notifier->watches.lookup.count + admission->watch_count <= watches_most))
		return true;
	text_add(&admission->headers, retry_after_header(retry));
	return admission_refuse(admission, 503, "the gateway has reached its limit of subscriptions");
}

bool admission_judge(struct admission *admission, const struct package *package, unsigned int *expires)
{
	if (!choose_expires(admission, package, expires))
		return false;
	/* Nothing stands in the way of leaving. */
	if (admission->refreshed && !*expires) {
		admission->keep = true;
		admission->media_type = admission->refreshed->media_type;
		return true;
	}
	return choose_media_type(admission, package) && read_body(admission, package) && package->admit(admission) &&
	       check_rights(admission) && check_holding(admission) && (!*expires || check_limits(admission));
}
