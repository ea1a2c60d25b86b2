/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A request's way to its handler, in the order of RFC 3261, 8.2: method, authentication, URI and extensions. */

#include <osmocom/core/utils.h>

#include "sip/auth/auth.h"
#include "sip/core.h"
#include "sip/crypto/tls.h"
#include "sip/spirits/body.h"
#include "sip/subscription/internal.h"

struct handler {
	const struct service_method *method;
	void *state;
};

static const struct service_method subscribe_method = { "SUBSCRIBE", subscribe_handle };

void notifier_audit(struct notifier *notifier, const struct sip_request *request, struct audit_record *record)
{
	record->request = request->sip;
	record->peer = &request->flow.remote;
	audit_write(auth_audit(notifier->config.auth), record, monotonic_now());
}

void notifier_refuse(struct notifier *notifier, struct sip_request *request, const struct user *user,
		     const struct sip_reply *reply)
{
	notifier_count(notifier, NOTIFIER_REFUSED);
	notifier_audit(notifier, request,
		       &(struct audit_record){ .action = "refuse",
					       .user = user ? user->name : NULL,
					       .status = reply->status,
					       .reason = reply->why });
	sip_request_reply(request, reply);
}

static void shed(struct notifier *notifier, struct sip_request *request)
{
	char retry[RETRY_AFTER_SIZE];

	notifier_count(notifier, NOTIFIER_DROPPED_OVERLOAD);
	sip_request_reply(request, &(struct sip_reply){ .status = 503,
							.why = notifier->draining ? "the gateway is stopping"
										  : "the gateway is overloaded",
							.headers = retry_after_header(retry) });
}

static bool handler_find(struct handler *handler, struct notifier *notifier, const char *name)
{
	*handler = (struct handler){ &subscribe_method, notifier };
	if (strcmp(name, subscribe_method.name) == 0)
		return true;
	for (size_t i = 0; registered_services[i]; i++) {
		*handler = (struct handler){ registered_services[i]->methods, notifier->services[i] };
		for (; handler->method && handler->method->name; handler->method++)
			if (strcmp(name, handler->method->name) == 0)
				return true;
	}
	return false;
}

static bool is_supported(const char *tag)
{
	for (const struct service *const *service = registered_services; *service; service++)
		for (const char *const *known = (*service)->supported; known && *known; known++)
			if (strcasecmp(tag, *known) == 0)
				return true;
	return false;
}

static void add_to_list(struct text *line, const char *name, const char *item)
{
	text_join(line, line->len ? "," : name, " ", item);
}

static void end_list(struct text *line)
{
	if (line->len)
		text_add(line, "\r\n");
}

static void answer_options(struct notifier *notifier, struct sip_request *request)
{
	struct text headers = { 0 };

	for (const struct service *const *service = registered_services; *service; service++)
		for (const char *const *tag = (*service)->supported; tag && *tag; tag++)
			add_to_list(&headers, "Supported:", *tag);
	end_list(&headers);
	text_join(&headers, notifier->allow.data, notifier->allow_events.data, "Accept: " SPIRITS_MEDIA_TYPE "\r\n");
	sip_request_reply(request, &(struct sip_reply){ .status = 200, .headers = headers.data });
	text_free(&headers);
}

/* None of these answers tells anything, so they need no authentication. */
static void answer_unhandled(struct notifier *notifier, struct sip_request *request)
{
	switch (request->sip->sip_request->rq_method) {
	case sip_method_options:
		answer_options(notifier, request);
		break;
	case sip_method_notify:
	case sip_method_bye:
	case sip_method_cancel:
		sip_request_reply(request,
				  &(struct sip_reply){ .status = 481, .why = "no such dialog or transaction" });
		break;
	default:
		sip_request_reply(
			request,
			&(struct sip_reply){ .status = request->sip->sip_request->rq_method == sip_method_unknown ? 501
														  : 405,
					     .why = "this method is not served here",
					     .headers = notifier->allow.data });
	}
}

