/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/store/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <osmocom/core/bits.h>
#include <osmocom/core/utils.h>

#define APPLICATION_ID 0x53504757 /* "SPGW" */
#define PRIVATE_MODE 0600
#define BUSY_WAIT_MS 1000
#define SIDE_PATH_SIZE (PATH_MAX + sizeof("-wal"))

/* Where SQLite's file header keeps what we look at. */
#define HEADER_SIZE 100
#define HEADER_MAGIC "SQLite format 3"
#define HEADER_USER_VERSION 60
#define HEADER_APPLICATION_ID 68

static const char *const tables[] = {
	[STORE_NOTIFIER] = "notifier", [STORE_SUBSCRIPTION] = "subscriptions", [STORE_PUBLICATION] = "publications",
	[STORE_BINDING] = "bindings",  [STORE_CALL_LOG] = "call_log",	       [STORE_LINE_SETTINGS] = "line_settings",
	[STORE_MOBILE] = "mobiles",    [STORE_HLR_MARK] = "hlr_marks",
};
_Static_assert(ARRAY_SIZE(tables) == STORE_KIND_END, "each kind of record needs a table");

const char *state_file_table(enum store_kind kind)
{
	return tables[kind];
}

bool state_file_refuse(struct state_file *file, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(file->fault, sizeof(file->fault), format, args);
	va_end(args);
	return false;
}

bool state_file_failed(struct state_file *file)
{
	int code = sqlite3_errcode(file->db);
	int system = sqlite3_system_errno(file->db);

	if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB || code == SQLITE_ERROR)
		return state_file_refuse(file, "it is damaged: %s", sqlite3_errmsg(file->db));
	if ((code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && system)
		return state_file_refuse(file, "%s: %s", sqlite3_errmsg(file->db), strerrordesc_np(system));
	return state_file_refuse(file, "%s", sqlite3_errmsg(file->db));
}

sqlite3_stmt *state_file_prepare(struct state_file *file, const char *sql, enum store_kind kind)
{
	char *text = sqlite3_mprintf(sql, tables[kind]);
	sqlite3_stmt *statement = NULL;

	if (sqlite3_prepare_v2(file->db, text, -1, &statement, NULL) != SQLITE_OK)
		state_file_failed(file);
	sqlite3_free(text);
	return statement;
}

static bool execute(struct state_file *file, const char *sql, const char *word)
{
	char *text = sqlite3_mprintf(sql, word);
	int rc = sqlite3_exec(file->db, text, NULL, NULL, NULL);

	sqlite3_free(text);
	return rc == SQLITE_OK || state_file_failed(file);
}

bool state_file_ask(struct state_file *file, const char *sql, enum store_kind kind, int64_t *answer)
{
	sqlite3_stmt *statement = state_file_prepare(file, sql, kind);
	bool answered = statement && (sqlite3_step(statement) == SQLITE_ROW || state_file_failed(file));

	*answer = answered ? sqlite3_column_int64(statement, 0) : 0;
	sqlite3_finalize(statement);
	return answered;
}

static bool format_check(struct state_file *file, int64_t application, int64_t format)
{
	if (application != APPLICATION_ID)
		return state_file_refuse(file, "it is a SQLite database, but not a state file of spirits-gw");
	if (format > STATE_FORMAT)
		return state_file_refuse(file,
					 "it has format version %lld, from a newer release; this one reads up to %d",
					 (long long)format, STATE_FORMAT);
	return format > 0 || state_file_refuse(file, "it is damaged: it has no format version");
}

/* SQLite may repair or checkpoint whatever it opens, so a stranger's file must not get that far. */
static bool header_check(struct state_file *file)
{
	uint8_t header[HEADER_SIZE];
	ssize_t len = pread(file->lock_fd, header, sizeof(header), 0);

	if (len <= 0)
		return len == 0 || state_file_refuse(file, "%m");
	if (len < HEADER_SIZE || memcmp(header, HEADER_MAGIC, sizeof(HEADER_MAGIC)) != 0)
		return state_file_refuse(file, "it is not a state file of spirits-gw, or its start is damaged");
	return format_check(file, osmo_load32be(header + HEADER_APPLICATION_ID),
			    osmo_load32be(header + HEADER_USER_VERSION));
}

/* flock() is apart from SQLite's own locks, so a backup can still read the file. */
static bool lock_take(struct state_file *file, const char *path)
{
	struct stat status;

	file->lock_fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NONBLOCK, PRIVATE_MODE);
	if (file->lock_fd < 0 || fstat(file->lock_fd, &status) < 0)
		return state_file_refuse(file, "%m");
	if (!S_ISREG(status.st_mode))
		return state_file_refuse(file, "it is not a regular file");
	if (flock(file->lock_fd, LOCK_EX | LOCK_NB) < 0)
		return state_file_refuse(file, errno == EWOULDBLOCK ? "it is in use by another spirits-gw" : "%m");
	return true;
}

static void disconnect(struct state_file *file)
{
	sqlite3_stmt *statement;

	while (file->db && (statement = sqlite3_next_stmt(file->db, NULL)))
		sqlite3_finalize(statement);
	sqlite3_close(file->db);
	file->db = NULL;
}

