/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/spirits/decision.h"

#include <stdio.h>

#include <talloc.h>

#include "sip/auth/auth.h"
#include "sip/crypto/smime.h"
#include "sip/spirits/body.h"
#include "sip/spirits/service.h"
#include "sip/util/memory.h"

struct decision {
	uint64_t hold;
	uint64_t call;
	enum event_protocol protocol;
	enum event_type type;
	struct number line;
};

struct decision *decision_start(struct subscription *subscription, const struct event *event, struct verdict *verdict)
{
	const struct notifier *notifier = subscription_notifier(subscription);
	unsigned int timeout_ms = notifier_config(notifier)->sip.disposition_timeout_ms;
	struct decision *decision;

	if (notifier_overloaded(notifier) || subscription_stalled_for(subscription) > timeout_ms * SIP_MSEC) {
		spirits_count(spirits_of(subscription), SPIRITS_NOT_HELD);
		subscription_say(subscription, "the call is not held: no answer could come in time");
		return NULL;
	}
	spirits_count(spirits_of(subscription), SPIRITS_HELD);
	subscription_say(subscription, "the call is held for its disposition, for up to %u ms", timeout_ms);
	verdict->hold_ms = timeout_ms;
	decision = must_alloc(sizeof(*decision));
	*decision = (struct decision){ event->hold, event->call, event->protocol, event->type, event->line };
	return decision;
}

/* Rights are those of now, not of the SUBSCRIBE. */
static bool is_allowed(const struct decision *decision, const struct subscription *subscription,
		       const struct disposition *disposition, char why[XML_WHY_SIZE])
{
	const struct notifier_config *config = notifier_config(subscription_notifier(subscription));
	const struct user *user = auth_user(config->auth, subscription_user(subscription));
	struct number line;

	if (disposition->action == DISPOSITION_CONTINUE)
		return true;
	number_normalise(&line, &decision->line, &config->numbering);
	if (!user || !(user_rights(user, &line, false) & RIGHT_CONTROL))
		snprintf(why, XML_WHY_SIZE, "the user has lost the control right");
	else if (!disposition_legal(decision->protocol, decision->type, disposition->action))
		snprintf(why, XML_WHY_SIZE, "%s is not legal at %s in %s", disposition_action_name(disposition->action),
			 event_name(decision->type), event_protocol_name(decision->protocol) ?: "this protocol");
	else if (disposition->action == DISPOSITION_ROUTE &&
		 !user_may_route(user, &decision->line, &disposition->number))
		snprintf(why, XML_WHY_SIZE, "no route-to line covers %s", disposition->number.text);
	else
		return true;
	return false;
}

static void report_refusal(const struct decision *decision, const struct subscription *subscription, const char *why)
{
	struct auth *auth = notifier_config(subscription_notifier(subscription))->auth;
	char what[sizeof(decision->line) + 64];

	spirits_count(spirits_of(subscription), SPIRITS_DROPPED_DISPOSITION);
	subscription_say(subscription, "its disposition is refused: %s", why);
	snprintf(what, sizeof(what), "the disposition for %s on %s, so the call continues", event_name(decision->type),
		 decision->line.text);
	audit_write(auth_audit(auth),
		    &(struct audit_record){
			    .action = "refuse", .user = subscription_user(subscription), .what = what, .reason = why },
		    monotonic_now());
}

static bool read_answer(const struct decision *decision, const struct subscription *subscription,
			const sip_t *acceptance, struct disposition *disposition, char why[XML_WHY_SIZE])
{
	const struct auth *auth = notifier_config(subscription_notifier(subscription))->auth;
	const struct smime_link link =
		smime_link_to(auth_settings(auth), auth_user(auth, subscription_user(subscription)));
	const struct smime_fault *fault = NULL;
	struct sip_body body = { 0 };
	void *opened = NULL;
	bool good;

	if (acceptance)
		fault = smime_open_message(&opened, &link, acceptance, SPIRITS_MEDIA_TYPE, &body);
	if (fault)
		snprintf(why, XML_WHY_SIZE, "%s", fault->why);
	good = !fault && spirits_read_disposition(&body, decision->call, disposition, why);
	talloc_free(opened);
	return good;
}

void decision_finish(struct decision *decision, struct subscription *subscription, const sip_t *acceptance)
{
	struct disposition disposition;
	char why[XML_WHY_SIZE];

	if (!read_answer(decision, subscription, acceptance, &disposition, why) ||
	    !is_allowed(decision, subscription, &disposition, why)) {
		report_refusal(decision, subscription, why);
		disposition = (struct disposition){ 0 };
	}
	subscription_say(subscription, "the call's disposition is %s", disposition_action_name(disposition.action));
	notifier_dispose(subscription_notifier(subscription), decision->hold, &disposition);
	free(decision);
}
