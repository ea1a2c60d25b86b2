/* SPDX-License-Identifier: GPL-3.0-or-later */
/* libosmocore's own "non-blocking" targets will not do. They set O_NONBLOCK, which means nothing for a file on a disk,
 * and on standard error also hits the shell that shares the terminal. */
#include "gw/log_targets.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <osmocom/core/application.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>
#include <osmocom/core/write_queue.h>

#include "gw/chore.h"
#include "gw/log.h"
#include "gw/vty.h"
#include "sip/auth/journal.h"
#include "tcap/counters.h"

/* A `log file`. A talloc child of its target. */
struct log_file {
	struct llist_head entry;
	struct log_target *target;
	struct journal *journal; /* NULL with `blocking-io` */
	int reopened;		 /* a descriptor, or a negative errno */
	bool own_format;	 /* its block has lines about that */
};

static const struct rate_ctr_desc counters[] = {
	{ "dropped:blocked", "log lines that standard error or a log file did not take" },
};

static const struct rate_ctr_group_desc counter_group = COUNTER_GROUP("log", "The log", counters);

static struct rate_ctr *dropped;
static LLIST_HEAD(files);

/* libosmovty's own. */
static vty_command_fn *library_log_stderr, *library_log_file, *library_logging_enable;
static int (*library_print_targets)(struct vty *vty);
static struct {
	const char *words;
	vty_command_fn *run;
} library_formats[] = {
	{ .words = "logging color " },
	{ .words = "logging timestamp " },
	{ .words = "logging print extended-timestamp " },
	{ .words = "logging print category " },
	{ .words = "logging print category-hex " },
	{ .words = "logging print level " },
	{ .words = "logging print file " },
};

static void stderr_output(__attribute__((unused)) struct log_target *target, __attribute__((unused)) unsigned int level,
			  const char *line)
{
	struct pollfd out = { .fd = STDERR_FILENO, .events = POLLOUT };

	if (poll(&out, 1, 0) != 1 || write(out.fd, line, strnlen(line, PIPE_BUF)) < 0)
		rate_ctr_inc(dropped);
}

static void set_format(struct log_target *target, bool with_time)
{
	log_set_use_color(target, 0);
	log_set_print_filename2(target, LOG_FILENAME_NONE);
	log_set_print_category_hex(target, 0);
	log_set_print_category(target, 1);
	log_set_print_level(target, 1);
	log_set_print_extended_timestamp(target, with_time);
}

static void set_library_format(struct log_target *target)
{
	log_set_use_color(target, 1);
	log_set_print_filename2(target, LOG_FILENAME_PATH);
	log_set_print_category_hex(target, 1);
	log_set_print_category(target, 0);
	log_set_print_level(target, 0);
	log_set_print_extended_timestamp(target, 0);
}

/* The library leaves out these two where they are off, which is its default but not ours. */
static void print_format(struct vty *vty, __attribute__((unused)) const struct log_info *info,
			 const struct log_target *target)
{
	if (!target->print_level)
		vty_out(vty, " logging print level 0%s", VTY_NEWLINE);
	if (!target->print_ext_timestamp)
		vty_out(vty, " logging print extended-timestamp 0%s", VTY_NEWLINE);
}

static void stderr_adopt(struct log_target *target)
{
	target->output = stderr_output;
	/* The journal stamps each line itself. */
	set_format(target, !getenv("JOURNAL_STREAM"));
}

static struct log_file *file_of(const struct log_target *target)
{
	struct log_file *file;

	llist_for_each_entry(file, &files, entry) {
		if (file->target == target)
			return file;
	}
	return NULL;
}

static void file_output(struct log_target *target, __attribute__((unused)) unsigned int level, const char *line)
{
	struct journal *journal = file_of(target)->journal;
	size_t len = strlen(line);
	int error;

	if (!journal_append(journal, line, len - (len && line[len - 1] == '\n')))
		rate_ctr_inc(dropped);
	rate_ctr_add(dropped, (int)journal_take_losses(journal, &error));
}

static int file_destroy(struct log_file *file)
{
	llist_del(&file->entry);
	return 0;
}

static void file_adopt(struct log_target *target)
{
	struct log_file *file = file_of(target);

	if (!file) {
		file = talloc_zero(target, struct log_file);
		file->target = target;
		llist_add_tail(&file->entry, &files);
		talloc_set_destructor(file, file_destroy);
		set_format(target, true);
	}
	if (!target->tgt_file.wqueue) {
		TALLOC_FREE(file->journal);
		return;
	}
	if (!file->journal)
		file->journal = journal_alloc(file, fcntl(target->tgt_file.wqueue->bfd.fd, F_DUPFD_CLOEXEC, 0));
	if (file->journal) {
		target->raw_output = NULL;
		target->output = file_output;
	}
}