static const struct user *authenticate(struct notifier *notifier, struct sip_request *request)
{
	const struct sip_address *own = sip_flow_local(notifier->stack, &request->flow);
	bool encrypted = request->flow.transport == SIP_TLS;
	const struct auth_request claim = { .sip = request->sip,
					    .peer = &request->flow.remote,
					    .local = own,
					    .encrypted = encrypted,
					    .certified = encrypted ? tls_peer_names(&request->flow.remote, own->port)
								   : NULL };
	struct auth_result result;

	if (auth_check(notifier->config.auth, &claim, monotonic_now(), &result))
		sip_request_authenticated(request);
	else if (result.is_replay && subscribe_is_merged(notifier, request->sip))
		sip_request_reply(request, &(struct sip_reply){ .status = 482, .why = MERGED_REQUEST });
	else
		sip_request_reply(request, &(struct sip_reply){ .status = result.refusal.status,
								.why = result.refusal.why,
								.headers = result.refusal.headers });
	return result.user;
}

static bool scheme_is_known(const url_t *url)
{
	switch (url->url_type) {
	case url_sip:
	case url_sips:
	case url_tel:
	case url_pres:
	case url_im:
		return true;
	default:
		return url->url_scheme && strcasecmp(url->url_scheme, "urn") == 0;
	}
}

static bool check_extensions(struct notifier *notifier, struct sip_request *request, const struct user *user)
{
	const sip_t *sip = request->sip;
	const sip_content_encoding_t *coding = sip->sip_content_encoding;
	struct sip_reply refusal = { 0 };
	struct text unsupported = { 0 };

	for (const sip_require_t *require = sip->sip_require; require; require = require->k_next)
		for (const msg_param_t *tag = require->k_items; tag && *tag; tag++)
			if (!is_supported(*tag))
				add_to_list(&unsupported, "Unsupported:", *tag);
	end_list(&unsupported);
	if (!scheme_is_known(sip->sip_request->rq_url))
		refusal = (struct sip_reply){ .status = 416, .why = "use a sip, sips, tel or pres URI" };
	else if (unsupported.len)
		refusal = (struct sip_reply){ .status = 420,
					      .why = "an extension is not supported",
					      .headers = unsupported.data };
	else if (coding && coding->k_items && coding->k_items[0] && strcasecmp(coding->k_items[0], "identity") != 0)
		refusal = (struct sip_reply){ .status = 415,
					      .why = "the body must not be encoded",
					      .headers = "Accept-Encoding: identity\r\n" };
	if (refusal.status)
		notifier_refuse(notifier, request, user, &refusal);
	text_free(&unsupported);
	return !refusal.status;
}

void dispatch_request(void *priv, struct sip_request *request)
{
	struct notifier *notifier = priv;
	const struct user *user;
	struct handler handler;

	if (!handler_find(&handler, notifier, request->sip->sip_request->rq_method_name)) {
		answer_unhandled(notifier, request);
		return;
	}
	if (handler.method == &subscribe_method && subscribe_repeat(notifier, request))
		return;
	/* Before authentication, which is most of the cost. */
	if (notifier_overloaded(notifier)) {
		shed(notifier, request);
		return;
	}
	user = authenticate(notifier, request);
	if (user && check_extensions(notifier, request, user))
		handler.method->handle(handler.state, request, user);
}

void dispatch_init(struct notifier *notifier)
{
	text_add(&notifier->allow, "Allow: SUBSCRIBE, NOTIFY, OPTIONS, ACK, CANCEL, BYE");
	for (const struct service *const *service = registered_services; *service; service++)
		for (const struct service_method *method = (*service)->methods; method && method->name; method++)
			text_join(&notifier->allow, ", ", method->name);
	end_list(&notifier->allow);
	for (size_t i = 0; registered_packages[i]; i++) {
		size_t first = 0;

		while (strcmp(registered_packages[first]->name, registered_packages[i]->name) != 0)
			first++;
		if (first == i)
			add_to_list(&notifier->allow_events, "Allow-Events:", registered_packages[i]->name);
	}
	end_list(&notifier->allow_events);
}
