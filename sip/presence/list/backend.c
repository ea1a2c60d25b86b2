/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/presence/list/backend.h"

#include <talloc.h>

#include <osmocom/core/utils.h>
#include <sofia-sip/su_string.h>

#include "sip/presence/document/document.h"
#include "sip/presence/terms.h"
#include "sip/presence/uri.h"
#include "sip/stack/dialog.h"
#include "sip/util/xml.h"

#define NODES_MOST 2000 /* a trigger's cost grows with their square */
#define EXPIRES_LEAST 60
#define RETRY_FIRST (2 * SIP_SECOND)
#define RETRY_MOST (300 * SIP_SECOND)
#define FINAL_NOTIFY_WAIT (32 * SIP_SECOND) /* RFC 6665's Timer N */

struct backend {
	struct member *member; /* NULL once the list has gone, and we only wait for the last NOTIFY */
	struct sip_stack *stack;
	struct sip_dialog *dialog; /* NULL between attempts */
	struct sip_timer timer;	   /* to refresh, to try again, or to stop waiting */
	int64_t retry;
	unsigned long min_expires;
	struct instance instance;
	xmlDoc *document;
};

static void subscribe(struct backend *backend, unsigned long expires);

static void set_instance(struct backend *backend, struct instance instance)
{
	backend->instance = instance;
	list_member_changed(backend->member);
}

/* After `rejected` or `noresource`, asking again is pointless (RFC 6665, 4.1.3). */
static void lose(struct backend *backend, const char *reason, int64_t retry_after)
{
	TALLOC_FREE(backend->dialog);
	xmlFreeDoc(backend->document);
	backend->document = NULL;
	set_instance(backend, (struct instance){ INSTANCE_TERMINATED, reason });
	sip_timer_stop(backend->stack, &backend->timer);
	if (strcmp(reason, "rejected") == 0 || strcmp(reason, "noresource") == 0)
		return;
	sip_timer_start(backend->stack, &backend->timer, OSMO_MAX(backend->retry, retry_after));
	backend->retry = OSMO_MIN(2 * backend->retry, RETRY_MOST);
}

/* In time for a transaction to fail and another to succeed. */
static void schedule_refresh(struct backend *backend, unsigned long expires)
{
	int64_t left = sip_delta_seconds(expires);

	sip_timer_start(backend->stack, &backend->timer,
			OSMO_MAX(OSMO_MAX(left / 2, left - 64 * SIP_SECOND), SIP_SECOND / 2));
}

static const char *refusal_reason(int status)
{
	if (status == 404 || status == 410 || status == 484 || status == 489 || status == 604)
		return "noresource";
	if (status == 408 || status == 480 || status == 481 || status / 100 == 5)
		return "probation";
	return "rejected";
}

static unsigned long expires_wanted(const struct backend *backend)
{
	return OSMO_MAX(subscription_expires_in(backend->member->list->subscription), backend->min_expires);
}

static void on_answer(void *priv, int status, const sip_t *response)
{
	struct backend *backend = priv;

	if (!backend->member)
		return;
	if (status / 100 == 2) {
		schedule_refresh(backend,
				 response->sip_expires ? response->sip_expires->ex_delta : expires_wanted(backend));
	} else if (status == 423 && response->sip_min_expires &&
		   response->sip_min_expires->me_delta > expires_wanted(backend) &&
		   backend->min_expires == EXPIRES_LEAST) {
		backend->min_expires = response->sip_min_expires->me_delta;
		subscribe(backend, backend->min_expires);
	} else {
		lose(backend, refusal_reason(status),
		     response && response->sip_retry_after ? sip_delta_seconds(response->sip_retry_after->af_delta)
							   : 0);
	}
}

static size_t nodes_in(const xmlNode *parent)
{
	size_t count = 1;

	for (const xmlNode *child = parent->children; child; child = child->next)
		count += nodes_in(child);
	return count;
}

