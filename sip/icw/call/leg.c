/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/icw/call/leg.h"

#include <sofia-sip/sip_util.h>
#include <sofia-sip/su_string.h>

#include "sip/crypto/smime.h"
#include "sip/icw/call/media.h"
#include "sip/icw/registrar/binding.h"
#include "sip/stack/dialog.h"

#define ALLOW "Allow: ACK, BYE, CANCEL, OPTIONS\r\n"
#define NO_CIRCUIT "Reason: Q.850;cause=34;text=\"no media path for this call\"\r\n"

struct leg {
	struct llist_head entry;
	struct waiting_call *call;
	struct sip_dialog *dialog;
	char *user;	 /* may be NULL */
	int64_t binding; /* 0 for a static trigger */
	bool via_proxy;
	bool has_responded;
};

static struct icw *icw_of_leg(const struct leg *leg)
{
	return leg->call->line->icw;
}

static int leg_destroy(struct leg *leg)
{
	llist_del(&leg->entry);
	return 0;
}

static void leg_end(struct leg *leg, const char *bye_headers)
{
	if (sip_dialog_established(leg->dialog))
		sip_dialog_send(leg->dialog, "BYE", bye_headers, NULL);
	talloc_free(leg);
}

static void legs_end_but(struct waiting_call *call, const struct leg *kept)
{
	struct leg *leg, *next;

	llist_for_each_entry_safe(leg, next, &call->legs, entry)
		if (leg != kept)
			leg_end(leg, NULL);
}

void legs_end(struct waiting_call *call)
{
	legs_end_but(call, NULL);
}

static void leg_unregister(const struct leg *leg)
{
	struct binding *binding = binding_find(leg->call->line, leg->binding);

	if (binding)
		binding_remove(binding);
}

bool legs_drop_silent(struct waiting_call *call)
{
	struct leg *leg, *next;
	bool dropped = false;

	llist_for_each_entry_safe(leg, next, &call->legs, entry) {
		if (leg->has_responded)
			continue;
		leg_unregister(leg);
		talloc_free(leg);
		dropped = true;
	}
	return dropped;
}

/* For an end that is nobody's decision. Only if no other phone or page is left does `last_resort` follow from it, or
 * the line's default where that is NULL. */
static void leg_drop_out(struct leg *leg, const struct choice *last_resort)
{
	struct waiting_call *call = leg->call;

	leg_end(leg, NO_CIRCUIT);
	if (call_is_offered(call))
		return;
	if (last_resort)
		call_decide(call, last_resort,
			    last_resort->treatment == TREATMENT_REJECT ? DECIDER_PHONE : DECIDER_NETWORK);
	else
		call_decide_by_default(call);
}

static void on_accepted(struct leg *leg, const sip_t *response)
{
	const struct sip_body answer = sip_message_body(response);

	if (!leg->call->port || media_is_refused(&answer)) {
		icw_count(icw_of_leg(leg), ICW_VOIP_DECLINED);
		leg_drop_out(leg, NULL);
		return;
	}
	legs_end_but(leg->call, leg);
	call_decide(leg->call, &(struct choice){ .treatment = TREATMENT_VOIP }, DECIDER_PHONE);
}

/* Whether the URI's user part is this name, or this number in any form. */
static bool url_names(const struct icw *icw, const url_t *url, const char *name, const struct number *number)
{
	struct number given, wanted;

	if (name && su_casematch(url->url_user, name))
		return true;
	if (!line_from_url(&given, url))
		return false;
	icw_normalise(icw, &given, &given);
	icw_normalise(icw, &wanted, number);
	return number_equal(&given, &wanted);
}

static struct choice choice_from_url(const struct line *line, const url_t *url)
{
	const struct icw_settings *settings = icw_settings(line->icw);
	struct choice choice = { .treatment = TREATMENT_ANNOUNCEMENT };
	struct number number;

