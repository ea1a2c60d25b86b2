/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/sim/sim.h"

#include <ctype.h>
#include <string.h>

#include <osmocom/core/talloc.h>

#include "gw/tool/sim/call.h"
#include "gw/tool/sim/hlr.h"

/* After a stall, the calls that are overdue start in bursts, so that answers are read between them. */
#define MAX_BURST 64

int64_t sim_now(void)
{
	struct timeval now;

	osmo_gettimeofday(&now, NULL);
	return now.tv_sec * SECOND + now.tv_usec;
}

struct ss7_stamp sim_stamp(void)
{
	int64_t now = sim_now();

	return (struct ss7_stamp){ .now = now, .time = { now / SECOND, now % SECOND * 1000 } };
}

void sim_schedule(struct osmo_timer_list *timer, int64_t delay)
{
	osmo_timer_schedule(timer, (int)(delay / SECOND), (int)(delay % SECOND));
}

bool sim_line_after(struct number *line, const struct number *first, uint64_t offset)
{
	*line = *first;
	for (size_t i = strlen(line->text); offset && i-- && isdigit((unsigned char)line->text[i]); offset /= 10) {
		offset += line->text[i] - '0';
		line->text[i] = (char)('0' + offset % 10);
	}
	return offset == 0;
}

/* SplitMix64: the C library's generators may differ between machines, and a seed must not. */
static uint64_t next_random(struct sim *sim)
{
	uint64_t value = sim->random += 0x9e3779b97f4a7c15;

	value = (value ^ value >> 30) * 0xbf58476d1ce4e5b9;
	value = (value ^ value >> 27) * 0x94d049bb133111eb;
	return value ^ value >> 31;
}

static const struct plot *next_plot(struct sim *sim)
{
	const struct plot *plots = sim->config.plots, *drawn = plots;
	uint64_t shares = 0, ticket;

	if (!sim->config.mixed)
		return &plots[sim->calls_begun % sim->config.plot_count];
	for (size_t i = 0; i < sim->config.plot_count; i++)
		shares += plots[i].share;
	for (ticket = next_random(sim) % OSMO_MAX(shares, 1); ticket >= drawn->share; drawn++)
		ticket -= drawn->share;
	return drawn;
}

void sim_start_call(struct sim *sim, const struct number *line, int64_t delay)
{
	const struct scene scene = {
		.config = &sim->config,
		.plot = next_plot(sim),
		.serial = sim->calls_begun + 1,
		.id = sim->first_id + (uint32_t)sim->calls_begun,
		.line = *line,
	};

	sim->calls_begun++;
	sim->calls_active++;
	call_start(sim, &scene, delay);
}

static void on_pacer(void *data)
{
	struct sim *sim = data;
	const struct sim_config *config = &sim->config;
	struct number line;

	for (int burst = 0; sim->calls_begun < config->calls && sim->calls_active < config->parallel; burst++) {
		int64_t wait = sim->started + (int64_t)((double)sim->calls_begun * SECOND / config->rate) - sim_now();

		if (wait > 0 || burst == MAX_BURST) {
			sim_schedule(&sim->pacer, OSMO_MAX(wait, 0));
			return;
		}
		sim_line_after(&line, &config->line, sim->calls_begun % config->lines);
		sim_start_call(sim, &line, 0);
	}
}

void sim_call_ended(struct sim *sim)
{
	/* In a capture, let the last message arrive before the next call begins. */
	if (sim->calls_active-- == sim->config.parallel && sim->calls_begun < sim->config.calls)
		sim_schedule(&sim->pacer, sim->network.live ? 0 : 100 * MSEC);
}

static void on_indication(void *priv, const struct tcap_indication *ind)
{
	struct sim *sim = priv;

	if (ind->dialogue->user)
		call_receive(ind->dialogue->user, ind);
	else if (sim->hlr)
		hlr_receive(sim->hlr, ind);
	else
		tcap_dialogue_send(ind->dialogue, TCAP_ABORT, NULL, 0);
}

static void on_closed(__attribute__((unused)) void *priv, struct tcap_dialogue *dialogue,
		      __attribute__((unused)) enum tcap_close_cause cause)
{
	if (dialogue->user)
		call_lose_dialogue(dialogue->user);
}

static void on_problem(void *priv, __attribute__((unused)) const struct ss7_stamp *stamp, const char *why)
{
	report_undecodable(((struct sim *)priv)->report, why);
}

static void on_send(void *priv, const struct sccp_unitdata *unit)
{
	struct sim *sim = priv;

	sim->network.send(sim->network.priv, unit, sim->speaking);
}

struct sim *sim_create(void *ctx, const struct sim_config *config, const struct sim_network *network,
		       struct report *report, uint32_t first_id)
{
	struct sim *sim = talloc(ctx, struct sim);

	*sim = (struct sim){
		.config = *config, .network = *network, .report = report, .random = config->seed, .first_id = first_id
	};
	INIT_LLIST_HEAD(&sim->calls);
	sim->tcap = tcap_stack_create(sim, &(struct tcap_hooks){ on_indication, on_closed, .problem = on_problem,
								 .send = on_send, .priv = sim });
	tcap_stack_set_answering(sim->tcap, true);
	tcap_stack_set_next_tid(sim->tcap, first_id);
	osmo_timer_setup(&sim->pacer, on_pacer, sim);
	return sim;
}

void sim_start(struct sim *sim)
{
	sim->started = sim_now();
	report_start(sim->report, sim->started);
	on_pacer(sim);
}

void sim_receive(struct sim *sim, const struct sccp_unitdata *unit)
{
	struct sccp_unitdata stamped = *unit;

	stamped.stamp = sim_stamp();
	stamped.link = sim->network.link;
	tcap_stack_receive(sim->tcap, &stamped);
}

bool sim_done(const struct sim *sim)
{
	return sim->calls_begun >= sim->config.calls && !sim->calls_active;
}

void sim_stop(struct sim *sim)
{
	struct call *call, *next;

	sim->config.calls = sim->calls_begun;
	osmo_timer_del(&sim->pacer);
	llist_for_each_entry_safe(call, next, &sim->calls, in_sim)
		call_abort(call);
}
