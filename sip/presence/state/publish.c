/* SPDX-License-Identifier: GPL-3.0-or-later */
/* PUBLISH, by the steps of RFC 3903, 6. A change takes effect, and is answered, once it is stored. */
#include <inttypes.h>
#include <stdio.h>
#include <talloc.h>

#include <osmocom/core/utils.h>
#include <sofia-sip/su_string.h>

#include "sip/auth/auth.h"
#include "sip/crypto/smime.h"
#include "sip/presence/document/pidf.h"
#include "sip/presence/state/publication.h"
#include "sip/util/random.h"

#define ETAG_SIZE 17

/* One request on its way through. */
struct publish {
	struct lookup_entry entry;
	struct publications *table;
	struct publication next;
	unsigned int expires; /* seconds; 0 removes */
	void *opened;	      /* owns the body, once S/MIME is undone */
	struct text record;
	struct sip_deferred *deferred;
	struct sip_reply refusal;
	char why[XML_WHY_SIZE];
	char headers[96];
};

static bool refuse(struct publish *publish, int status, const char *why, const char *headers)
{
	publish->refusal = (struct sip_reply){ .status = status, .why = why, .headers = headers };
	return false;
}

static const char *etag_format(char text[ETAG_SIZE], uint64_t etag)
{
	snprintf(text, ETAG_SIZE, "%016" PRIx64, etag);
	return text;
}

static bool read_resource(struct publish *publish, const sip_t *sip, const struct user *user)
{
	struct publication *next = &publish->next;

	if (!sip->sip_event || !su_casematch(sip->sip_event->o_type, "presence"))
		return refuse(publish, 489, "only presence can be published", "Allow-Events: presence\r\n");
	if (!line_from_url(&next->written, sip->sip_request->rq_url))
		return refuse(publish, 404, "the Request-URI names no telephone number", NULL);
	number_normalise(&next->line, &next->written, &notifier_config(publish->table->presence->notifier)->numbering);
	if (!(user_rights(user, &next->line, false) & RIGHT_CONTROL))
		return refuse(publish, 403, "publishing needs the control right on the line", NULL);
	next->user = user->name;
	return true;
}

static bool read_expires(struct publish *publish, const sip_t *sip)
{
	const struct sip_config *config = &notifier_config(publish->table->presence->notifier)->sip;
	unsigned long asked =
		sip->sip_expires ? sip->sip_expires->ex_delta : OSMO_MAX(PRESENCE_EXPIRES, config->min_expires);

	if (sip->sip_expires && sip->sip_expires->ex_date)
		return refuse(publish, 400, "Expires must be a number of seconds", NULL);
	if (asked && asked < config->min_expires) {
		snprintf(publish->headers, sizeof(publish->headers), "Min-Expires: %u\r\n", config->min_expires);
		return refuse(publish, 423, "Expires is below the minimum", publish->headers);
	}
	publish->expires = OSMO_MIN(asked, config->max_expires);
	publish->next.expires = wall_now() + publish->expires * SIP_SECOND;
	return true;
}

/* Requests count in the order of their arrival (RFC 3903, 6), also those that are not yet stored. */
static size_t count_storing(const struct publish *publish, int64_t only_id)
{
	size_t count = 0;

	lookup_for_each(entry, &publish->table->storing, lookup_hash_string(publish->next.line.text, 0))
		count += !only_id || container_of(entry, struct publish, entry)->next.id == only_id;
	return count;
}

/* Finds the publication that the request is about, or makes room for a new one. */
static bool read_etag(struct publish *publish, const sip_t *sip)
{
	struct publication *next = &publish->next;
	struct publication *found[PUBLICATIONS_LINE_LIMIT];
	size_t count = publications_on_line(publish->table, next->line.text, found);
	char etag[ETAG_SIZE];

	if (!sip->sip_if_match) {
		next->id = notifier_new_id(publish->table->presence->notifier);
		if (count + count_storing(publish, 0) >= PUBLICATIONS_LINE_LIMIT ||
		    publish->table->by_line.count >= PUBLICATIONS_LIMIT)
			return refuse(publish, 503, "there are too many publications", "Retry-After: 60\r\n");
		return true;
	}
	if (strchr(sip->sip_if_match->g_string ?: "", ','))
		return refuse(publish, 400, "SIP-If-Match takes one entity tag", NULL);
	for (size_t i = 0; i < count; i++) {
		if (su_strmatch(sip->sip_if_match->g_string, etag_format(etag, found[i]->etag)) &&
		    strcmp(found[i]->user, next->user) == 0 && !count_storing(publish, found[i]->id)) {
			next->id = found[i]->id;
			next->modified = found[i]->modified;
			next->content = found[i]->content;
			return true;
		}
	}
	return refuse(publish, 412, "no publication has this entity tag", NULL);
}

