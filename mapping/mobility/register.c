/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/mobility/register.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#include "mapping/mobility/directory.h"

#define FORGOTTEN_AT_ONCE 256

/* Lets a message with only the IMSI find a mobile that is kept under its MIN. It belongs to that record. */
struct alias {
	struct table_entry entry;
	struct record *record;
};

static uint64_t key_hash(mobile_key key)
{
	return table_hash(&key, sizeof(key), 0);
}

static struct node *node_get(struct mobility *mobility, const struct serving_node *names)
{
	uint64_t hash =
		table_hash_text(names->name, table_hash_text(names->sender, table_hash_text(names->address, 0)));
	struct node *node;

	table_for_each_possible(&mobility->nodes, node, entry, hash) {
		if (!strcmp(node->names.name, names->name) && !strcmp(node->names.sender, names->sender) &&
		    !strcmp(node->names.address, names->address)) {
			node->users++;
			return node;
		}
	}
	node = talloc(mobility, struct node);
	OSMO_ASSERT(node);
	*node = (struct node){ .names = *names, .users = 1 };
	INIT_LLIST_HEAD(&node->attached);
	table_add(&mobility->nodes, &node->entry, hash, 0);
	return node;
}

static void node_put(struct mobility *mobility, struct node *node)
{
	if (!node || --node->users)
		return;
	table_del(&mobility->nodes, &node->entry);
	talloc_free(node);
}

static struct alias *alias_find(struct mobility *mobility, mobile_key imsi)
{
	struct alias *alias;

	table_for_each_possible(&mobility->aliases, alias, entry, key_hash(imsi))
		if (alias->record->imsi == imsi)
			return alias;
	return NULL;
}

static void alias_remove(struct mobility *mobility, mobile_key imsi)
{
	struct alias *alias = imsi ? alias_find(mobility, imsi) : NULL;

	if (!alias)
		return;
	alias->record->imsi = 0;
	table_del(&mobility->aliases, &alias->entry);
	free(alias);
}

static void alias_add(struct mobility *mobility, struct record *record, mobile_key imsi)
{
	struct alias *alias = calloc(1, sizeof(*alias));

	OSMO_ASSERT(alias);
	alias_remove(mobility, record->imsi);
	alias_remove(mobility, imsi);
	record->imsi = imsi;
	alias->record = record;
	table_add(&mobility->aliases, &alias->entry, key_hash(imsi), 0);
}

static struct record *record_by_key(struct mobility *mobility, mobile_key key)
{
	struct record *record;

	table_for_each_possible(&mobility->records, record, by_key, key_hash(key))
		if (record->key == key)
			return record;
	return NULL;
}

struct record *record_find(struct mobility *mobility, const struct mobile_id *id)
{
	struct record *record = record_by_key(mobility, mobile_id_key(id));
	struct alias *alias;

	if (record)
		return record;
	if (id->min[0])
		return record_by_key(mobility, mobile_imsi_key(id));
	alias = alias_find(mobility, mobile_imsi_key(id));
	return alias ? alias->record : NULL;
}

static void record_free(struct mobility *mobility, struct record *record)
{
	table_del(&mobility->records, &record->by_key);
	table_del(&mobility->numbers, &record->by_number);
	llist_del(&record->at_node);
	llist_del(&record->registrations); /* they run their time without it */
	alias_remove(mobility, record->imsi);
	node_put(mobility, record->node);
	node_put(mobility, record->left);
	free(record);
}

static void key_forgotten(struct mobility *mobility, mobile_key key)
{
	if (mobility->changed)
		mobility->changed(mobility->changed_priv, key, NULL);
}

void record_forget(struct mobility *mobility, struct record *record)
{
	key_forgotten(mobility, record->key);
	record_free(mobility, record);
}

static void record_lost(void *priv, struct table_entry *entry, enum table_loss why)
{
	struct mobility *mobility = priv;

	rate_ctr_inc2(mobility->counters, why == TABLE_FULL ? MOBILITY_CTR_FULL : MOBILITY_CTR_EXPIRED);
	record_forget(mobility, container_of(entry, struct record, by_key));
}

