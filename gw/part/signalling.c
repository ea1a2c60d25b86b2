/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/part/signalling.h"

#include <inttypes.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include <osmocom/core/select.h>
#include <osmocom/core/talloc.h>

#include "gw/console/trace.h"
#include "gw/source/source.h"
#include "mapping/mapper.h"
#include "sip/icw/icw.h"
#include "sip/notifier.h"
#include "tcap/clock.h"
#include "tcap/log.h"

#define PROBLEMS_LOGGED 20 /* in each period */
#define PROBLEM_PERIOD MINUTE

struct signalling {
	struct gateway *gateway;
	struct osmo_fd tick; /* a timerfd: libosmocore's own timers take two wake-ups each (gw/wait.c) */
	int64_t skew;
	int64_t asked; /* when the message being mapped came in; 0 once it is answered */
	int64_t problem_period_end;
	unsigned int problems;
};

int64_t signalling_now(const struct signalling *signalling)
{
	return clock_now() + signalling->skew;
}

void signalling_skip(struct signalling *signalling, int64_t microseconds)
{
	signalling->skew += microseconds;
}

void signalling_receive(struct signalling *signalling, struct sccp_unitdata *unitdata)
{
	struct gateway *gateway = signalling->gateway;

	signalling->asked = clock_now();
	unitdata->stamp.now = signalling->asked + signalling->skew;
	trace_begin(gateway->trace, unitdata);
	mapper_receive(gateway->mapper, unitdata);
	trace_end(gateway->trace);
	signalling->asked = 0;
}

void signalling_problem(struct signalling *signalling, const char *source, const struct ss7_stamp *stamp,
			const char *cause)
{
	int64_t now = clock_now();
	char frame[32] = "";

	signalling->gateway->totals.decode_errors++;
	if (now >= signalling->problem_period_end) {
		signalling->problem_period_end = now + PROBLEM_PERIOD;
		signalling->problems = 0;
	}
	if (signalling->problems >= PROBLEMS_LOGGED)
		return;
	if (stamp->frame)
		snprintf(frame, sizeof(frame), "frame %" PRIu64 ": ", stamp->frame);
	LOGP(DSS7, LOGL_NOTICE, "%s%s%sskipped: %s%s\n", source ? source : "", source ? ": " : "", frame, cause,
	     ++signalling->problems == PROBLEMS_LOGGED ? " (the next ones are only counted, for up to a minute)" : "");
}

static struct verdict on_event(void *priv, const struct event *event)
{
	struct gateway *gateway = priv;

	gateway->totals.events[event->type]++;
	trace_event(gateway->trace, event);
	return notifier_event(gateway->notifier, event);
}

static void on_call_end(void *priv, const struct call_end *end)
{
	const struct gateway *gateway = priv;

	notifier_call_end(gateway->notifier, end);
}

static void on_hold_lost(void *priv, uint64_t hold)
{
	const struct gateway *gateway = priv;

	icw_hold_lost(icw_of(gateway->notifier), hold);
}

static void on_message(void *priv, const struct mapper_msg *msg)
{
	const struct gateway *gateway = priv;

	trace_message(gateway->trace, msg);
}

static void on_problem(void *priv, const struct ss7_stamp *stamp, const char *why)
{
	const struct gateway *gateway = priv;

	trace_problem(gateway->trace, why);
	signalling_problem(gateway->signalling, NULL, stamp, why);
}

static void on_wants(void *priv, const struct number *line, struct event_wants *wants)
{
	const struct gateway *gateway = priv;

	notifier_wants(gateway->notifier, line, wants);
}

static void on_send(void *priv, const struct sccp_unitdata *unitdata)
{
	struct gateway *gateway = priv;
	struct signalling *signalling = gateway->signalling;

	source_send(unitdata);
	trace_answer(gateway->trace, unitdata);
	if (signalling->asked)
		histogram_add(&gateway->totals.answer_time, clock_now() - signalling->asked);
	signalling->asked = 0;
}

static int on_tick(struct osmo_fd *tick, __attribute__((unused)) unsigned int what)
{
	struct signalling *signalling = tick->data;
	uint64_t ticks;

	if (read(tick->fd, &ticks, sizeof(ticks)) > 0)
		mapper_tick(signalling->gateway->mapper, signalling_now(signalling));
	return 0;
}

static bool start_ticking(struct signalling *signalling)
{
	signalling->tick.fd = -1;
	return osmo_timerfd_setup(&signalling->tick, on_tick, signalling) == 0 &&
	       osmo_timerfd_schedule(&signalling->tick, NULL, &(struct timespec){ .tv_nsec = MAPPER_TICK * 1000 }) == 0;
}

static void fill_config(struct mapper_config *mapper, const struct gateway *gateway)
{
	const struct config_signalling *boot = &gateway->boot_config->signalling;

	mapper_config_init(mapper);
	mapper->role = boot->scf ? ROLE_SCF : ROLE_MONITOR;
	mapper->numbering = boot->numbering;
	mapper->no_answer_s = gateway->config->signalling.no_answer_s;
	mapper->activity_test_s = gateway->config->signalling.activity_test_s;
	for (size_t ssn = 0; ssn < SUBSYSTEM_COUNT; ssn++) {
		const struct config_subsystem *subsystem = &gateway->config->signalling.subsystems[ssn];

		if (subsystem->protocol != PROTOCOL_NONE)
			mapper->subsystems[ssn].protocol = subsystem->protocol;
		if (subsystem->initial_dp != EVENT_NONE)
			mapper->subsystems[ssn].default_event = subsystem->initial_dp;
	}
}

static int start(struct gateway *gateway)
{
	struct signalling *signalling = talloc_zero(gateway, struct signalling);
	const struct mapper_hooks hooks = {
		.event = on_event,
		.call_end = on_call_end,
		.message = on_message,
		.problem = on_problem,
		.wants = on_wants,
		.send = on_send,
		.hold_lost = on_hold_lost,
		.priv = gateway,
	};
	struct mapper_config config;

	if (!start_ticking(signalling))
		return gateway_fail(gateway, EXIT_FAILURE, 0, "cannot make a timer: %m");
	if (gateway->config->signalling.scf && !config_has_link(&gateway->config->signalling))
		LOGP(DSS7, LOGL_NOTICE, "warning: `role scf` answers only on a `source sigtran`, and there is none\n");
	fill_config(&config, gateway);
	/* Subscriptions outlive a restart, so call ids must not repeat after one. This stays within JSON's 53 bits. */
	config.first_call = (uint64_t)time(NULL) * 1000000;
	signalling->gateway = gateway;
	gateway->signalling = signalling;
	gateway->mapper = mapper_create(signalling, &config, &hooks);
	return 0;
}

static void reload(struct gateway *gateway)
{
	struct mapper_config config;

	fill_config(&config, gateway);
	mapper_configure(gateway->mapper, &config);
}

static void drain(struct gateway *gateway)
{
	mapper_shutdown(gateway->mapper);
}

static void stop(struct gateway *gateway)
{
	osmo_fd_close(&gateway->signalling->tick);
	TALLOC_FREE(gateway->signalling);
	gateway->mapper = NULL;
}

const struct gateway_part signalling_part = {
	.start = start,
	.reload = reload,
	.drain = drain,
	.stop = stop,
};
