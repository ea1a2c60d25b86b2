/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/gateway.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <osmocom/core/select.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/timer.h>
#include <systemd/sd-daemon.h>

#include "gw/log.h"
#include "gw/wait.h"
#include "tcap/clock.h"
#include "tcap/table.h"

#define DRAIN_MAX (2 * SECOND)
#define DRAIN_POLL (10 * MSEC)

/* libosmocore exports this, but declares it in no header that it installs. */
extern struct llist_head osmo_log_target_list;

int gateway_fail(const struct gateway *gateway, int status, unsigned int line, const char *format, ...)
{
	va_list args;

	if (line)
		fprintf(stderr, "%s:%u: ", gateway->config->file, line);
	else
		fputs("spirits-gw: ", stderr);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
	return status;
}

static const struct config *running_config(void *priv)
{
	const struct gateway *gateway = priv;

	return gateway->config;
}

static void replace_config(void *priv, struct config *fresh)
{
	struct gateway *gateway = priv;
	const struct config *old = gateway->config;

	gateway->config = talloc_steal(gateway, fresh);
	gateway->partly_applied = false;
	for (size_t i = 0; i < gateway->parts_started; i++) {
		if (gateway_parts[i]->reload)
			gateway_parts[i]->reload(gateway, old);
	}
	if (old != gateway->boot_config)
		talloc_free((void *)old);
}

/* libosmocore closes a file before it opens it again. If that fails, it crashes the next time. */
static void reopen_log_files(void)
{
	struct log_target *target;

	llist_for_each_entry(target, &osmo_log_target_list, entry) {
		int fd;

		if (target->type != LOG_TGT_TYPE_FILE)
			continue;
		fd = open(target->tgt_file.fname, O_WRONLY | O_APPEND | O_CREAT | O_NONBLOCK | O_CLOEXEC, 0660);
		if (fd < 0) {
			LOGP(DGW, LOGL_ERROR, "log file %s: %s; the old one stays open\n", target->tgt_file.fname,
			     strerror(errno));
			continue;
		}
		close(fd);
		log_target_file_reopen(target);
	}
}

bool gateway_reload(struct gateway *gateway, void *ctx, char **note)
{
	struct config *fresh = config_load(ctx, gateway->config->file, CONFIG_RELOAD, note);
	const char *later;

	reopen_log_files();
	if (!fresh) {
		gateway->reload_failed = true;
		*note = talloc_asprintf_append(*note, "; the running configuration stays");
		LOGP(DGW, LOGL_ERROR, "%s\n", *note);
		return false;
	}
	later = config_restart_needed(fresh, gateway->boot_config, fresh);
	replace_config(gateway, fresh);
	gateway->reload_failed = gateway->partly_applied;
	*note = talloc_asprintf(ctx, "reloaded %s%s", fresh->file,
				gateway->partly_applied ? " in part: see the log" : "");
	if (later)
		*note = talloc_asprintf_append(*note, "; a restart is needed for: %s", later);
	LOGP(DGW, LOGL_NOTICE, "%s\n", *note);
	return true;
}

static void on_signal(struct osmo_signalfd *signals, const struct signalfd_siginfo *info)
{
	struct gateway *gateway = signals->data;
	char *note;

	if (info->ssi_signo != SIGHUP) {
		gateway->stopping = true;
	} else if (!gateway->stopping) {
		gateway_reload(gateway, gateway, &note);
		talloc_free(note);
	}
}

/* Before any thread starts, so that all of them inherit the mask. */
static struct osmo_signalfd *catch_signals(struct gateway *gateway)
{
	sigset_t set;

	signal(SIGPIPE, SIG_IGN);
	signal(SIGXFSZ, SIG_IGN);
	sigemptyset(&set);
	sigaddset(&set, SIGHUP);
	sigaddset(&set, SIGINT);
	sigaddset(&set, SIGTERM);
	sigprocmask(SIG_BLOCK, &set, NULL);
	return osmo_signalfd_setup(gateway, set, on_signal, gateway);
}

static int start_parts(struct gateway *gateway)
{
	for (const struct gateway_part *const *part = gateway_parts; *part; part++) {
		int status = (*part)->start ? (*part)->start(gateway) : 0;

		if (status)
			return status;
		gateway->parts_started++;
	}
	return 0;
}

static void turn(struct gateway *gateway, struct wait *wait)
{
	for (size_t i = 0; i < gateway->parts_started; i++) {
		if (gateway_parts[i]->prepare)
			gateway_parts[i]->prepare(gateway);
	}
	wait_and_dispatch(wait);
}

static bool busy(const struct gateway *gateway)
{
	for (size_t i = 0; i < gateway->parts_started; i++) {
		if (gateway_parts[i]->busy && gateway_parts[i]->busy(gateway))
			return true;
	}
	return false;
}

static void wake(__attribute__((unused)) void *priv)
{
}

static void drain_parts(struct gateway *gateway)
{
	int64_t deadline = clock_now() + DRAIN_MAX;
	struct osmo_timer_list poll = { .cb = wake };

	for (size_t i = gateway->parts_started; i-- > 0;) {
		if (gateway_parts[i]->drain)
			gateway_parts[i]->drain(gateway);
	}
	do {
		osmo_timer_schedule(&poll, 0, DRAIN_POLL);
		turn(gateway, &(struct wait){ 0 });
	} while (busy(gateway) && clock_now() < deadline);
	osmo_timer_del(&poll);
}

static void stop_parts(struct gateway *gateway)
{
	while (gateway->parts_started) {
		const struct gateway_part *part = gateway_parts[--gateway->parts_started];

		if (part->stop)
			part->stop(gateway);
	}
}

static void serve(struct gateway *gateway)
{
	struct wait wait = { 0 };

	LOGP(DGW, LOGL_NOTICE, "ready\n");
	sd_notify(0, "READY=1");
	while (!gateway->stopping)
		turn(gateway, &wait);
	LOGP(DGW, LOGL_NOTICE, "stopping\n");
	sd_notify(0, "STOPPING=1");
	drain_parts(gateway);
}

/* Each SIP connection takes a descriptor. */
static void raise_file_limit(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
		limit.rlim_cur = limit.rlim_max;
		setrlimit(RLIMIT_NOFILE, &limit);
	}
}

int gateway_run(void *ctx, struct config *config)
{
	struct gateway *gateway = talloc_zero(ctx, struct gateway);
	struct osmo_signalfd *signals = catch_signals(gateway);
	int status;

	gateway->config = gateway->boot_config = talloc_steal(gateway, config);
	raise_file_limit();
	INIT_LLIST_HEAD(&gateway->sources);
	config_set_owner(&(struct config_owner){ running_config, replace_config, gateway });

	status = signals ? start_parts(gateway) : gateway_fail(gateway, EXIT_FAILURE, 0, "cannot catch signals");
	if (status == 0)
		serve(gateway);
	stop_parts(gateway);
	if (signals)
		osmo_fd_close(&signals->ofd);
	talloc_free(gateway);
	return status;
}
