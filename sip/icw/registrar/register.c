/* SPDX-License-Identifier: GPL-3.0-or-later */
/* REGISTER, by the steps of RFC 3261, 10.3, with Path (RFC 3327). It is answered once its changes are stored. */
#include <sofia-sip/msg_header.h>
#include <sofia-sip/su_alloc.h>

#include "sip/icw/registrar/binding.h"

#define USUAL_EXPIRES 3600
#define TEXT_MOST 4096 /* of what one binding keeps */

/* One request on its way through. */
struct registration {
	struct icw *icw;
	struct number line;
	struct binding draft; /* what its contacts have in common */
	struct text path;
	struct text headers; /* of the response */
	struct sip_reply refusal;
	struct sip_deferred *deferred;
	size_t uncommitted;
	bool store_failed;
	int64_t added[LINE_BINDINGS_MOST];
	size_t added_count;
};

static bool refuse(struct registration *registration, int status, const char *why)
{
	registration->refusal =
		(struct sip_reply){ .status = status, .why = why, .headers = registration->headers.data };
	return false;
}

static bool is_wildcard(const sip_contact_t *contact)
{
	return contact->m_url->url_type == url_any;
}

/* A value that cannot be read counts as an hour (RFC 3261, 20.10). */
static unsigned long asked_expires(const struct icw *icw, const sip_t *sip, const sip_contact_t *contact)
{
	const char *own = contact->m_expires;

	if (own && own[0] && !own[strspn(own, "0123456789")])
		return strtoul(own, NULL, 10);
	if (!own && sip->sip_expires && !sip->sip_expires->ex_date)
		return sip->sip_expires->ex_delta;
	return OSMO_MAX(USUAL_EXPIRES, notifier_config(icw->notifier)->sip.min_expires);
}

/* By its instance where both have one, since a phone that restarts may come back on another port. */
static bool binding_is(const struct binding *binding, const sip_contact_t *contact)
{
	const char *instance = msg_params_find(contact->m_params, "+sip.instance");
	const char *found = instance && instance[0] == '"' ? strstr(binding->params, instance) : NULL;
	url_t *url = found ? NULL : url_make(NULL, binding->uri);
	bool same = found || (url && url_equal(url, contact->m_url));

	su_free(NULL, url);
	return same;
}

static struct binding *binding_of(const struct line *line, const sip_contact_t *contact)
{
	struct binding *binding;

	llist_for_each_entry(binding, &line->bindings, entry)
		if (is_wildcard(contact) || binding_is(binding, contact))
			return binding;
	return NULL;
}

static bool read_line(struct registration *registration, const sip_t *sip, const struct user *user)
{
	if (!line_from_url(&registration->draft.written, sip->sip_to->a_url))
		return refuse(registration, 404, "To must name the line, as in sip:2025550143@example.net");
	icw_normalise(registration->icw, &registration->line, &registration->draft.written);
	if (!(user_rights(user, &registration->line, false) & RIGHT_CONTROL))
		return refuse(registration, 403, "call waiting needs the control right on the line");
	if (!line_get(registration->icw, &registration->line))
		return refuse(registration, 503, "there are too many lines");
	return true;
}

static bool read_draft(struct registration *registration, const struct sip_request *request, const struct user *user)
{
	const sip_t *sip = request->sip;
	struct binding *draft = &registration->draft;

	for (const sip_path_t *hop = sip->sip_path; hop; hop = hop->r_next)
		if (!url_is_reachable(hop->r_url))
			return refuse(registration, 400, "Path must hold sip or sips URIs");
	text_add_route_set(&registration->path, sip->sip_path, false);
	draft->user = user->name;
	draft->path = text_string(&registration->path);
	draft->call_id = sip->sip_call_id->i_id;
	draft->cseq = sip->sip_cseq->cs_seq;
	draft->flow = request->flow;
	draft->flow_is_indirect = sip->sip_via->v_next && !sip->sip_path;
	return true;
}

static bool is_in_order(const struct registration *registration, const sip_contact_t *contact)
{
	const struct line *line = line_find(registration->icw, &registration->line);
	const struct binding *binding;

	llist_for_each_entry(binding, &line->bindings, entry)
		if (strcmp(binding->call_id, registration->draft.call_id) == 0 &&
		    binding->cseq >= registration->draft.cseq && (is_wildcard(contact) || binding_is(binding, contact)))
			return false;
	return true;
}

static size_t kept_size(const struct registration *registration, const sip_contact_t *contact)
{
	size_t size = registration->path.len + strlen(registration->draft.call_id) + url_len(contact->m_url);

	for (const msg_param_t *param = contact->m_params; param && *param; param++)
		size += 1 + strlen(*param);
	return size;
}

static bool check_contact(struct registration *registration, const sip_t *sip, const sip_contact_t *contact)
{
	unsigned int least = notifier_config(registration->icw->notifier)->sip.min_expires;
	unsigned long expires = asked_expires(registration->icw, sip, contact);

	if (is_wildcard(contact) && (expires || sip->sip_contact->m_next))
		return refuse(registration, 400, "Contact: * must stand alone, with Expires: 0");
	if (!is_wildcard(contact) && !url_is_reachable(contact->m_url))
		return refuse(registration, 400, "a Contact must be a sip or sips URI");
	if (kept_size(registration, contact) > TEXT_MOST)
		return refuse(registration, 513, "Contact, Path and Call-ID are too long");
	if (expires && expires < least) {
		text_printf(&registration->headers, "Min-Expires: %u\r\n", least);
		return refuse(registration, 423, "Expires is below the minimum");
	}
	return is_in_order(registration, contact) || refuse(registration, 500, "CSeq has not gone up");
}

