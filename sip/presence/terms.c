/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/presence/terms.h"

#include <sofia-sip/sip_extra.h>
#include <sofia-sip/su_string.h>

#include "sip/auth/auth.h"
#include "sip/presence/document/document.h"
#include "sip/presence/filter/filter.h"
#include "sip/presence/uri.h"
#include "sip/util/pack.h"

#define ASSERTED_MOST 2 /* RFC 3325, 9.1: a SIP URI and a tel URI */

struct terms terms_of(const struct subscription *subscription)
{
	struct unpack record = { 0 };
	struct terms terms;

	record.next = subscription_terms(subscription, &record.left);
	terms.resource = unpack_string(&record);
	terms.watcher = unpack_string(&record);
	terms.asserted = unpack_string(&record);
	terms.privacy = unpack_number(&record);
	terms.media_type = unpack_number(&record);
	terms.filters = unpack_string(&record);
	return terms;
}

static void terms_pack(struct text *record, const struct terms *terms)
{
	pack_string(record, terms->resource);
	pack_string(record, terms->watcher);
	pack_string(record, terms->asserted);
	pack_number(record, terms->privacy);
	pack_number(record, terms->media_type);
	pack_string(record, terms->filters);
}

xmlDoc *terms_filters(const struct subscription *subscription)
{
	const char *text = terms_of(subscription).filters;
	char why[XML_WHY_SIZE];

	return text[0] ? xml_read(text, strlen(text), NULL, why) : NULL;
}

static bool from_trusted_peer(const struct admission *admission)
{
	return auth_settings_trusts(auth_settings(notifier_config(admission->notifier)->auth),
				    &admission->request->flow.remote);
}

static enum privacy privacy_asked(const struct admission *admission)
{
	const sip_t *sip = admission->request->sip;
	const msg_param_t *value = sip->sip_privacy ? sip->sip_privacy->priv_values : NULL;

	for (; value && *value; value++)
		if (su_casematch(*value, "id") || su_casematch(*value, "header") || su_casematch(*value, "user"))
			return from_trusted_peer(admission) ? PRIVACY_ASSERTED : PRIVACY_WISHED;
	return PRIVACY_NONE;
}

/* We pass an identity on only if a trusted peer asserted it, or we have checked it ourselves. */
static void identify(const struct admission *admission, struct text *watcher, struct text *asserted)
{
	const sip_p_asserted_identity_t *header =
		from_trusted_peer(admission) ? sip_p_asserted_identity(admission->request->sip) : NULL;
	struct text uri = { 0 };

	for (int count = 0; header && count < ASSERTED_MOST; header = header->paid_next, count++) {
		text_truncate(&uri, 0);
		if (!uri_add_bare(&uri, header->paid_url))
			continue;
		text_join(asserted, asserted->len ? ", <" : "<", uri.data, ">");
		if (!watcher->len || header->paid_url->url_type != url_tel) {
			text_truncate(watcher, 0);
			text_add(watcher, uri.data);
		}
	}
	text_free(&uri);
	if (watcher->len)
		return;
	uri_add_user(watcher, admission->user->name, presence_realm(admission->notifier));
	text_join(asserted, "<", watcher->data, ">");
}

static bool read_filters(struct admission *admission, size_t documents, struct text *filters)
{
	xmlDoc *current = admission->refreshed ? terms_filters(admission->refreshed) : NULL;
	char why[XML_WHY_SIZE];
	int status;
	xmlDoc *merged = filters_merge(current, &admission->body, documents, &status, why);

	xmlFreeDoc(current);
	if (!merged)
		return admission_refuse(admission, status, "%s", why);
	document_write(filters, merged);
	xmlFreeDoc(merged);
	return true;
}

bool terms_admit(struct admission *admission, const char *resource, unsigned int media_type, size_t documents)
{
	struct text watcher = { 0 };
	struct text asserted = { 0 };
	struct text filters = { 0 };
	struct terms terms = { .resource = resource, .filters = "" };

	if (admission->body.len && !read_filters(admission, documents, &filters))
		return false;
	if (admission->refreshed) {
		terms = terms_of(admission->refreshed);
	} else {
		identify(admission, &watcher, &asserted);
		terms.watcher = watcher.data;
		terms.asserted = asserted.data;
		terms.privacy = privacy_asked(admission);
	}
	terms.media_type = media_type;
	terms.filters = filters.data ?: terms.filters;
	terms_pack(&admission->terms, &terms);
	text_free(&watcher);
	text_free(&asserted);
	text_free(&filters);
	return true;
}

bool terms_admit_line(struct admission *admission, struct number *written)
{
	const sip_t *sip = admission->request->sip;
	const url_t *url = sip->sip_request->rq_url;
	struct text resource = { 0 };
	bool admitted;

	if (admission->refreshed) {
		*written = line_from_text(watch_written(subscription_watches(admission->refreshed)));
		return terms_admit(admission, NULL, admission->media_type, 1);
	}
	/* A proxy may have put our own address in the Request-URI. */
	if (!url->url_user)
		url = sip->sip_to->a_url;
	if (!line_from_url(written, url) || !uri_add_bare(&resource, url)) {
		text_free(&resource);
		return admission_refuse(admission, 404, "the Request-URI names neither a telephone number nor a list");
	}
	admitted = terms_admit(admission, resource.data, admission->media_type, 1);
	text_free(&resource);
	return admitted;
}
