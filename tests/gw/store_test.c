/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The SQLite store, on real files. */
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <talloc.h>
#include <unistd.h>

#include <osmocom/core/select.h>

#include "gw/store/file.h"
#include "gw/store/sqlite_store.h"
#include "tests/mapping/event_log.h"

#define PATH "store_test.db"
#define FILE_MAX (1 << 20)

static void *ctx;
static struct store *store;

static void reopen(void)
{
	char *why = "";

	talloc_free(store);
	store = sqlite_store_open(ctx, PATH, &why);
	assert_string_equal(why, "");
}

static int set_up(__attribute__((unused)) void **state)
{
	ctx = talloc_new(NULL);
	store = NULL;
	happened[0] = '\0';
	reopen();
	return 0;
}

static int tear_down(__attribute__((unused)) void **state)
{
	talloc_free(ctx);
	return unlink(PATH);
}

static void on_done(void *name, bool committed)
{
	note("%s %s;", (const char *)name, committed ? "done" : "failed");
}

static void put(enum store_kind kind, int64_t id, char *text, store_done_cb *done)
{
	store->put(store, &(struct store_record){ kind, id, text, strlen(text) }, done, text);
}

static void note_record(__attribute__((unused)) void *priv, const struct store_record *record)
{
	note("%" PRId64 "=%.*s;", record->id, (int)record->len, record->len ? (const char *)record->data : "");
}

static void load(enum store_kind kind)
{
	assert_int_equal(store->load(store, kind, note_record, NULL), 0);
}

static void run_sql(const char *sql)
{
	sqlite3 *db;

	assert_int_equal(sqlite3_open(PATH, &db), SQLITE_OK);
	assert_int_equal(sqlite3_exec(db, sql, NULL, NULL, NULL), SQLITE_OK);
	sqlite3_close(db);
}

static size_t read_file(char bytes[FILE_MAX])
{
	int fd = open(PATH, O_RDONLY);
	ssize_t len = read(fd, bytes, FILE_MAX);

	close(fd);
	assert_in_range(len, 1, FILE_MAX - 1);
	return len;
}

static void overwrite(off_t offset, const char *text)
{
	int fd = open(PATH, O_WRONLY);

	assert_int_equal(pwrite(fd, text, strlen(text), offset), strlen(text));
	close(fd);
}

static void assert_refused_untouched(const char *cause)
{
	static char before[FILE_MAX], after[FILE_MAX];
	size_t len = read_file(before);
	struct stat status;
	char *why;

	chmod(PATH, 0640);
	assert_null(sqlite_store_open(ctx, PATH, &why));
	if (!strstr(why, PATH) || !strstr(why, cause))
		fail_msg("%s", why);
	assert_int_equal(read_file(after), len);
	assert_memory_equal(before, after, len);
	assert_int_equal(stat(PATH, &status), 0);
	assert_int_equal(status.st_mode & 0777, 0640);
	assert_int_equal(access(PATH "-wal", F_OK), -1);
	assert_int_equal(access(PATH "-shm", F_OK), -1);
}

TEST(changes_take_effect_in_order_and_last)
{
	put(STORE_SUBSCRIPTION, 3, "c", on_done);
	put(STORE_SUBSCRIPTION, 1, "a", NULL);
	put(STORE_SUBSCRIPTION, 2, "b", on_done);
	put(STORE_MOBILE, 2, "", NULL);
	store->remove(store, STORE_SUBSCRIPTION, 2, on_done, "removal");
	store->remove(store, STORE_SUBSCRIPTION, 3, NULL, NULL);
	put(STORE_SUBSCRIPTION, 3, "again", NULL);
	assert_happened("");
	sqlite_store_drain(store);
	assert_happened("c done;b done;removal done;");
	reopen();
	load(STORE_SUBSCRIPTION);
	load(STORE_MOBILE);
	assert_happened("1=a;3=again;2=;");

	put(STORE_SUBSCRIPTION, 2, "back", NULL);
	reopen();
	load(STORE_SUBSCRIPTION);
	assert_happened("1=a;2=back;3=again;");
}

TEST(a_sweep_deletes_the_removed_rows_and_no_others)
{
	struct state_file file;
	int64_t rows;

	for (int id = 0; id < 5000; id++)
		put(STORE_SUBSCRIPTION, id, "x", NULL);
	for (int id = 4999; id > 0; id--)
		store->remove(store, STORE_SUBSCRIPTION, id, NULL, NULL);
	put(STORE_SUBSCRIPTION, 7, "new", NULL);
	put(STORE_MOBILE, 8, "other", NULL);
	TALLOC_FREE(store);

	/* Cut short after one slice, as by a crash, and then whole. */
	for (int slices = 1; slices <= 3; slices += 2) {
		assert_true(state_file_open(&file, PATH));
		for (int i = 0; i < slices; i++)
			assert_true(records_sweep(&file));
		assert_true(records_load(&file, STORE_SUBSCRIPTION, note_record, NULL));
		assert_true(records_load(&file, STORE_MOBILE, note_record, NULL));
		assert_happened("0=x;7=new;8=other;");
		assert_true(state_file_ask(&file, "SELECT count(*) + (SELECT count(*) FROM removals) FROM %s",
					   STORE_SUBSCRIPTION, &rows));
		state_file_close(&file);
	}
	assert_int_equal(rows, 2);
}