/* All of them first, since a request changes everything or nothing. */
static bool check_contacts(struct registration *registration, const sip_t *sip)
{
	size_t count = 0;

	for (const sip_contact_t *contact = sip->sip_contact; contact; contact = contact->m_next) {
		if (++count > LINE_BINDINGS_MOST)
			return refuse(registration, 403,
				      "a line has at most " OSMO_STRINGIFY_VAL(LINE_BINDINGS_MOST) " contacts");
		if (!check_contact(registration, sip, contact))
			return false;
	}
	return true;
}

/* A contact that was told 503 must not stay. One that was only refreshed keeps its earlier record. */
static void take_back(struct registration *registration)
{
	const struct line *line = line_find(registration->icw, &registration->line);

	for (size_t i = 0; line && i < registration->added_count; i++) {
		struct binding *binding = binding_find(line, registration->added[i]);

		if (binding)
			binding_remove(binding);
	}
}

static void on_committed(void *priv, bool committed)
{
	struct registration *registration = priv;
	struct sip_reply reply = { .status = 200, .headers = registration->headers.data };
	char retry[RETRY_AFTER_SIZE];

	registration->store_failed |= !committed;
	if (--registration->uncommitted)
		return;
	if (registration->store_failed) {
		take_back(registration);
		reply = (struct sip_reply){ .status = 503,
					    .why = "the store cannot be written",
					    .headers = retry_after_header(retry) };
	}
	sip_deferred_reply(registration->deferred, &reply);
	talloc_free(registration);
}

/* The store goes on trying a removal by itself. */
static void on_removed(void *priv, __attribute__((unused)) bool committed)
{
	on_committed(priv, true);
}

static void unbind(struct registration *registration, struct line *line, struct binding *binding)
{
	struct store *store = notifier_store(line->icw->notifier);

	if (store) {
		registration->uncommitted++;
		store->remove(store, STORE_BINDING, binding->id, on_removed, registration);
	}
	talloc_free(binding);
	line_changed(line);
}

static void save(struct registration *registration, const struct binding *draft)
{
	struct store *store = notifier_store(registration->icw->notifier);
	struct text record = { 0 };

	if (!store)
		return;
	binding_pack(&record, registration->icw, draft);
	registration->uncommitted++;
	store->put(store, &(struct store_record){ STORE_BINDING, draft->id, record.data, record.len }, on_committed,
		   registration);
	text_free(&record);
}

static void bind_contact(struct registration *registration, struct line *line, const sip_contact_t *contact,
			 unsigned int expires)
{
	const struct binding *old = binding_of(line, contact);
	struct binding draft = registration->draft;
	struct text uri = { 0 }, params = { 0 };

	text_add_target(&uri, contact);
	for (const msg_param_t *param = contact->m_params; param && *param; param++)
		if (strncasecmp(*param, "expires=", strlen("expires=")) != 0)
			text_join(&params, ";", *param);
	draft.id = old ? old->id : notifier_new_id(line->icw->notifier);
	draft.uri = text_string(&uri);
	draft.params = text_string(&params);
	draft.expires = wall_now() + expires * SIP_SECOND;
	if (!old)
		registration->added[registration->added_count++] = draft.id;
	binding_install(line, &draft);
	save(registration, &draft);
	text_free(&uri);
	text_free(&params);
}

static void apply(struct registration *registration, struct line *line, const sip_t *sip)
{
	unsigned int most = notifier_config(line->icw->notifier)->sip.max_expires;

	for (const sip_contact_t *contact = sip->sip_contact; contact; contact = contact->m_next) {
		unsigned long expires = asked_expires(line->icw, sip, contact);

		if (expires)
			bind_contact(registration, line, contact, OSMO_MIN(expires, most));
		for (struct binding *binding; !expires && (binding = binding_of(line, contact));)
			unbind(registration, line, binding);
	}
	/* The one that has been silent for longest makes room. */
	while (llist_count(&line->bindings) > LINE_BINDINGS_MOST)
		unbind(registration, line, llist_first_entry(&line->bindings, struct binding, entry));
}

static void write_bindings(struct registration *registration, const struct line *line)
{
	const struct binding *binding;

	llist_for_each_entry(binding, &line->bindings, entry)
		text_printf(&registration->headers, "Contact: <%s>%s;expires=%u\r\n", binding->uri, binding->params,
			    binding_expires_in(binding));
	if (registration->path.len)
		text_join(&registration->headers, "Path: ", registration->path.data, "\r\n");
}

static void write_audit(const struct registration *registration, const struct sip_request *request)
{
	bool stays = asked_expires(registration->icw, request->sip, request->sip->sip_contact);

	notifier_audit(registration->icw->notifier, request,
		       &(struct audit_record){ .action = stays ? "register" : "unregister",
					       .user = registration->draft.user,
					       .what = registration->draft.written.text });
}

static int registration_destroy(struct registration *registration)
{
	text_free(&registration->path);
	text_free(&registration->headers);
	return 0;
}

void register_handle(void *state, struct sip_request *request, const struct user *user)
{
	struct icw *icw = state;
	struct registration *registration = talloc_zero(icw, struct registration);
	const sip_t *sip = request->sip;
	struct line *line;

	OSMO_ASSERT(registration);
	registration->icw = icw;
	talloc_set_destructor(registration, registration_destroy);
	if (!read_line(registration, sip, user) || !read_draft(registration, request, user) ||
	    !check_contacts(registration, sip)) {
		notifier_refuse(icw->notifier, request, user, &registration->refusal);
		talloc_free(registration);
		return;
	}
	line = line_find(icw, &registration->line);
	registration->deferred = sip_request_defer(request);
	registration->uncommitted = 1;
	apply(registration, line, sip);
	write_bindings(registration, line);
	if (sip->sip_contact)
		write_audit(registration, request);
	on_committed(registration, true);
}