static bool record_set_number(struct mobility *mobility, struct record *record, const char *number, bool listed)
{
	if (strlen(number) >= sizeof(record->number) || (record->listed == listed && !strcmp(record->number, number)))
		return false;
	table_del(&mobility->numbers, &record->by_number);
	OSMO_STRLCPY_ARRAY(record->number, number);
	record->listed = listed;
	if (number[0])
		table_add(&mobility->numbers, &record->by_number, table_hash_text(number, 0), 0);
	return true;
}

bool record_learn(struct mobility *mobility, struct record *record, const struct number *number)
{
	return number && number_known(number) && record_set_number(mobility, record, number->text, false);
}

static struct mobile_id record_id(const struct record *record)
{
	struct mobile_id id = { 0 };

	mobile_id_add_key(&id, record->key);
	mobile_id_add_key(&id, record->imsi);
	return id;
}

/* The directory can be loaded again, so a number that came from it is looked up each time. */
static void record_consult_directory(struct mobility *mobility, struct record *record)
{
	struct mobile_id id;
	const char *number;

	if (!record->listed && (record->number[0] || !mobility->directory))
		return;
	id = record_id(record);
	number = directory_lookup(mobility->directory, &id);
	record_set_number(mobility, record, number ? number : "", number != NULL);
}

/* A message has shown the MIN and the IMSI together. From now on there is one record, under the MIN. */
static void record_join(struct mobility *mobility, struct record *record, mobile_key min, mobile_key imsi, int64_t now)
{
	struct record *twin = record_by_key(mobility, imsi);

	if (twin == record) {
		key_forgotten(mobility, imsi);
		table_del(&mobility->records, &record->by_key);
		record->key = min;
		table_add(&mobility->records, &record->by_key, key_hash(min), now);
	} else if (twin) {
		if (!record->number[0])
			record_set_number(mobility, record, twin->number, twin->listed);
		record_forget(mobility, twin);
	}
	alias_add(mobility, record, imsi);
}

static struct record *record_obtain(struct mobility *mobility, const struct mobile_id *id, int64_t now, bool *joined)
{
	mobile_key key = mobile_id_key(id);
	mobile_key imsi = mobile_imsi_key(id);
	struct record *record;

	if (!key)
		return NULL;
	record = record_find(mobility, id);
	if (record) {
		table_touch(&mobility->records, &record->by_key, now);
	} else {
		record = calloc(1, sizeof(*record));
		OSMO_ASSERT(record);
		record->key = key;
		INIT_LLIST_HEAD(&record->at_node);
		INIT_LLIST_HEAD(&record->registrations);
		table_add(&mobility->records, &record->by_key, key_hash(key), now);
	}
	*joined = imsi && imsi != key && imsi != record->imsi;
	if (*joined)
		record_join(mobility, record, key, imsi, now);
	record_consult_directory(mobility, record);
	return record;
}

struct record *record_get(struct mobility *mobility, const struct mobile_id *id, int64_t now)
{
	bool joined = false;
	struct record *record = record_obtain(mobility, id, now, &joined);

	if (joined)
		record_changed(mobility, record);
	return record;
}

void record_attach(struct mobility *mobility, struct record *record, const struct serving_node *names, int64_t now)
{
	/* First, since the node that heads its list may be freed below. */
	llist_del_init(&record->at_node);
	if (names->name[0] || !record->node) {
		struct node *before = record->node;

		record->node = node_get(mobility, names);
		if (before && strcmp(before->names.name, names->name) != 0) {
			node_put(mobility, record->left);
			record->left = before;
			record->moved = now;
		} else {
			node_put(mobility, before);
		}
	}
	record->state = MOBILE_ATTACHED;
	record->generation = record->node->generation;
	llist_add_tail(&record->at_node, &record->node->attached);
}

void record_detach(struct record *record)
{
	record->state = MOBILE_DETACHED;
	llist_del_init(&record->at_node);
}

static void record_show(const struct record *record, struct mobile *out)
{
	*out = (struct mobile){
		.id = record_id(record),
		.listed = record->listed,
		.state = record->state,
		.since = record->since,
	};
	OSMO_STRLCPY_ARRAY(out->number.text, record->number);
	OSMO_STRLCPY_ARRAY(out->cell, record->cell);
	if (record->node)
		out->node = record->node->names;
}