static const char *document_fault(const xmlNode *root, const struct topic *topic)
{
	if (!xml_is(root, topic->namespace, topic->root))
		return "the body is not of the package's type";
	/* libxml2 forgives this, but our watcher's parser need not. */
	if (!(root->doc->properties & XML_DOC_NSVALID))
		return "the document's namespaces are not well-formed";
	return nodes_in(root) > NODES_MOST ? "the document has too many nodes" : NULL;
}

/* The document is parsed and written anew, so only well-formed XML of the right kind reaches the watcher. */
static const char *take_document(struct backend *backend, const struct sip_body *body, char why[XML_WHY_SIZE])
{
	const struct topic *topic = backend->member->list->topic;
	xmlDoc *given = xml_read(body->data, body->len, body->charset, why);
	const char *fault = given ? document_fault(xmlDocGetRootElement(given), topic) : why;
	xmlDoc *doc = fault ? NULL : xmlCopyDoc(given, 1);

	xmlFreeDoc(given);
	if (fault)
		return fault;
	if (topic->complete)
		topic->complete(doc, backend->document);
	xmlFreeDoc(backend->document);
	backend->document = doc;
	return NULL;
}

/* A server that knows nothing of its presentity says so with an empty NOTIFY, but an active instance needs a part. */
static void take_nothing(struct backend *backend)
{
	const struct topic *topic = backend->member->list->topic;
	xmlNode *root = document_new(topic->namespace, topic->root);

	element_set(root, "entity", backend->member->uri);
	if (topic->complete)
		topic->complete(root->doc, NULL);
	xmlFreeDoc(backend->document);
	backend->document = root->doc;
}

static const char *end_reason(const char *given)
{
	static const char *const known[] = {
		"rejected", "noresource", "deactivated", "probation", "timeout", "giveup"
	};

	for (size_t i = 0; i < ARRAY_SIZE(known); i++)
		if (su_casematch(given, known[i]))
			return known[i];
	return su_casematch(given, "invariant") ? known[1] : known[3];
}

static void take_state(struct backend *backend, const sip_subscription_state_t *state)
{
	if (su_casematch(state->ss_substate, "terminated")) {
		lose(backend, end_reason(state->ss_reason),
		     state->ss_retry_after ? sip_delta_seconds(strtoul(state->ss_retry_after, NULL, 10)) : 0);
		return;
	}
	backend->retry = RETRY_FIRST;
	if (state->ss_expires)
		schedule_refresh(backend, strtoul(state->ss_expires, NULL, 10));
	set_instance(backend,
		     (struct instance){ su_casematch(state->ss_substate, "active") ? INSTANCE_ACTIVE : INSTANCE_PENDING,
					NULL });
}

static struct sip_reply notify_read(struct backend *backend, const struct sip_request *request, char why[XML_WHY_SIZE])
{
	const sip_t *sip = request->sip;
	struct sip_body body = sip_message_body(sip);
	const char *fault = NULL;

	if (sip->sip_request->rq_method != sip_method_notify)
		return (struct sip_reply){ .status = 405, .headers = "Allow: NOTIFY\r\n" };
	if (!sip->sip_subscription_state)
		return (struct sip_reply){ .status = 400, .why = "Subscription-State is missing" };
	if (!backend->member)
		return (struct sip_reply){ .status = 200 };
	if (!sip->sip_event || !su_casematch(sip->sip_event->o_type, backend->member->list->topic->event))
		return (struct sip_reply){ .status = 489, .why = "this is not the event that we subscribed to" };
	if (body.len)
		fault = take_document(backend, &body, why);
	else
		take_nothing(backend);
	return (struct sip_reply){ .status = fault ? 400 : 200, .why = fault };
}

static void on_request(void *priv, struct sip_request *request)
{
	const sip_subscription_state_t *state = request->sip->sip_subscription_state;
	struct backend *backend = priv;
	char why[XML_WHY_SIZE];
	struct sip_reply reply = notify_read(backend, request, why);

	reply.in_dialog = reply.status == 200;
	sip_request_reply(request, &reply);
	if (reply.status != 200)
		return;
	if (backend->member)
		take_state(backend, state);
	else if (su_casematch(state->ss_substate, "terminated"))
		talloc_free(backend);
}