	if (url_names(line->icw, url, NULL, &line->number))
		return (struct choice){ .treatment = TREATMENT_ANSWER };
	if (url_names(line->icw, url, "voicemail", &settings->voicemail))
		return (struct choice){ .treatment = TREATMENT_VOICEMAIL };
	for (size_t i = 0; i < settings->announcement_count; i++) {
		if (url_names(line->icw, url, settings->announcements[i].name, &settings->announcements[i].number)) {
			OSMO_STRLCPY_ARRAY(choice.target, settings->announcements[i].name);
			return choice;
		}
	}
	choice.treatment = TREATMENT_FORWARD;
	if (line_from_url(&number, url))
		OSMO_STRLCPY_ARRAY(choice.target, number.text);
	return choice;
}

static void report_refusal(const struct leg *leg, const char *why)
{
	struct icw *icw = icw_of_leg(leg);
	const struct number *line = &leg->call->line->number;

	icw_count(icw, ICW_DROPPED_CHOICE);
	notifier_say(icw->notifier, line, "call waiting: the redirection is refused: %s", why);
	audit_write(auth_audit(notifier_config(icw->notifier)->auth),
		    &(struct audit_record){ .action = "refuse",
					    .user = leg->user,
					    .what = talloc_asprintf(leg, "the redirection of a call to %s", line->text),
					    .reason = why },
		    monotonic_now());
}

static const struct user *leg_user(const struct leg *leg)
{
	return leg->user ? auth_user(notifier_config(icw_of_leg(leg)->notifier)->auth, leg->user) : NULL;
}

/* The allowed Contact with the highest q decides. Rights are those of now. */
static void on_redirected(struct leg *leg, const sip_t *response)
{
	const struct line *line = leg->call->line;
	const char *fault = "it has no Contact";
	struct choice best;
	int best_q = -1;

	for (const sip_contact_t *contact = response->sip_contact; contact; contact = contact->m_next) {
		const struct choice choice = choice_from_url(line, contact->m_url);
		int q = sip_q_value(contact->m_q);

		fault = choice_fault(&choice, icw_settings(line->icw), leg_user(leg), &line->number);
		if (!fault && q > best_q) {
			best = choice;
			best_q = q;
		}
	}
	if (best_q >= 0) {
		call_decide(leg->call, &best, DECIDER_PHONE);
		return;
	}
	report_refusal(leg, fault);
	leg_drop_out(leg, NULL);
}

static void on_refused(struct leg *leg, int status)
{
	const struct choice reject = { .treatment = TREATMENT_REJECT };

	/* The phone has failed, or cannot take this body, and its owner has seen nothing. */
	if (status / 100 == 5 || status == 406 || status == 415 || status == 488 || status == 606)
		leg_drop_out(leg, &reject);
	else
		call_decide(leg->call, &reject, DECIDER_PHONE);
}

static void on_answered(void *priv, int status, const sip_t *response)
{
	struct leg *leg = priv;
	const struct choice unreachable = { .treatment = TREATMENT_UNREACHABLE };

	leg->has_responded = true;
	if (status < 200)
		return;
	if (!response || (leg->via_proxy && (status == 408 || status == 430))) {
		leg_unregister(leg);
		leg_drop_out(leg, &unreachable);
	} else if (status == 401 || status == 407 || /* that the stack could not answer */
		   (leg->binding && !icw_controller(icw_of_leg(leg), leg->user, &leg->call->line->number))) {
		leg_drop_out(leg, &unreachable);
	} else if (status < 300) {
		on_accepted(leg, response);
	} else if (status < 400) {
		on_redirected(leg, response);
	} else {
		on_refused(leg, status);
	}
}

/* Only the leg of a call that talks has a dialog. */
static void on_request(void *priv, struct sip_request *request)
{
	struct leg *leg = priv;
	struct waiting_call *call = leg->call;

	switch (request->sip->sip_request->rq_method) {
	case sip_method_bye:
		sip_request_reply(request, &(struct sip_reply){ .status = 200 });
		talloc_free(leg);
		if (call->state == CALL_TALKING)
			call_end(call);
		break;
	case sip_method_options:
		sip_request_reply(request, &(struct sip_reply){ .status = 200, .headers = ALLOW });
		break;
	case sip_method_invite:
		sip_request_reply(request,
				  &(struct sip_reply){ .status = 488, .why = "the session cannot be changed" });
		break;
	default:
		sip_request_reply(request, &(struct sip_reply){ .status = 405, .headers = ALLOW });
	}
}

