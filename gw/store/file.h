/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The state file itself: its format, and opening it. One thread at a time may use it.
 *
 * Format 1 is a SQLite database with a table for each kind of record, and one of removals:
 *
 *   KIND     (id, serial, checksum, data)
 *   removals (serial, kind, id)
 *
 * Serials order all changes. A record is gone once there is a removal of it with a higher serial. Deleting the row at
 * once would rewrite a whole page for each removal, so rows are swept later, many to a page.
 *
 * A new kind of record is a value in enum store_kind and a name in file.c. It needs no new format version: a missing
 * table is made, and an unknown one is left alone. */
#pragma once

#include <sqlite3.h>

#include "gw/store/batch.h"

#define STATE_FORMAT 1

struct removal {
	int64_t id;
	int64_t serial;
	enum store_kind kind;
};

struct removals {
	struct removal *items;
	size_t count;
	size_t size;
};

struct state_file {
	sqlite3 *db;
	int lock_fd;
	int64_t serial; /* the last one used */
	sqlite3_stmt *put[STORE_KIND_END];
	sqlite3_stmt *erase[STORE_KIND_END];
	sqlite3_stmt *note_removal;
	sqlite3_stmt *begin;
	sqlite3_stmt *commit;
	struct removals removals; /* all that the file holds */
	size_t to_sweep;	  /* the first so many of them are sorted, and being swept */
	size_t swept;
	char fault[STORE_FAULT_SIZE]; /* why the last call failed */
};

/* file.c */

/* Makes the file if there is none. One that is refused is left as it was. Close it either way. */
bool state_file_open(struct state_file *file, const char *path);
void state_file_close(struct state_file *file);
const char *state_file_table(enum store_kind kind);
/* `sql` holds one %s for the kind's table, or none for kind 0. NULL on failure. */
sqlite3_stmt *state_file_prepare(struct state_file *file, const char *sql, enum store_kind kind);
/* Runs such a statement for the one number that it gives. */
bool state_file_ask(struct state_file *file, const char *sql, enum store_kind kind, int64_t *answer);
/* Each notes a fault, the second SQLite's last error, and returns false. */
bool state_file_refuse(struct state_file *file, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool state_file_failed(struct state_file *file);

/* records.c */

/* Reads every record and removal, and finds those that are damaged. */
bool records_check(struct state_file *file);
bool records_prepare(struct state_file *file);
bool records_load(struct state_file *file, enum store_kind kind, store_load_cb *each, void *priv);
/* Both batches or neither. If both are empty, it tells whether the file can be written. */
bool records_commit(struct state_file *file, const struct batch *first, const struct batch *second);
/* Deletes the rows of some removals: few enough that a commit can wait for it. Call again while to_sweep is not 0. */
bool records_sweep(struct state_file *file);