void record_changed(struct mobility *mobility, const struct record *record)
{
	struct mobile mobile;

	if (!mobility->changed)
		return;
	record_show(record, &mobile);
	mobility->changed(mobility->changed_priv, record->key, &mobile);
}

void mobility_on_change(struct mobility *mobility, mobility_change_fn *changed, void *priv)
{
	mobility->changed = changed;
	mobility->changed_priv = priv;
}

void mobility_restore(struct mobility *mobility, const struct mobile *mobile, int64_t now)
{
	bool joined;
	struct record *record = record_obtain(mobility, &mobile->id, now, &joined);

	if (!record)
		return;
	if (!mobile->listed)
		record_learn(mobility, record, &mobile->number);
	if (mobile->state != MOBILE_UNKNOWN)
		record_attach(mobility, record, &mobile->node, now);
	if (mobile->state == MOBILE_DETACHED)
		record_detach(record);
	OSMO_STRLCPY_ARRAY(record->cell, mobile->cell);
	record->since = mobile->since;
}

bool mobility_number(struct mobility *mobility, const struct mobile_id *id, struct number *out)
{
	struct record *record = record_find(mobility, id);
	const char *number;

	if (record)
		record_consult_directory(mobility, record);
	number = record && record->number[0] ? record->number : directory_lookup(mobility->directory, id);
	if (number)
		OSMO_STRLCPY_ARRAY(out->text, number);
	return number != NULL;
}

/* Improves on `best` with the records whose number is exactly `prefix` and `digits`. */
static struct record *latest_with_number(struct mobility *mobility, const char *prefix, const char *digits,
					 struct record *best)
{
	char text[2 * sizeof(struct number)];
	struct record *record;

	snprintf(text, sizeof(text), "%s%s", prefix, digits);
	table_for_each_possible(&mobility->numbers, record, by_number, table_hash_text(text, 0))
		if (!strcmp(record->number, text) && (!best || record->since > best->since))
			best = record;
	return best;
}

/* Numbers are indexed as the network gave them, so that the plan can change. A number has at most four forms. */
bool mobility_find(struct mobility *mobility, const struct number *number, const struct numbering *plan,
		   struct mobile *out)
{
	struct number normal;
	struct record *best;

	number_normalise(&normal, number, plan);
	best = latest_with_number(mobility, "", normal.text, NULL);
	if (plan && plan->country_code[0] && normal.text[0] == '+') {
		const char *digits = normal.text + 1;
		size_t len = strlen(plan->country_code);

		best = latest_with_number(mobility, plan->international_prefix, digits, best);
		if (!strncmp(digits, plan->country_code, len)) {
			best = latest_with_number(mobility, "", digits + len, best);
			best = latest_with_number(mobility, plan->national_prefix, digits + len, best);
		}
	}
	if (best)
		record_show(best, out);
	return best != NULL;
}

bool mobility_set_limit(struct mobility *mobility, size_t mobiles)
{
	mobility->records.config.limit = mobiles;
	for (int left = FORGOTTEN_AT_ONCE; left && mobility->records.count > mobiles; left--)
		record_lost(mobility, table_oldest(&mobility->records), TABLE_FULL);
	return mobility->records.count <= mobiles;
}

void mobility_set_directory(struct mobility *mobility, struct directory *directory)
{
	talloc_free(mobility->directory);
	mobility->directory = talloc_steal(mobility, directory);
}

void register_init(struct mobility *mobility)
{
	const struct table_config records = { MOBILITY_DEFAULT_LIMIT, MOBILITY_LIFETIME, record_lost, mobility };
	const struct table_config index = { .limit = SIZE_MAX }; /* each entry goes with a record */

	table_init(&mobility->records, mobility, &records);
	table_init(&mobility->numbers, mobility, &index);
	table_init(&mobility->aliases, mobility, &index);
	table_init(&mobility->nodes, mobility, &index);
}

void register_clear(struct mobility *mobility)
{
	struct table_entry *entry;

	while ((entry = table_oldest(&mobility->records)))
		record_free(mobility, container_of(entry, struct record, by_key));
}
