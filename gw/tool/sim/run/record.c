/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `spirits sim --write`: the far ends are played too, and every message between the two goes into a capture. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include <xxhash.h>

#include <osmocom/core/talloc.h>

#include "gw/tool/command.h"
#include "gw/tool/sim/player/player.h"
#include "gw/tool/sim/run/run.h"
#include "tcap/capture/writer.h"

#define TRANSIT (2 * MSEC)

enum {
	SWITCH_PC = 1,
	SCP_PC,
	HLR_PC
};

struct in_transit {
	struct llist_head entry;
	int64_t due;
	struct sccp_unitdata unit;
	bool to_switch;
	struct scene scene; /* of what goes to a far end */
	uint8_t data[];
};

struct recorder {
	struct sim *sim;
	struct capture_writer *writer;
	int error;
	uint64_t messages;
	struct tcap_stack *far_end;
	const struct scene *scene; /* of the message that the far end has in hand */
	struct llist_head queue;
	struct osmo_timer_list arrival;
};

/* `scene` is NULL for what goes to the switch. */
static void transmit(void *priv, const struct sccp_unitdata *unit, const struct scene *scene)
{
	struct recorder *recorder = priv;
	struct in_transit *message = talloc_size(recorder, sizeof(*message) + unit->len);

	message->unit = *unit;
	message->unit.stamp = sim_stamp();
	message->unit.data = memcpy(message->data, unit->data, unit->len);
	message->due = message->unit.stamp.now + TRANSIT;
	message->to_switch = !scene;
	if (scene)
		message->scene = *scene;
	if (!recorder->error)
		recorder->error = capture_writer_add(recorder->writer, &message->unit);
	recorder->messages++;
	if (llist_empty(&recorder->queue))
		sim_schedule(&recorder->arrival, TRANSIT);
	llist_add_tail(&message->entry, &recorder->queue);
}

static void on_arrival(void *data)
{
	struct recorder *recorder = data;
	struct in_transit *message = llist_first_entry(&recorder->queue, struct in_transit, entry);

	message->unit.stamp = sim_stamp();
	recorder->scene = &message->scene;
	if (message->to_switch)
		sim_receive(recorder->sim, &message->unit);
	else
		tcap_stack_receive(recorder->far_end, &message->unit);
	llist_del(&message->entry);
	talloc_free(message);
	if (!llist_empty(&recorder->queue))
		sim_schedule(&recorder->arrival,
			     llist_first_entry(&recorder->queue, struct in_transit, entry)->due - sim_now());
}

static void far_end_receive(void *priv, const struct tcap_indication *ind)
{
	const struct scene *scene = ((struct recorder *)priv)->scene;

	tcap_dialogue_set_lasting(ind->dialogue, scene->mode == STEP_REQUEST);
	if (!ind->dialogue->closed)
		scene->plot->dialect->player->answer(scene, ind);
}

static void far_end_send(void *priv, const struct sccp_unitdata *unit)
{
	transmit(priv, unit, NULL);
}

/* The same options give the same file. Others give other ids, so that their files can be read as one stream. */
static uint32_t first_id_of(const struct sim_config *config)
{
	uint64_t hash = XXH64(config->line.text, strlen(config->line.text), config->seed);

	hash = XXH64(config->other.text, strlen(config->other.text), hash);
	for (const struct plot *plot = config->plots; plot < config->plots + config->plot_count; plot++) {
		hash = XXH64(plot->dialect->name, strlen(plot->dialect->name), hash + script_events(&plot->script));
		if (plot->scenario)
			hash = XXH64(plot->scenario, strlen(plot->scenario), hash);
	}
	return (uint32_t)hash;
}

static void recorder_init(struct recorder *recorder, const struct sim_options *options, struct report *report)
{
	const struct sim_network network = {
		.variant = options->variant,
		.own_pc = SWITCH_PC,
		.scp_pc = SCP_PC,
		.hlr_pc = HLR_PC,
		.link = recorder,
		.send = transmit,
		.priv = recorder,
	};
	const struct tcap_hooks hooks = { .indication = far_end_receive, .send = far_end_send, .priv = recorder };
	uint32_t first_id = first_id_of(&options->config);

	INIT_LLIST_HEAD(&recorder->queue);
	osmo_timer_setup(&recorder->arrival, on_arrival, recorder);
	recorder->sim = sim_create(recorder, &options->config, &network, report, first_id);
	recorder->far_end = tcap_stack_create(recorder, &hooks);
	tcap_stack_set_answering(recorder->far_end, true);
	tcap_stack_set_next_tid(recorder->far_end, first_id + INT32_MAX);
}

static void run_on_own_clock(struct recorder *recorder, int64_t start)
{
	osmo_gettimeofday_override = true;
	osmo_gettimeofday_override_time = (struct timeval){ start / SECOND, start % SECOND };
	sim_start(recorder->sim);
	while (!recorder->error && (!sim_done(recorder->sim) || !llist_empty(&recorder->queue))) {
		osmo_timers_prepare();
		osmo_gettimeofday_override_add(osmo_timers_nearest()->tv_sec, osmo_timers_nearest()->tv_usec);
		osmo_timers_update();
	}
	sim_stop(recorder->sim);
	osmo_timer_del(&recorder->arrival);
}

int sim_record(void *ctx, const struct sim_options *options)
{
	struct recorder *recorder = talloc_zero(ctx, struct recorder);
	struct report *report = report_create(ctx, options->json, options->json && !options->quiet);
	int error;

	recorder->writer = capture_writer_open(recorder, options->capture);
	if (!recorder->writer)
		return command_fail("%s: %s", options->capture, strerror(errno));
	recorder_init(recorder, options, report);
	run_on_own_clock(recorder, options->start);
	error = capture_writer_close(recorder->writer);
	error = recorder->error ?: error;
	if (error)
		return command_fail("%s: %s", options->capture, strerror(-error));
	if (report_failures(report))
		return command_fail("%" PRIu64 " requests could not be played with these numbers",
				    report_failures(report));
	if (!options->quiet)
		command_warn("wrote %" PRIu64 " call%s, with %" PRIu64 " events in %" PRIu64 " messages, to %s",
			     recorder->sim->calls_begun, recorder->sim->calls_begun == 1 ? "" : "s",
			     report_events(report), recorder->messages,
			     strcmp(options->capture, "-") == 0 ? "standard output" : options->capture);
	return EXIT_SUCCESS;
}