TEST(the_file_and_its_log_are_private)
{
	struct stat status;

	chmod(PATH, 0644);
	reopen();
	put(STORE_MOBILE, 1, "a", on_done);
	sqlite_store_drain(store);
	assert_int_equal(stat(PATH, &status), 0);
	assert_int_equal(status.st_mode & 0777, 0600);
	assert_int_equal(stat(PATH "-wal", &status), 0);
	assert_int_equal(status.st_mode & 0777, 0600);
}

TEST(a_second_user_is_refused)
{
	char *why;

	assert_null(sqlite_store_open(ctx, PATH, &why));
	assert_non_null(strstr(why, "in use"));
	put(STORE_MOBILE, 1, "a", on_done);
	sqlite_store_drain(store);
	assert_happened("a done;");
}

TEST(a_newer_or_foreign_file_is_refused_untouched)
{
	TALLOC_FREE(store);
	run_sql("PRAGMA user_version = 2");
	assert_refused_untouched("format version 2");
	run_sql("PRAGMA application_id = 0");
	assert_refused_untouched("not a state file");
	overwrite(0, "Dear diary");
	assert_refused_untouched("not a state file");
}

TEST(a_damaged_file_is_refused_untouched)
{
	static char bytes[FILE_MAX];
	size_t len;

	put(STORE_SUBSCRIPTION, 1, "needle", NULL);
	TALLOC_FREE(store);
	len = read_file(bytes);
	overwrite((char *)memmem(bytes, len, "needle", 6) - bytes, "noodle");
	assert_refused_untouched("wrong checksum");
	overwrite(4096, "not a page");
	assert_refused_untouched("damaged");
	assert_int_equal(truncate(PATH, len / 2), 0);
	assert_refused_untouched("damaged");
}

TEST(a_table_that_a_release_adds_needs_no_migration)
{
	TALLOC_FREE(store);
	run_sql("DROP TABLE call_log; CREATE TABLE from_the_future (id)");
	reopen();
	put(STORE_CALL_LOG, 1, "a", on_done);
	sqlite_store_drain(store);
	assert_happened("a done;");
}

static void limit_files(rlim_t size)
{
	struct rlimit limit;

	getrlimit(RLIMIT_FSIZE, &limit);
	limit.rlim_cur = OSMO_MIN(size, limit.rlim_max);
	setrlimit(RLIMIT_FSIZE, &limit);
}

TEST(a_full_disk_fails_who_waits_and_keeps_the_rest_for_later)
{
	put(STORE_SUBSCRIPTION, 1, "old", on_done);
	sqlite_store_drain(store);
	limit_files(1);
	store->remove(store, STORE_SUBSCRIPTION, 1, NULL, NULL);
	put(STORE_SUBSCRIPTION, 2, "refused", on_done);
	put(STORE_SUBSCRIPTION, 3, "kept", NULL);
	sqlite_store_drain(store);
	limit_files(RLIM_INFINITY);
	assert_happened("old done;refused failed;");
	assert_non_null(sqlite_store_fault(store));

	while (sqlite_store_fault(store))
		osmo_select_main(0);
	reopen();
	load(STORE_SUBSCRIPTION);
	assert_happened("3=kept;");
}

TEST(a_fault_ends_by_itself_though_nothing_is_left_to_write)
{
	limit_files(1);
	put(STORE_SUBSCRIPTION, 1, "refused", on_done);
	sqlite_store_drain(store);
	assert_happened("refused failed;");
	osmo_select_main(0); /* the first retry */
	limit_files(RLIM_INFINITY);
	assert_non_null(sqlite_store_fault(store));

	while (sqlite_store_fault(store))
		osmo_select_main(0);
}

/* The loop does not run, so to the store this is a disk that takes its time. */
TEST(what_waits_for_the_disk_is_bounded)
{
	static char large[STORE_QUEUE_PUTS / 4];

	for (int id = 0; id < 5; id++)
		store->put(store, &(struct store_record){ STORE_CALL_LOG, id, large, sizeof(large) }, on_done, "put");
	store->remove(store, STORE_CALL_LOG, 0, on_done, "removal");
	sqlite_store_drain(store);
	assert_happened("put done;put done;put done;put done;put failed;removal done;");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test_setup_teardown(changes_take_effect_in_order_and_last, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_sweep_deletes_the_removed_rows_and_no_others, set_up, tear_down),
		cmocka_unit_test_setup_teardown(the_file_and_its_log_are_private, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_second_user_is_refused, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_newer_or_foreign_file_is_refused_untouched, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_damaged_file_is_refused_untouched, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_table_that_a_release_adds_needs_no_migration, set_up, tear_down),
		cmocka_unit_test_setup_teardown(a_full_disk_fails_who_waits_and_keeps_the_rest_for_later, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(a_fault_ends_by_itself_though_nothing_is_left_to_write, set_up,
						tear_down),
		cmocka_unit_test_setup_teardown(what_waits_for_the_disk_is_bounded, set_up, tear_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
