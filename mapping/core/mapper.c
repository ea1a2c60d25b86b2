/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The mapper's life, and its clock. */
#include <talloc.h>

#include "mapping/core/core.h"
#include "mapping/mobility/mobility.h"
#include "tcap/counters.h"

static const struct rate_ctr_desc counters[] = {
	[MAPPER_CTR_OPERATIONS] = { "operations", "operations invoked" },
	[MAPPER_CTR_EVENTS] = { "events", "events raised" },
	[MAPPER_CTR_FOREIGN] = { "ignored:other_protocol", "TCAP messages of no known context or subsystem" },
	[MAPPER_CTR_UNKNOWN_OPERATION] = { "ignored:unknown_operation",
					   "operations that their protocol does not have" },
	[MAPPER_CTR_UNDECODABLE] = { "dropped:undecodable", "components that could not be decoded" },
	[MAPPER_CTR_ORPHAN] = { "dropped:unknown_dialogue", "reports on a dialogue or call that was never seen" },
	[MAPPER_CTR_NO_LINE] = { "dropped:no_line", "events for which the network gave no number" },
	[MAPPER_CTR_HELD] = { "held", "calls held for a disposition" },
	[MAPPER_CTR_HOLD_TIMEOUT] = { "hold_timeouts", "held calls continued because no disposition came" },
	[MAPPER_CTR_HOLDS_FULL] = { "dropped:holds_full", "calls that could not be held, at the table's limit" },
	[MAPPER_CTR_ILLEGAL_DISPOSITION] = { "dropped:illegal_disposition", "dispositions that became continue" },
};

static const struct rate_ctr_group_desc counter_group = COUNTER_GROUP("mapping", "Operations and events", counters);

void mapper_config_init(struct mapper_config *config)
{
	*config = (struct mapper_config){ .first_call = 1, .no_answer_s = 30, .activity_test_s = 300 };
	for (size_t ssn = 0; ssn < ARRAY_SIZE(config->subsystems); ssn++)
		config->subsystems[ssn].default_event = EVENT_OAI;
	config->subsystems[106].protocol = PROTOCOL_INAP;
	config->subsystems[146].protocol = PROTOCOL_CAP;
	config->subsystems[147].protocol = PROTOCOL_MAP;
	config->subsystems[241].protocol = PROTOCOL_INAP;
}

static void on_closed(void *priv, struct tcap_dialogue *dialogue, enum tcap_close_cause cause)
{
	struct mapper *mapper = priv;
	const struct protocol *protocol = protocol_get(dialogue->user_protocol);

	if (dialogue->user && protocol && protocol->closed)
		protocol->closed(mapper->states[dialogue->user_protocol], dialogue, cause);
}

static void on_returned(void *priv, struct tcap_dialogue *dialogue)
{
	struct mapper *mapper = priv;
	const struct protocol *protocol = protocol_get(dialogue->user_protocol);

	if (dialogue->user && protocol && protocol->returned)
		protocol->returned(mapper->states[dialogue->user_protocol], dialogue);
}

static void on_problem(void *priv, const struct ss7_stamp *stamp, const char *why)
{
	mapper_report(priv, stamp, NULL, why);
}

static void on_send(void *priv, const struct sccp_unitdata *unit)
{
	struct mapper *mapper = priv;

	/* Whatever a protocol does, a monitor stays silent. */
	if (mapper->config.role == ROLE_SCF && mapper->hooks.send)
		mapper->hooks.send(mapper->hooks.priv, unit);
}

static void on_mobility(void *priv, struct event *event)
{
	mapper_emit(priv, event);
}

struct mapper *mapper_create(void *ctx, const struct mapper_config *config, const struct mapper_hooks *hooks)
{
	struct mapper *mapper = talloc_zero(ctx, struct mapper);

	OSMO_ASSERT(mapper);
	mapper->config = *config;
	mapper->hooks = *hooks;
	mapper->next_call = OSMO_MAX(config->first_call, 1);
	mapper->counters = counters_create(mapper, &counter_group);
	mapper->tcap = tcap_stack_create(
		mapper, &(struct tcap_hooks){ mapper_dispatch, on_closed, on_returned, on_problem, on_send, mapper });
	tcap_stack_set_answering(mapper->tcap, config->role == ROLE_SCF);
	mapper->mobility = mobility_alloc(mapper, on_mobility, mapper);
	holds_init(mapper);
	followers_init(mapper);
	for (enum event_protocol id = 0; id < PROTOCOL_END; id++) {
		const struct protocol *protocol = protocol_get(id);

		mapper->states[id] = protocol && protocol->create ? protocol->create(mapper, id) : mapper;
	}
	return mapper;
}

void mapper_configure(struct mapper *mapper, const struct mapper_config *config)
{
	enum mapper_role role = mapper->config.role;

	mapper->config = *config;
	mapper->config.role = role;
}

static void advance(struct mapper *mapper, int64_t now)
{
	mapper->now = OSMO_MAX(mapper->now, now);
	holds_expire(mapper, mapper->now);
	mobility_tick(mapper->mobility, mapper->now);
	tcap_stack_tick(mapper->tcap, mapper->now);
	for (enum event_protocol id = 0; id < PROTOCOL_END; id++) {
		const struct protocol *protocol = protocol_get(id);

		if (protocol && protocol->tick)
			protocol->tick(mapper->states[id], mapper->now);
	}
}

void mapper_receive(struct mapper *mapper, const struct sccp_unitdata *unit)
{
	struct asn1_mark mark = asn1_mark();

	advance(mapper, unit->stamp.now);
	tcap_stack_receive(mapper->tcap, unit);
	asn1_release(mark);
}

void mapper_tick(struct mapper *mapper, int64_t now)
{
	struct asn1_mark mark = asn1_mark();

	advance(mapper, now);
	followers_rearm(mapper);
	tcap_stack_tick(mapper->tcap, mapper->now);
	asn1_release(mark);
}

void mapper_flush(struct mapper *mapper)
{
	mobility_flush(mapper->mobility);
}

static bool end_dialogue(__attribute__((unused)) void *priv, struct tcap_dialogue *dialogue)
{
	tcap_dialogue_send(dialogue, TCAP_END, NULL, 0);
	return true;
}

void mapper_shutdown(struct mapper *mapper)
{
	struct asn1_mark mark = asn1_mark();

	mapper->shutting_down = true;
	holds_expire(mapper, INT64_MAX);
	for (enum event_protocol id = 0; id < PROTOCOL_END; id++) {
		const struct protocol *protocol = protocol_get(id);

		if (protocol && protocol->shutdown)
			protocol->shutdown(mapper->states[id]);
	}
	tcap_stack_for_each(mapper->tcap, end_dialogue, NULL);
	tcap_stack_tick(mapper->tcap, mapper->now);
	asn1_release(mark);
}

const struct mapper_config *mapper_get_config(const struct mapper *mapper)
{
	return &mapper->config;
}

struct mobility *mapper_mobility(struct mapper *mapper)
{
	return mapper->mobility;
}

struct tcap_stack *mapper_tcap(struct mapper *mapper)
{
	return mapper->tcap;
}

int64_t mapper_now(const struct mapper *mapper)
{
	return mapper->now;
}

uint64_t mapper_line_hash(const struct mapper *mapper, const struct number *line, uint64_t seed)
{
	struct number normal;

	number_normalise(&normal, line, &mapper->config.numbering);
	return table_hash_text(normal.text, seed);
}
