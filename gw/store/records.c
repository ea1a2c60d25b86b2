/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include <osmocom/core/utils.h>

#include "gw/store/file.h"

#define SWEEP_SLICE 2000

/* SQLite checks its own structure, but not what the rows hold. */
static uint32_t checksum(int64_t id, const void *data, size_t len)
{
	return XXH3_64bits_withSeed(data, len, id);
}

static void removals_add(struct removals *removals, enum store_kind kind, int64_t id, int64_t serial)
{
	if (removals->count == removals->size) {
		removals->size = 2 * removals->size + 1024;
		removals->items = reallocarray(removals->items, removals->size, sizeof(*removals->items));
		OSMO_ASSERT(removals->items);
	}
	removals->items[removals->count++] = (struct removal){ id, serial, kind };
}

static int removal_compare(const void *first, const void *second)
{
	const struct removal *a = first, *b = second;

	return a->kind != b->kind ? OSMO_CMP(a->kind, b->kind) : OSMO_CMP(a->id, b->id);
}

static void sweep_start(struct state_file *file)
{
	if (file->removals.count)
		qsort(file->removals.items, file->removals.count, sizeof(struct removal), removal_compare);
	file->to_sweep = file->removals.count;
	file->swept = 0;
}

/* Ends a statement whose last step gave `rc`. */
static bool finish(struct state_file *file, sqlite3_stmt *statement, int rc)
{
	bool ok = rc == SQLITE_DONE || state_file_failed(file);

	sqlite3_finalize(statement);
	return ok;
}

static bool removals_read(struct state_file *file)
{
	sqlite3_stmt *rows = state_file_prepare(file, "SELECT kind, id, serial FROM removals", 0);
	int rc;

	if (!rows)
		return false;
	while ((rc = sqlite3_step(rows)) == SQLITE_ROW) {
		int kind = sqlite3_column_int(rows, 0);

		file->serial = sqlite3_column_int64(rows, 2);
		if (kind >= STORE_NOTIFIER && kind < STORE_KIND_END)
			removals_add(&file->removals, kind, sqlite3_column_int64(rows, 1), file->serial);
	}
	return finish(file, rows, rc);
}

static struct store_record row_record(sqlite3_stmt *row, enum store_kind kind)
{
	const void *data = sqlite3_column_blob(row, 2);

	return (struct store_record){ kind, sqlite3_column_int64(row, 0), data, sqlite3_column_bytes(row, 2) };
}

static bool table_check(struct state_file *file, enum store_kind kind)
{
	sqlite3_stmt *rows = state_file_prepare(file, "SELECT id, serial, data, checksum FROM %s", kind);
	int rc;

	if (!rows)
		return false;
	while ((rc = sqlite3_step(rows)) == SQLITE_ROW) {
		struct store_record record = row_record(rows, kind);
		int64_t serial = sqlite3_column_int64(rows, 1);

		if (checksum(record.id, record.data, record.len) != sqlite3_column_int64(rows, 3)) {
			sqlite3_finalize(rows);
			return state_file_refuse(file, "it is damaged: a record in its %s has the wrong checksum",
						 state_file_table(kind));
		}
		file->serial = OSMO_MAX(file->serial, serial);
	}
	return finish(file, rows, rc);
}

bool records_check(struct state_file *file)
{
	bool ok = removals_read(file);

	for (enum store_kind kind = STORE_NOTIFIER; ok && kind < STORE_KIND_END; kind++) {
		int64_t exists;

		ok = state_file_ask(file, "SELECT count(*) FROM sqlite_schema WHERE name = '%s'", kind, &exists) &&
		     (!exists || table_check(file, kind));
	}
	return ok;
}

bool records_prepare(struct state_file *file)
{
	for (enum store_kind kind = STORE_NOTIFIER; kind < STORE_KIND_END; kind++) {
		file->put[kind] = state_file_prepare(file, "INSERT OR REPLACE INTO %s VALUES (?, ?, ?, ?)", kind);
		file->erase[kind] = state_file_prepare(file, "DELETE FROM %s WHERE id = ? AND serial < ?", kind);
		if (!file->put[kind] || !file->erase[kind])
			return false;
	}
	file->note_removal = state_file_prepare(file, "INSERT INTO removals VALUES (?, ?, ?)", 0);
	file->begin = state_file_prepare(file, "BEGIN IMMEDIATE", 0);
	file->commit = state_file_prepare(file, "COMMIT", 0);
	return file->note_removal && file->begin && file->commit;
}

/* Rows and removals both ascend, so `next` only moves forward. */
static bool row_is_removed(const struct removals *removals, size_t *next, const struct removal *row)
{
	bool removed = false;

	for (; *next < removals->count && removal_compare(&removals->items[*next], row) <= 0; ++*next)
		removed |=
			!removal_compare(&removals->items[*next], row) && removals->items[*next].serial > row->serial;
	return removed;
}

