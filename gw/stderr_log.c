/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/stderr_log.h"

#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <osmocom/core/application.h>
#include <osmocom/core/utils.h>

#include "gw/log.h"
#include "tcap/counters.h"

static const struct rate_ctr_desc counters[] = {
	{ "dropped:blocked", "log lines that standard error was not ready to take" },
};

static const struct rate_ctr_group_desc counter_group = COUNTER_GROUP("log", "The log", counters);

static struct rate_ctr *dropped;

/* libosmocore's own non-blocking target sets O_NONBLOCK, which would also hit the shell that shares the terminal. */
static void output(__attribute__((unused)) struct log_target *target, __attribute__((unused)) unsigned int level,
		   const char *line)
{
	struct pollfd out = { .fd = STDERR_FILENO, .events = POLLOUT };

	if (poll(&out, 1, 0) != 1 || write(out.fd, line, strnlen(line, PIPE_BUF)) < 0)
		rate_ctr_inc(dropped);
}

void stderr_log_init(void *ctx)
{
	osmo_init_logging2(ctx, &gw_log_info);
	dropped = rate_ctr_group_get_ctr(counters_create(ctx, &counter_group), 0);
	osmo_stderr_target->output = output;
	log_set_use_color(osmo_stderr_target, 0);
	log_set_print_filename2(osmo_stderr_target, LOG_FILENAME_NONE);
	log_set_print_category_hex(osmo_stderr_target, 0);
	log_set_print_category(osmo_stderr_target, 1);
	log_set_print_level(osmo_stderr_target, 1);
	/* The journal stamps each line itself. */
	log_set_print_extended_timestamp(osmo_stderr_target, !getenv("JOURNAL_STREAM"));
}
