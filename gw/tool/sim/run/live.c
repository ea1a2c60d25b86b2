/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `spirits sim --stp`: faces a real gateway over a link. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "gw/tool/sim/run/run.h"
#include "tcap/capture/writer.h"
#include "tcap/clock.h"

#define SIGNAL_CHECK (200 * MSEC) /* a signal that comes just before the loop sleeps does not wake it */

struct live {
	struct sim *sim;
	struct link *link;
	struct capture_writer *writer; /* may be NULL */
	uint64_t unsent;
};

static void record(struct live *live, const struct sccp_unitdata *unit)
{
	struct sccp_unitdata stamped;

	if (!live->writer)
		return;
	stamped = *unit;
	stamped.stamp = sim_stamp();
	capture_writer_add(live->writer, &stamped);
}

static void on_send(void *priv, const struct sccp_unitdata *unit, __attribute__((unused)) const struct scene *scene)
{
	struct live *live = priv;
	int error = link_send(live->link, unit);

	if (!error)
		record(live, unit);
	else if (!live->unsent++)
		command_warn("cannot send: %s", strerror(-error));
}

static bool on_unitdata(void *priv, const struct sccp_unitdata *unit)
{
	struct live *live = priv;

	if (!live->sim)
		return false;
	record(live, unit);
	sim_receive(live->sim, unit);
	return true;
}

static bool serves_any(__attribute__((unused)) void *priv, __attribute__((unused)) uint8_t ssn)
{
	return true;
}

static struct sim *live_sim(void *ctx, struct live *live, const struct sim_options *options, struct report *report)
{
	const struct sim_network network = {
		.live = true,
		.variant = options->has_variant ? options->variant : mtp_variant(link_mtp(live->link)),
		.own_pc = options->link.mtp.point_code,
		.scp_pc = options->link.mtp.peer_point_code,
		.hlr_pc = options->link.mtp.peer_point_code,
		.link = live->link,
		.send = on_send,
		.priv = live,
	};
	/* The gateway may still remember the calls of an earlier run, so the ids are random. */
	struct sim *sim = sim_create(ctx, &options->config, &network, report, (uint32_t)table_hash("", 0, 0));

	if (options->plays_hlr)
		sim->hlr = hlr_create(sim, &options->hlr);
	return sim;
}

static void run(struct live *live, const struct sim_options *options)
{
	int64_t deadline = options->duration ? clock_now() + options->duration : INT64_MAX;

	stop_catch_signals();
	if (options->plays_hlr)
		command_warn("the link is up; playing the HLR");
	sim_start(live->sim);
	while (!stop_is_asked() && clock_now() < deadline && (options->plays_hlr || !sim_done(live->sim))) {
		link_loop_step(OSMO_MIN(deadline, clock_now() + SIGNAL_CHECK));
		fflush(stdout);
	}
	sim_stop(live->sim);
}

static int conclude(const struct live *live, const struct report *report, uint64_t calls)
{
	report_summary(report, calls);
	if (live->unsent)
		return command_fail("%" PRIu64 " messages could not be sent", live->unsent);
	if (report_failures(report))
		return command_fail("not every request got an instruction; a gateway gives one only with 'role scf'");
	return EXIT_SUCCESS;
}

int sim_live(void *ctx, const struct sim_options *options)
{
	struct report *report = report_create(ctx, options->json, !options->quiet);
	struct live live = { 0 };
	int status = EXIT_FAILURE, error;

	if (options->capture && !(live.writer = capture_writer_open(ctx, options->capture)))
		return command_fail("%s: %s", options->capture, strerror(errno));
	live.link = link_options_connect(ctx, &options->link,
					 &(struct link_hooks){ on_unitdata, serves_any, .priv = &live });
	if (live.link) {
		live.sim = live_sim(ctx, &live, options, report);
		run(&live, options);
		status = conclude(&live, report, live.sim->calls_begun);
		live.sim = NULL;
		if (!link_options_disconnect(live.link, &options->link))
			status = EXIT_FAILURE;
	}
	error = live.writer ? capture_writer_close(live.writer) : 0;
	return error ? command_fail("%s: %s", options->capture, strerror(-error)) : status;
}
