/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/gateway.h"

#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/signalfd.h>

#include <osmocom/core/select.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/timer.h>
#include <systemd/sd-daemon.h>

#include "gw/chore.h"
#include "gw/log.h"
#include "gw/reload.h"
#include "gw/wait.h"
#include "tcap/clock.h"
#include "tcap/table.h"

#define DRAIN_MAX (2 * SECOND)
#define DRAIN_POLL (10 * MSEC)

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

static struct config *running_config(void *priv)
{
	const struct gateway *gateway = priv;

	return (struct config *)gateway->config;
}

static void on_signal(struct osmo_signalfd *signals, const struct signalfd_siginfo *info)
{
	struct gateway *gateway = signals->data;

	if (info->ssi_signo == SIGHUP)
		gateway->reload_wanted = true;
	else
		gateway->stopping = true;
}

/* Before the parts start their threads, so that all of them inherit the mask. */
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

static void prepare_parts(struct gateway *gateway)
{
	for (size_t i = 0; i < gateway->parts_started; i++) {
		if (gateway_parts[i]->prepare)
			gateway_parts[i]->prepare(gateway);
	}
}

static bool plain_turn(void *gateway, bool block)
{
	prepare_parts(gateway);
	return osmo_select_main_ctx(!block);
}

/* Returns whether there were any. More may have come in during their turns. */
static bool do_chores(struct gateway *gateway)
{
	bool worked = gateway->reload_wanted;
	char *note;

	chore_begin(plain_turn, gateway);
	if (gateway->reload_wanted) {
		gateway->reload_wanted = false;
		gateway_reload(gateway, gateway, &note);
		talloc_free(note);
	}
	for (size_t i = 0; i < gateway->parts_started; i++) {
		if (gateway_parts[i]->attend)
			worked |= gateway_parts[i]->attend(gateway);
	}
	chore_end();
	return worked;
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
		plain_turn(gateway, true);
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
	while (!gateway->stopping) {
		if (do_chores(gateway)) {
			plain_turn(gateway, false);
			continue;
		}
		prepare_parts(gateway);
		wait_and_dispatch(&wait);
	}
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
	config_set_owner(&(struct config_owner){ running_config, gateway_apply, gateway });

	status = signals ? start_parts(gateway) : gateway_fail(gateway, EXIT_FAILURE, 0, "cannot catch signals");
	if (status == 0)
		serve(gateway);
	stop_parts(gateway);
	if (signals)
		osmo_fd_close(&signals->ofd);
	talloc_free(gateway);
	return status;
}
