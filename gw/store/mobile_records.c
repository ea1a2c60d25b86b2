/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/store/mobile_records.h"

#include <osmocom/core/utils.h>

#include "sip/util/pack.h"

struct restoring {
	void *into;
	int64_t now;
};

#define UNPACK_INTO(array, fields) osmo_strlcpy(array, unpack_string(fields), sizeof(array))

static void put(struct store *store, enum store_kind kind, int64_t id, struct text *fields, store_done_cb *done,
		void *priv)
{
	store->put(store, &(struct store_record){ kind, id, fields->data, fields->len }, done, priv);
	text_free(fields);
}

static void mobile_changed(void *priv, mobile_key key, const struct mobile *mobile)
{
	struct store *store = priv;
	struct text fields = { 0 };

	if (!mobile) {
		store->remove(store, STORE_MOBILE, key, NULL, NULL);
		return;
	}
	pack_string(&fields, mobile->id.min);
	pack_string(&fields, mobile->id.imsi);
	pack_string(&fields, mobile->listed ? "" : mobile->number.text);
	pack_number(&fields, mobile->state);
	pack_string(&fields, mobile->node.name);
	pack_string(&fields, mobile->node.sender);
	pack_string(&fields, mobile->node.address);
	pack_string(&fields, mobile->cell);
	pack_number(&fields, mobile->since);
	put(store, STORE_MOBILE, key, &fields, NULL, NULL);
}

static void mobile_restore(void *priv, const struct store_record *record)
{
	const struct restoring *restoring = priv;
	struct unpack fields = { .next = record->data, .left = record->len };
	struct mobile mobile = { 0 };

	UNPACK_INTO(mobile.id.min, &fields);
	UNPACK_INTO(mobile.id.imsi, &fields);
	UNPACK_INTO(mobile.number.text, &fields);
	mobile.state = unpack_number(&fields);
	UNPACK_INTO(mobile.node.name, &fields);
	UNPACK_INTO(mobile.node.sender, &fields);
	UNPACK_INTO(mobile.node.address, &fields);
	UNPACK_INTO(mobile.cell, &fields);
	mobile.since = unpack_number(&fields);
	if (!fields.damaged)
		mobility_restore(restoring->into, &mobile, restoring->now);
}

int store_follow_mobility(struct store *store, struct mobility *mobility, int64_t now)
{
	mobility_on_change(mobility, mobile_changed, store);
	return store->load(store, STORE_MOBILE, mobile_restore, &(struct restoring){ mobility, now });
}

void store_put_mark(struct store *store, const struct hlr_mark_record *mark, store_done_cb *done, void *priv)
{
	struct text fields = { 0 };

	pack_string(&fields, mark->number.text);
	pack_number(&fields, mark->on);
	pack_number(&fields, mark->ours);
	put(store, STORE_HLR_MARK, mark->id, &fields, done, priv);
}

static void mark_restore(void *priv, const struct store_record *record)
{
	const struct restoring *restoring = priv;
	struct unpack fields = { .next = record->data, .left = record->len };
	struct hlr_mark_record mark = { .id = record->id };

	UNPACK_INTO(mark.number.text, &fields);
	mark.on = unpack_number(&fields);
	mark.ours = unpack_number(&fields);
	if (!fields.damaged)
		hlr_marks_restore(restoring->into, &mark, restoring->now);
}

int store_restore_marks(struct store *store, struct hlr_marks *marks, int64_t now)
{
	return store->load(store, STORE_HLR_MARK, mark_restore, &(struct restoring){ marks, now });
}