static void dialog_open(struct backend *backend, const struct terms *terms)
{
	char *from = talloc_asprintf(backend, "<%s>", terms->privacy ? URI_ANONYMOUS : terms->watcher);
	char *to = talloc_asprintf(backend, "<%s>", backend->member->uri);
	const struct sip_dialog_config config = {
		.local = from,
		.remote = to,
		.target = backend->member->uri,
		.user = "",
		.request = on_request,
		.answered = on_answer,
		.priv = backend,
	};

	backend->dialog = sip_dialog_create(backend, backend->stack, &config);
	talloc_free(from);
	talloc_free(to);
}

static void subscribe(struct backend *backend, unsigned long expires)
{
	const struct list_watcher *list = backend->member->list;
	struct terms terms = terms_of(list->subscription);
	struct text headers = { 0 };

	if (!backend->dialog)
		dialog_open(backend, &terms);
	/* Servers that know only RFC 3863's name for PIDF must still be able to answer. */
	text_join(&headers, "Event: ", list->topic->event, "\r\nAccept: ", list->topic->media_types[terms.media_type]);
	if (terms.media_type)
		text_join(&headers, ", ", list->topic->media_types[0]);
	text_printf(&headers, "\r\nExpires: %lu\r\n", expires);
	text_join(&headers, "P-Asserted-Identity: ", terms.asserted, "\r\n", terms.privacy ? "Privacy: id\r\n" : "");
	sip_dialog_send(backend->dialog, "SUBSCRIBE", headers.data, NULL);
	text_free(&headers);
}

static void on_timer(struct sip_timer *timer)
{
	struct backend *backend = container_of(timer, struct backend, timer);

	if (!backend->member)
		talloc_free(backend);
	/* An identity is asserted only within the trust domain, which we enter through the outbound proxy. */
	else if (!notifier_config(subscription_notifier(backend->member->list->subscription))->sip.outbound_proxy[0])
		lose(backend, "noresource", 0);
	else
		subscribe(backend, expires_wanted(backend));
}

static int backend_destroy(struct backend *backend)
{
	sip_timer_stop(backend->stack, &backend->timer);
	xmlFreeDoc(backend->document);
	return 0;
}

struct backend *backend_start(struct member *member)
{
	struct notifier *notifier = subscription_notifier(member->list->subscription);
	struct backend *backend = talloc_zero(presence_of(notifier), struct backend);

	OSMO_ASSERT(backend);
	*backend = (struct backend){
		.member = member,
		.stack = notifier_stack(notifier),
		.timer.fire = on_timer,
		.retry = RETRY_FIRST,
		.min_expires = EXPIRES_LEAST,
	};
	talloc_set_destructor(backend, backend_destroy);
	sip_timer_start(backend->stack, &backend->timer, 0);
	return backend;
}

void backend_refresh(struct backend *backend)
{
	bool waits_to_retry = !backend->dialog && sip_timer_running(&backend->timer);
	bool still_asking = backend->dialog && !sip_dialog_established(backend->dialog);

	if (!waits_to_retry && !still_asking && subscription_expires_in(backend->member->list->subscription))
		sip_timer_start(backend->stack, &backend->timer, 0);
}

void backend_end(struct backend *backend, bool unsubscribe)
{
	if (!backend || !unsubscribe || !backend->dialog || !sip_dialog_established(backend->dialog)) {
		talloc_free(backend);
		return;
	}
	subscribe(backend, 0);
	backend->member = NULL;
	sip_timer_start(backend->stack, &backend->timer, FINAL_NOTIFY_WAIT);
}

struct instance backend_instance(const struct backend *backend)
{
	return backend->instance;
}

const xmlDoc *backend_document(const struct backend *backend)
{
	return backend->document;
}
