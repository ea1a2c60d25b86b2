/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/sim/call.h"

#include <osmocom/core/talloc.h>

#include "gw/tool/sim/player/player.h"
#include "tcap/sccp/address.h"

#define ROUTED_PAUSE (100 * MSEC)
#define SLS_COUNT 16

/* What becomes of a call that is routed elsewhere, or whose caller gives up: originating, then terminating. */
static const struct step routed[2][2] = {
	{ { EVENT_OA, 0, ROUTED_PAUSE }, { EVENT_OD, 0, ROUTED_PAUSE } },
	{ { EVENT_TA, 0, ROUTED_PAUSE }, { EVENT_TD, 0, ROUTED_PAUSE } },
};
static const struct step abandoned[2] = { { .event = EVENT_OAB }, { .event = EVENT_TAB } };

static const struct player *player_of(const struct call *call)
{
	return call->scene.plot->dialect->player;
}

static bool is_terminating(const struct call *call)
{
	return event_in(call->scene.step->event, EVENTS_TERMINATING);
}

static void detach(struct call *call)
{
	if (call->dialogue)
		call->dialogue->user = NULL;
	call->dialogue = NULL;
}

void call_send(struct call *call, enum tcap_msg_type type, const struct tcap_component *component)
{
	if (!call->dialogue)
		return;
	call->sim->speaking = &call->scene;
	tcap_dialogue_send(call->dialogue, type, component, component != NULL);
	call->sim->speaking = NULL;
	if (call->dialogue->closed)
		detach(call);
}

void call_open(struct call *call, enum far_end to, uint8_t own_ssn, uint8_t far_ssn, const struct tcap_oid *context)
{
	const struct sim_network *network = &call->sim->network;
	uint32_t far_pc = to == TO_HLR ? network->hlr_pc : network->scp_pc;
	const struct sccp_unitdata route = {
		.variant = network->variant,
		.link = network->link,
		.has_label = true,
		.opc = network->own_pc,
		.dpc = far_pc,
		.sls = call->scene.serial % SLS_COUNT,
		.protocol_class = 1,
		.return_on_error = network->live,
		.called = sccp_addr_ssn(far_pc, call->sim->config.ssn ?: far_ssn),
		.calling = sccp_addr_ssn(network->own_pc, own_ssn),
	};

	call_send(call, TCAP_END, NULL);
	call->dialogue = tcap_dialogue_open(call->sim->tcap, player_of(call)->variant, &route, context);
	call->dialogue->user = call;
	tcap_dialogue_set_lasting(call->dialogue, true);
}

static void call_end(struct call *call, enum tcap_msg_type closing)
{
	call_send(call, closing, NULL);
	osmo_timer_del(&call->timer);
	osmo_timer_del(&call->patience);
	llist_del(&call->in_sim);
	sim_call_ended(call->sim);
	talloc_free(call);
}

void call_abort(struct call *call)
{
	call_end(call, TCAP_ABORT);
}

static enum step_mode mode_of(const struct call *call, const struct step *step)
{
	if (step->flags & STEP_NOTIFY)
		return STEP_NOTIFICATION;
	if (step == call->scene.plot->script.steps || event_in(step->event, EVENTS_MOBILITY))
		return STEP_REQUEST;
	return player_of(call)->armed(call, step);
}

static bool has_more_to_say(const struct call *call)
{
	for (const struct step *step = call->next; step < call->end; step++)
		if (call->dialogue || mode_of(call, step) != STEP_SILENT)
			return true;
	return false;
}

/* Always through the timer, so that the call outlasts whatever has it in hand. */
static void go_on(struct call *call)
{
	call->waiting = false;
	osmo_timer_del(&call->patience);
	if (!has_more_to_say(call))
		call->next = call->end;
	sim_schedule(&call->timer, call->next < call->end ? call->next->pause : 0);
}

static void wait_for_instruction(struct call *call)
{
	const struct sim_config *config = &call->sim->config;

	call->waiting = true;
	sim_schedule(&call->timer, config->timeout);
	if (config->abandon_after >= 0 && event_in(call->scene.step->event, EVENTS_CALL) &&
	    !event_in(call->scene.step->event, EVENTS_ENDING))
		sim_schedule(&call->patience, config->abandon_after);
}