bool records_load(struct state_file *file, enum store_kind kind, store_load_cb *each, void *priv)
{
	sqlite3_stmt *rows = state_file_prepare(file, "SELECT id, serial, data FROM %s ORDER BY id", kind);
	size_t next = 0;
	int rc;

	if (!rows)
		return false;
	if (file->to_sweep != file->removals.count)
		sweep_start(file);
	while ((rc = sqlite3_step(rows)) == SQLITE_ROW) {
		struct store_record record = row_record(rows, kind);
		const struct removal row = { record.id, sqlite3_column_int64(rows, 1), kind };

		if (!row_is_removed(&file->removals, &next, &row))
			each(priv, &record);
	}
	return finish(file, rows, rc);
}

static bool run(struct state_file *file, sqlite3_stmt *statement)
{
	bool ok = sqlite3_step(statement) == SQLITE_DONE || state_file_failed(file);

	sqlite3_reset(statement);
	sqlite3_clear_bindings(statement); /* a blob is only lent */
	return ok;
}

static bool transaction_end(struct state_file *file, bool ok)
{
	if (ok && run(file, file->commit))
		return true;
	sqlite3_exec(file->db, "ROLLBACK", NULL, NULL, NULL);
	return false;
}

static bool write_put(struct state_file *file, const struct change *change)
{
	sqlite3_stmt *put = file->put[change->kind];

	sqlite3_bind_int64(put, 1, change->id);
	sqlite3_bind_int64(put, 2, ++file->serial);
	sqlite3_bind_int64(put, 3, checksum(change->id, change->data, change->len));
	sqlite3_bind_blob(put, 4, change->data, change->len, SQLITE_STATIC);
	return run(file, put);
}

static bool write_removal(struct state_file *file, const struct change *change)
{
	removals_add(&file->removals, change->kind, change->id, ++file->serial);
	sqlite3_bind_int64(file->note_removal, 1, file->serial);
	sqlite3_bind_int(file->note_removal, 2, change->kind);
	sqlite3_bind_int64(file->note_removal, 3, change->id);
	return run(file, file->note_removal);
}

static bool write_batch(struct state_file *file, const struct batch *batch)
{
	batch_for_each(batch, change) {
		if (change->type == CHANGE_PUT && !write_put(file, change))
			return false;
		if (change->type == CHANGE_REMOVE && !write_removal(file, change))
			return false;
	}
	return true;
}

/* An empty transaction would not touch the disk. This writes a page, and changes nothing. */
static bool write_nothing(struct state_file *file)
{
	sqlite3_stmt *touch = state_file_prepare(file, "PRAGMA user_version = " OSMO_STRINGIFY_VAL(STATE_FORMAT), 0);

	return touch && finish(file, touch, sqlite3_step(touch));
}

bool records_commit(struct state_file *file, const struct batch *first, const struct batch *second)
{
	size_t removals = file->removals.count;

	if (!first->changes && !second->changes)
		return write_nothing(file);
	if (transaction_end(file, run(file, file->begin) && write_batch(file, first) && write_batch(file, second)))
		return true;
	file->removals.count = removals;
	return false;
}

/* Those being swept are the oldest, so they make one range of serials. */
static bool forget_swept(struct state_file *file)
{
	sqlite3_stmt *forget = state_file_prepare(file, "DELETE FROM removals WHERE serial <= ?", 0);
	int64_t last = 0;

	if (!forget)
		return false;
	for (size_t i = 0; i < file->to_sweep; i++)
		last = OSMO_MAX(last, file->removals.items[i].serial);
	sqlite3_bind_int64(forget, 1, last);
	return finish(file, forget, sqlite3_step(forget));
}

bool records_sweep(struct state_file *file)
{
	struct removals *removals = &file->removals;
	bool ok = run(file, file->begin);
	size_t end;

	if (!file->to_sweep)
		sweep_start(file);
	end = OSMO_MIN(file->swept + SWEEP_SLICE, file->to_sweep);
	for (size_t i = file->swept; ok && i < end; i++) {
		sqlite3_stmt *erase = file->erase[removals->items[i].kind];

		sqlite3_bind_int64(erase, 1, removals->items[i].id);
		sqlite3_bind_int64(erase, 2, removals->items[i].serial);
		ok = run(file, erase);
	}
	if (!transaction_end(file, ok && (end < file->to_sweep || forget_swept(file))))
		return false;
	file->swept = end;
	if (end && end == file->to_sweep) {
		removals->count -= end;
		memmove(removals->items, removals->items + end, removals->count * sizeof(*removals->items));
		file->to_sweep = 0;
	}
	return true;
}