static bool read_body(struct publish *publish, const sip_t *sip, const struct user *user)
{
	const struct auth *auth = notifier_config(publish->table->presence->notifier)->auth;
	const struct smime_link link = smime_link_to(auth_settings(auth), user);
	struct sip_body body;
	const struct smime_fault *fault =
		smime_open_message(&publish->opened, &link, sip, pidf_media_types[MEDIA_PIDF], &body);

	if (fault)
		return refuse(publish, fault->status, fault->why, NULL);
	if (!body.len)
		return publish->next.content || refuse(publish, 400, "a first PUBLISH needs a body", NULL);
	if (!su_casematch(body.type, pidf_media_types[MEDIA_PIDF]) &&
	    !su_casematch(body.type, pidf_media_types[MEDIA_CPIM_PIDF]))
		return refuse(publish, 415, "the body is not PIDF",
			      "Accept: application/pidf+xml, application/cpim-pidf+xml\r\n");
	publish->next.modified = wall_now();
	publish->next.content = published_read(publish, body.data, body.len, body.charset, publish->why);
	return publish->next.content || refuse(publish, 400, publish->why, NULL);
}

static void publish_stored(void *priv, bool committed)
{
	struct publish *publish = priv;
	struct sip_reply reply = { .status = 200, .headers = publish->headers };
	char etag[ETAG_SIZE];

	snprintf(publish->headers, sizeof(publish->headers), "SIP-ETag: %s\r\nExpires: %u\r\n",
		 etag_format(etag, publish->next.etag), publish->expires);
	/* The store goes on trying a removal by itself. */
	if (!publish->expires)
		publications_drop(publish->table, &publish->next.line, publish->next.id);
	else if (committed)
		publications_install(publish->table, publish->next.id, publish->record.data, publish->record.len);
	else
		reply = (struct sip_reply){ .status = 503,
					    .why = "the store cannot be written",
					    .headers = "Retry-After: 60\r\n" };
	sip_deferred_reply(publish->deferred, &reply);
	talloc_free(publish);
}

static void publish_commit(struct publish *publish)
{
	struct store *store = notifier_store(publish->table->presence->notifier);

	publish->next.etag = random_u64();
	publication_pack(&publish->record, &publish->next);
	lookup_add(&publish->table->storing, &publish->entry, lookup_hash_string(publish->next.line.text, 0));
	if (!store)
		publish_stored(publish, true);
	else if (!publish->expires)
		store->remove(store, STORE_PUBLICATION, publish->next.id, publish_stored, publish);
	else
		store->put(store,
			   &(struct store_record){ STORE_PUBLICATION, publish->next.id, publish->record.data,
						   publish->record.len },
			   publish_stored, publish);
}

static int publish_destroy(struct publish *publish)
{
	lookup_del(&publish->table->storing, &publish->entry);
	talloc_free(publish->opened);
	text_free(&publish->record);
	return 0;
}

void publish_handle(struct publications *table, struct sip_request *request, const struct user *user)
{
	struct notifier *notifier = table->presence->notifier;
	struct publish *publish = talloc_zero(table, struct publish);
	const sip_t *sip = request->sip;

	OSMO_ASSERT(publish);
	publish->table = table;
	talloc_set_destructor(publish, publish_destroy);
	if (read_resource(publish, sip, user) && read_etag(publish, sip) && read_expires(publish, sip) &&
	    read_body(publish, sip, user)) {
		publish->deferred = sip_request_defer(request);
		publish_commit(publish);
		return;
	}
	notifier_refuse(notifier, request, user, &publish->refusal);
	talloc_free(publish);
}