static void play(struct call *call, const struct step *step)
{
	struct scene *scene = &call->scene;
	struct asn1_mark mark = asn1_mark();

	scene->step = step;
	scene->mode = mode_of(call, step);
	scene->node ^= step->event == EVENT_LUDV;
	scene->area += step->event == EVENT_LUSV || step->event == EVENT_LUDV;
	call->asked = sim_now();

	if (scene->mode != STEP_SILENT) {
		player_of(call)->signal(call);
		report_signal(call->sim->report, scene, call->asked);
	}
	asn1_release(mark);
	if (scene->mode == STEP_REQUEST)
		wait_for_instruction(call);
	else
		go_on(call);
}

static void on_timer(void *data)
{
	struct call *call = data;

	/* A switch that only sends would otherwise never free its dialogues. */
	tcap_stack_tick(call->sim->tcap, sim_now());
	if (call->waiting) {
		call_instruct(call, &(struct instruction){ .kind = OUTCOME_TIMEOUT });
		call_abort(call);
	} else if (call->next < call->end) {
		play(call, call->next++);
	} else {
		call_end(call, TCAP_END);
	}
}

static void on_patience(void *data)
{
	struct call *call = data;
	struct asn1_mark mark = asn1_mark();

	call_instruct(call, &(struct instruction){ .kind = OUTCOME_ABANDONED });
	if (mode_of(call, &abandoned[is_terminating(call)]) != STEP_SILENT)
		play(call, &abandoned[is_terminating(call)]);
	else
		player_of(call)->abandon(call);
	asn1_release(mark);
}

void call_start(struct sim *sim, const struct scene *scene, int64_t delay)
{
	struct call *call = talloc_zero(sim, struct call);
	const struct script *script = &scene->plot->script;

	call->sim = sim;
	call->scene = *scene;
	call->next = script->steps;
	call->end = script->steps + script->count;
	llist_add_tail(&call->in_sim, &sim->calls);
	osmo_timer_setup(&call->timer, on_timer, call);
	osmo_timer_setup(&call->patience, on_patience, call);
	/* Timers that fall due together run in reverse, and calls must start in order. */
	if (delay)
		sim_schedule(&call->timer, delay);
	else
		on_timer(call);
}

void call_instruct(struct call *call, const struct instruction *instruction)
{
	enum instruction_kind kind = instruction->kind;
	bool answers = call->waiting && instruction_answers(kind);

	report_instruction(call->sim->report, &call->scene, instruction, answers ? &call->asked : NULL);
	if (kind == INSTRUCTION_RESET_TIMER && call->waiting)
		sim_schedule(&call->timer,
			     instruction->seconds ? instruction->seconds * SECOND : call->sim->config.timeout);
	if (kind == INSTRUCTION_ROUTE && answers) {
		call->next = routed[is_terminating(call)];
		call->end = call->next + ARRAY_SIZE(routed[0]);
	} else if (kind == INSTRUCTION_RELEASE ||
		   (answers && kind != INSTRUCTION_CONTINUE && kind != INSTRUCTION_RESULT)) {
		call->next = call->end;
	}
	if (answers || kind == INSTRUCTION_RELEASE)
		go_on(call);
}

static void receive_component(struct call *call, const struct tcap_component *component)
{
	if (component->type == TCAP_ERROR)
		call_instruct(call, &(struct instruction){ .kind = OUTCOME_ERROR, .code = component->code.value });
	else if (component->type == TCAP_REJECT)
		call_instruct(call, &(struct instruction){ .kind = OUTCOME_REJECT, .code = component->problem });
	else if (component->type == TCAP_UNREADABLE)
		report_undecodable(call->sim->report, component->fault);
	else
		player_of(call)->receive(call, component);
}

void call_receive(struct call *call, const struct tcap_indication *ind)
{
	if (ind->dialogue->closed)
		detach(call);
	for (size_t i = 0; i < ind->msg->n_components; i++)
		receive_component(call, &ind->msg->components[i]);
	if (ind->msg->type == TCAP_ABORT)
		call_instruct(call, &(struct instruction){ .kind = OUTCOME_ABORT });
	else if (ind->dialogue->closed && call->waiting)
		call_instruct(call, &(struct instruction){ .kind = OUTCOME_END });
}

void call_lose_dialogue(struct call *call)
{
	detach(call);
	call_instruct(call, &(struct instruction){ .kind = OUTCOME_UNDELIVERED });
}