/* SQLite's log is PATH-wal, and its index of that is PATH-shm. */
static const char *side_file(char side[SIDE_PATH_SIZE], const char *path, const char *suffix)
{
	snprintf(side, SIDE_PATH_SIZE, "%s-%s", path, suffix);
	return side;
}

/* `alone` shuts other readers out, which lets SQLite do without the file that indexes its log. */
static bool connect_to(struct state_file *file, const char *path, bool alone, int64_t *pages)
{
	disconnect(file);
	if (sqlite3_open_v2(path, &file->db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, NULL) != SQLITE_OK)
		return state_file_failed(file);
	sqlite3_busy_timeout(file->db, BUSY_WAIT_MS);
	sqlite3_db_config(file->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, true, NULL);
	return (!alone || execute(file, "PRAGMA locking_mode = EXCLUSIVE", NULL)) &&
	       state_file_ask(file, "PRAGMA page_count", 0, pages);
}

/* Reads the whole file, and writes nothing. */
static bool contents_check(struct state_file *file, const char *path, bool *is_new)
{
	int64_t pages = 0, application, format, sound;

	/* A full disk has no room for the index. */
	if (!connect_to(file, path, false, &pages) && !connect_to(file, path, true, &pages))
		return false;
	*is_new = pages == 0;
	if (*is_new)
		return true;
	return state_file_ask(file, "PRAGMA application_id", 0, &application) &&
	       state_file_ask(file, "PRAGMA user_version", 0, &format) && format_check(file, application, format) &&
	       state_file_ask(file, "SELECT quick_check = 'ok' FROM pragma_quick_check(1)", 0, &sound) &&
	       (sound || state_file_refuse(file, "it is damaged: it fails SQLite's integrity check")) &&
	       records_check(file);
}

/* Merely reading makes SQLite's side files, which must not stay beside a file that we refuse. */
static bool contents_accept(struct state_file *file, const char *path, bool *is_new)
{
	char side[SIDE_PATH_SIZE];
	bool had_log = access(side_file(side, path, "wal"), F_OK) == 0;

	if (contents_check(file, path, is_new))
		return true;
	disconnect(file);
	if (!had_log) {
		unlink(side_file(side, path, "wal"));
		unlink(side_file(side, path, "shm"));
	}
	return false;
}

static bool schema_begin(struct state_file *file)
{
	return execute(file, "PRAGMA application_id = %s", OSMO_STRINGIFY_VAL(APPLICATION_ID)) &&
	       execute(file, "PRAGMA user_version = %s", OSMO_STRINGIFY_VAL(STATE_FORMAT)) &&
	       execute(file, "CREATE TABLE removals (serial INTEGER PRIMARY KEY, kind INTEGER, id INTEGER)", NULL);
}

/* Before the log is switched on, so that the header on disk bears our mark from the start. */
static bool schema_complete(struct state_file *file, bool is_new)
{
	static const char table[] = "CREATE TABLE IF NOT EXISTS %s"
				    " (id INTEGER PRIMARY KEY, serial INTEGER, checksum INTEGER, data BLOB)";
	bool ok = execute(file, "BEGIN", NULL) && (!is_new || schema_begin(file));

	for (enum store_kind kind = STORE_NOTIFIER; ok && kind < STORE_KIND_END; kind++)
		ok = execute(file, table, tables[kind]);
	return ok && execute(file, "COMMIT", NULL);
}

/* SQLite gives its side files the mode of the main one, but only when it makes them. */
static bool make_private(struct state_file *file, const char *path)
{
	char side[SIDE_PATH_SIZE];

	chmod(side_file(side, path, "wal"), PRIVATE_MODE);
	chmod(side_file(side, path, "shm"), PRIVATE_MODE);
	return fchmod(file->lock_fd, PRIVATE_MODE) == 0 || state_file_refuse(file, "cannot set mode 0600: %m");
}

bool state_file_open(struct state_file *file, const char *path)
{
	static const char settings[] = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;"
				       "PRAGMA journal_size_limit = 16777216; PRAGMA secure_delete = FAST";
	char real[PATH_MAX]; /* SQLite reads :memory: and file: in its own way, and follows links */
	bool is_new = false;

	/* Its tally of memory takes a lock for each allocation. Only the first call in a process has an effect. */
	sqlite3_config(SQLITE_CONFIG_MEMSTATUS, false);
	*file = (struct state_file){ 0 };
	if (!lock_take(file, path) || !header_check(file))
		return false;
	if (!realpath(path, real))
		return state_file_refuse(file, "%m");
	if (!contents_accept(file, real, &is_new) || !make_private(file, real))
		return false;
	sqlite3_db_config(file->db, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, false, NULL);
	return schema_complete(file, is_new) && execute(file, settings, NULL) && records_prepare(file);
}

void state_file_close(struct state_file *file)
{
	disconnect(file);
	free(file->removals.items);
	/* Last, since closing any descriptor of a file drops SQLite's locks on it. */
	if (file->lock_fd >= 0)
		close(file->lock_fd);
}