static void file_open(void *priv)
{
	struct log_file *file = priv;
	int fd = open(file->target->tgt_file.fname, O_WRONLY | O_APPEND | O_CREAT | O_NONBLOCK | O_CLOEXEC, 0660);

	file->reopened = fd < 0 ? -errno : fd;
}

/* Not by log_target_file_reopen(), which closes the file first, and crashes later if it then cannot open it. */
void log_targets_reopen_files(void)
{
	struct log_file *file;

	llist_for_each_entry(file, &files, entry) {
		const struct log_target *target = file->target;

		chore_beside(file_open, file);
		if (file->reopened < 0) {
			LOGP(DGW, LOGL_ERROR, "log file %s: %s; the old one stays open\n", target->tgt_file.fname,
			     strerror(-file->reopened));
			continue;
		}
		dup3(file->reopened,
		     target->tgt_file.wqueue ? target->tgt_file.wqueue->bfd.fd : fileno(target->tgt_file.out),
		     O_CLOEXEC);
		if (file->journal)
			journal_switch(file->journal, file->reopened);
		else
			close(file->reopened);
	}
}

/* Their last lines are still to be written. */
static void close_files(void)
{
	while (!llist_empty(&files))
		log_target_destroy(llist_first_entry(&files, struct log_file, entry)->target);
}

static int log_file(struct cmd_element *element, struct vty *vty, int argc, const char *argv[])
{
	int rc = library_log_file(element, vty, argc, argv);

	if (rc == CMD_SUCCESS)
		file_adopt(vty->index);
	return rc;
}

/* To the library, standard error is always a plain stream, whose output is ours. An operator's `blocking-io` is passed
 * over, since files from `write` have held it unasked. */
static int log_stderr(struct cmd_element *element, struct vty *vty, __attribute__((unused)) int argc,
		      __attribute__((unused)) const char *argv[])
{
	bool is_new = !log_target_find(LOG_TGT_TYPE_STDERR, NULL);
	int rc = library_log_stderr(element, vty, 1, (const char *[]){ "blocking-io" });

	if (rc == CMD_SUCCESS && is_new)
		stderr_adopt(vty->index);
	return rc;
}

static int logging_enable(struct cmd_element *element, struct vty *vty, int argc, const char *argv[])
{
	int rc = library_logging_enable(element, vty, argc, argv);

	if (rc == CMD_SUCCESS)
		set_format(osmo_log_vty2tgt(vty), true);
	return rc;
}

/* A `log file` block that words its own format counts on the library's defaults for the rest, as do files from an
 * earlier `write`. Our extended timestamp would, for one, overrule its `logging timestamp`. */
static int logging_format(struct cmd_element *element, struct vty *vty, int argc, const char *argv[])
{
	struct log_file *file = vty->type == VTY_FILE ? file_of(vty->index) : NULL;
	size_t i = 0;

	if (file && !file->own_format) {
		file->own_format = true;
		set_library_format(file->target);
	}
	while (!osmo_str_startswith(element->string, library_formats[i].words))
		i++;
	return library_formats[i].run(element, vty, argc, argv);
}

/* The library prints `blocking-io` for a target that has no queue. */
static int print_targets(struct vty *vty)
{
	static struct osmo_wqueue pretence;
	struct log_target *target = log_target_find(LOG_TGT_TYPE_STDERR, NULL);
	int rc;

	if (target)
		target->tgt_file.wqueue = &pretence;
	rc = library_print_targets(vty);
	if (target)
		target->tgt_file.wqueue = NULL;
	return rc;
}

void log_targets_take_over_commands(void)
{
	library_log_stderr = vty_replace_command(CONFIG_NODE, "log stderr", log_stderr);
	library_log_file = vty_replace_command(CONFIG_NODE, "log file", log_file);
	library_logging_enable = vty_replace_command(VIEW_NODE, "logging enable", logging_enable);
	for (size_t i = 0; i < ARRAY_SIZE(library_formats); i++)
		library_formats[i].run = vty_replace_command(CFG_LOG_NODE, library_formats[i].words, logging_format);
	library_print_targets = vty_node_of(CFG_LOG_NODE)->func;
	vty_node_of(CFG_LOG_NODE)->func = print_targets;
}

void log_targets_init(void *ctx)
{
	osmo_init_logging2(ctx, &gw_log_info);
	dropped = rate_ctr_group_get_ctr(counters_create(ctx, &counter_group), 0);
	atexit(close_files);
	stderr_adopt(osmo_stderr_target);
	/* log_init() does not copy this from ours. */
	osmo_log_info->save_fn = print_format;
}