static void write_address(struct text *out, const char *number, const char *realm)
{
	text_add(out, "<sip:");
	for (const char *c = number; *c; c++)
		text_add_bytes(out, *c == '#' ? "%23" : c, *c == '#' ? strlen("%23") : 1);
	text_join(out, "@", realm, ">");
}

static void write_caller(struct text *out, const struct icw_caller *caller, const char *realm)
{
	if (caller->withheld) {
		text_add(out, "<sip:anonymous@anonymous.invalid>");
		return;
	}
	text_add_quoted(out, caller->name);
	text_add(out, " ");
	write_address(out, number_known(&caller->number) ? caller->number.text : "unknown", realm);
}

static bool wants_sdp_only(const struct icw_settings *settings, const char *user)
{
	for (size_t i = 0; i < settings->sdp_only_user_count; i++)
		if (su_strmatch(settings->sdp_only_users[i], "*") || su_strmatch(settings->sdp_only_users[i], user))
			return true;
	return false;
}

/* False if the user's S/MIME policy cannot be met. */
static bool leg_send_invite(struct leg *leg, const char *line)
{
	const struct icw *icw = icw_of_leg(leg);
	const struct smime_link link =
		smime_link_to(auth_settings(notifier_config(icw->notifier)->auth), leg_user(leg));
	const struct media_offer offer = { &leg->call->event, line, leg->call->port,
					   wants_sdp_only(icw_settings(icw), leg->user) };
	void *scratch = talloc_new(leg);
	struct sip_body body = media_write_offer(scratch, &offer);
	bool sealed = smime_seal(scratch, &link, &body);

	if (sealed)
		sip_dialog_send(leg->dialog, "INVITE", ALLOW, &body);
	talloc_free(scratch);
	return sealed;
}

/* `config` says where the client is, and who. */
static void leg_start(struct waiting_call *call, struct sip_dialog_config config, const char *line, int64_t binding)
{
	struct icw *icw = call->line->icw;
	struct leg *leg = talloc(call, struct leg);
	struct text from = { 0 }, to = { 0 };

	OSMO_ASSERT(leg);
	*leg = (struct leg){ .call = call,
			     .user = talloc_strdup(leg, config.user),
			     .binding = binding,
			     .via_proxy = (config.route && config.route[0]) ||
					  notifier_config(icw->notifier)->sip.outbound_proxy[0] };
	llist_add_tail(&leg->entry, &call->legs);
	talloc_set_destructor(leg, leg_destroy);
	write_caller(&from, &call->info.caller, icw_realm(icw));
	write_address(&to, line, icw_realm(icw));
	config.local = from.data;
	config.remote = to.data;
	config.user = config.user ?: "";
	config.request = on_request;
	config.answered = on_answered;
	config.priv = leg;
	leg->dialog = sip_dialog_create(leg, icw_stack(icw), &config);
	text_free(&from);
	text_free(&to);
	if (!call->port)
		call->port = media_take(call, icw);
	if (!leg_send_invite(leg, line))
		talloc_free(leg);
}

void legs_invite(struct waiting_call *call, const struct icw_trigger *trigger)
{
	const struct binding *binding;

	if (trigger)
		leg_start(call, (struct sip_dialog_config){ .target = trigger->uri, .user = trigger->user },
			  call->event.line.text, 0);
	if (!call->ask_owner)
		return;
	llist_for_each_entry(binding, &call->line->bindings, entry)
		leg_start(call,
			  (struct sip_dialog_config){ .target = binding->uri,
						      .route = binding->path,
						      .flow = &binding->flow,
						      .flow_is_indirect = binding->flow_is_indirect,
						      .user = binding->user },
			  binding->written.text, binding->id);
}
