/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/presence/state/publication.h"

#include <talloc.h>

#include <osmocom/core/utils.h>

#include "sip/auth/auth.h"
#include "sip/log.h"
#include "sip/util/pack.h"

static struct sip_stack *stack_of(const struct publications *table)
{
	return notifier_stack(table->presence->notifier);
}

static int publication_destroy(struct publication *publication)
{
	sip_timer_stop(stack_of(publication->table), &publication->timer);
	lookup_del(&publication->table->by_line, &publication->entry);
	return 0;
}

static void forget_stored(const struct publications *table, int64_t id)
{
	struct store *store = notifier_store(table->presence->notifier);

	if (store)
		store->remove(store, STORE_PUBLICATION, id, NULL, NULL);
}

static void publication_end(struct publication *publication)
{
	presence_line_changed(publication->table->presence, &publication->line);
	forget_stored(publication->table, publication->id);
	talloc_free(publication);
}

static void publication_expired(struct sip_timer *timer)
{
	publication_end(container_of(timer, struct publication, timer));
}

size_t publications_on_line(const struct publications *table, const char *line,
			    struct publication *found[PUBLICATIONS_LINE_LIMIT])
{
	size_t count = 0;

	lookup_for_each(entry, &table->by_line, lookup_hash_string(line, 0)) {
		struct publication *publication = container_of(entry, struct publication, entry);
		size_t at = count;

		if (strcmp(publication->line.text, line) != 0 || count == PUBLICATIONS_LINE_LIMIT)
			continue;
		for (; at && found[at - 1]->modified < publication->modified; at--)
			found[at] = found[at - 1];
		found[at] = publication;
		count++;
	}
	return count;
}

void publications_drop(struct publications *table, const struct number *line, int64_t id)
{
	lookup_for_each(entry, &table->by_line, lookup_hash_string(line->text, 0)) {
		struct publication *publication = container_of(entry, struct publication, entry);

		if (publication->id == id) {
			talloc_free(publication);
			break;
		}
	}
	presence_line_changed(table->presence, line);
}

void publication_pack(struct text *record, const struct publication *publication)
{
	const struct published *content = publication->content;

	pack_string(record, publication->written.text);
	pack_string(record, publication->user);
	pack_number(record, publication->etag);
	pack_number(record, publication->modified);
	pack_number(record, publication->expires);
	pack_string(record, content->basic ?: "");
	pack_string(record, content->willingness ?: "");
	pack_number(record, content->activities);
	pack_string(record, content->other_activity ?: "");
	pack_number(record, content->note_count);
	for (size_t i = 0; i < content->note_count; i++) {
		pack_string(record, content->notes[i].language ?: "");
		pack_string(record, content->notes[i].text);
	}
}

static const char *unpack_optional(void *ctx, struct unpack *record)
{
	const char *text = unpack_string(record);

	return text[0] ? talloc_strdup(ctx, text) : NULL;
}

static bool publication_unpack(struct publication *publication, struct unpack record)
{
	struct published *content = talloc_zero(publication, struct published);

	publication->written = line_from_text(unpack_string(&record));
	publication->user = talloc_strdup(publication, unpack_string(&record));
	publication->etag = unpack_number(&record);
	publication->modified = unpack_number(&record);
	publication->expires = unpack_number(&record);
	publication->content = content;
	content->basic = unpack_optional(content, &record);
	content->willingness = unpack_optional(content, &record);
	content->activities = unpack_number(&record);
	content->other_activity = unpack_optional(content, &record);
	content->note_count = unpack_number(&record);
	if (content->note_count > PUBLISHED_NOTES)
		return false;
	for (size_t i = 0; i < content->note_count; i++) {
		content->notes[i].language = unpack_optional(content, &record);
		content->notes[i].text = talloc_strdup(content, unpack_string(&record));
	}
	return !record.damaged;
}

static bool is_owned(const struct publication *publication)
{
	const struct user *user =
		auth_user(notifier_config(publication->table->presence->notifier)->auth, publication->user);

	return user && (user_rights(user, &publication->line, false) & RIGHT_CONTROL);
}

bool publications_install(struct publications *table, int64_t id, const char *record, size_t len)
{
	struct publication *publication = talloc_zero(table, struct publication);
	bool whole = publication_unpack(publication, (struct unpack){ .next = record, .left = len });

	publication->table = table;
	publication->id = id;
	number_normalise(&publication->line, &publication->written,
			 &notifier_config(table->presence->notifier)->numbering);
	if (!whole || !is_owned(publication) || publication->expires <= wall_now()) {
		talloc_free(publication);
		return false;
	}
	publications_drop(table, &publication->line, id);
	lookup_add(&table->by_line, &publication->entry, lookup_hash_string(publication->line.text, 0));
	publication->timer.fire = publication_expired;
	sip_timer_start(stack_of(table), &publication->timer, publication->expires - wall_now());
	talloc_set_destructor(publication, publication_destroy);
	return true;
}

static void recheck_one(struct lookup_entry *entry, __attribute__((unused)) void *priv)
{
	struct publication *publication = container_of(entry, struct publication, entry);

	if (!is_owned(publication))
		publication_end(publication);
}

void publications_recheck(struct publications *table)
{
	lookup_walk_paced(&table->by_line, recheck_one, NULL, notifier_config(table->presence->notifier)->pause);
}

static void restore_one(void *priv, const struct store_record *record)
{
	if (!publications_install(priv, record->id, record->data, record->len))
		forget_stored(priv, record->id);
}

static int publications_destroy(struct publications *table)
{
	talloc_free_children(table);
	lookup_free(&table->by_line);
	lookup_free(&table->storing);
	return 0;
}

struct publications *publications_create(struct presence *presence)
{
	struct publications *table = talloc_zero(presence, struct publications);
	struct store *store = notifier_store(presence->notifier);

	OSMO_ASSERT(table);
	table->presence = presence;
	talloc_set_destructor(table, publications_destroy);
	if (store && store->load(store, STORE_PUBLICATION, restore_one, table) < 0)
		LOGP(DSIP, LOGL_ERROR, "cannot read the stored publications\n");
	return table;
}
