/* SPDX-License-Identifier: GPL-3.0-or-later */
/* An SSF or gsmSSF: one dialogue for each call, in which the SCF arms the points that it wants. */
#include <string.h>

#include "gw/tool/sim/player/player.h"
#include "mapping/inap/bcsm.h"

#define SSN_INAP 241
#define SSN_CAP 146

static const struct inap_dialect *dialect_of(const struct scene *scene)
{
	return &inap_dialects[scene->plot->dialect->version];
}

static struct repertoire inap_repertoire(const struct dialect *dialect)
{
	return (struct repertoire){ inap_dialects[dialect->version].triggers,
				    inap_dialects[dialect->version].notifies };
}

static uint8_t leg_of(const struct step *step)
{
	return step->flags & STEP_BY_CALLED ? INAP_LEG_CALLED : inap_bcsm_leg(step->event);
}

static uint8_t cause_of(const struct step *step)
{
	switch (step->event) {
	case EVENT_ORSF:
		return Q850_NO_ROUTE;
	case EVENT_OCPB:
	case EVENT_TB:
		return step->flags & STEP_UNREACHABLE ? Q850_SUBSCRIBER_ABSENT : Q850_USER_BUSY;
	case EVENT_OD:
	case EVENT_TD:
		return Q850_NORMAL_CLEARING;
	default:
		return 0;
	}
}

static enum step_mode inap_armed(const struct call *call, const struct step *step)
{
	enum inap_mode mode = call->armed.inap.modes[leg_of(step) == INAP_LEG_CALLED][step->event];

	if (!call->dialogue || mode == INAP_TRANSPARENT || !event_in(step->event, dialect_of(&call->scene)->notifies))
		return STEP_SILENT;
	return mode == INAP_INTERRUPT ? STEP_REQUEST : STEP_NOTIFICATION;
}

/* A point is disarmed once it is met, and the called leg's points go with the leg. */
static void disarm_met(struct call *call, const struct step *step)
{
	uint8_t *leg = call->armed.inap.modes[leg_of(step) == INAP_LEG_CALLED];

	if (event_in(step->event, EVENTS_FAILING))
		memset(leg, INAP_TRANSPARENT, sizeof(call->armed.inap.modes[0]));
	else if (!event_in(step->event, call->armed.inap.rearmed))
		leg[step->event] = INAP_TRANSPARENT;
}

static struct inap_report report_of(const struct scene *scene)
{
	struct parties parties = scene_parties(scene);
	struct inap_report report = {
		.event = scene->step->event,
		.notification = scene->mode == STEP_NOTIFICATION,
		.leg = leg_of(scene->step),
		.cause = cause_of(scene->step),
		.service_key = scene->config->service_key,
		.parties = { .calling = parties.calling,
			     .called = parties.called,
			     .redirecting = parties.redirecting,
			     .calling_restricted = parties.withheld },
	};

	OSMO_STRLCPY_ARRAY(report.parties.calling_name, scene->config->caller_name);
	return report;
}

static struct tcap_component invoke_of(struct tcap_dialogue *dialogue, struct inap_invoke invoke)
{
	return tcap_invoke(dialogue, invoke.operation, invoke.argument);
}

static void inap_signal(struct call *call)
{
	const struct inap_dialect *dialect = dialect_of(&call->scene);
	const struct inap_report report = report_of(&call->scene);
	uint8_t ssn = dialect->protocol == PROTOCOL_CAP ? SSN_CAP : SSN_INAP;
	bool initial = !call->dialogue, last = report.notification && call->next == call->end;
	struct tcap_component component;
	struct inap_invoke invoke;

	if (!inap_report_encode(&invoke, dialect, &report, initial)) {
		call->scene.mode = STEP_SILENT;
		return;
	}
	if (initial)
		call_open(call, TO_SCP, ssn, ssn, &dialect->context);
	disarm_met(call, call->scene.step);
	component = invoke_of(call->dialogue, invoke);
	call_send(call, initial ? TCAP_BEGIN : last ? TCAP_END : TCAP_CONTINUE, &component);
}

static struct instruction arm(struct call *call, const struct inap_instruction *read)
{
	struct instruction instruction = { .kind = INSTRUCTION_ARM };
	event_set *by_mode[] = {
		[INAP_TRANSPARENT] = &instruction.disarmed,
		[INAP_NOTIFY] = &instruction.armed.notify,
		[INAP_INTERRUPT] = &instruction.armed.request,
	};

	for (const struct inap_arm *point = read->arms; point < read->arms + read->n_arms; point++) {
		call->armed.inap.modes[point->leg == INAP_LEG_CALLED][point->event] = point->mode;
		call->armed.inap.rearmed &= ~EVENT_BIT(point->event);
		if (point->automatic_rearm)
			call->armed.inap.rearmed |= EVENT_BIT(point->event);
		*by_mode[point->mode] |= EVENT_BIT(point->event);
	}
	return instruction;
}

static void inap_receive(struct call *call, const struct tcap_component *component)
{
	struct instruction instruction = { .kind = INSTRUCTION_OTHER, .code = component->code.value };
	struct inap_instruction read = { .type = INAP_OTHER_OPERATION };
	struct tcap_component result = tcap_result(component, (struct asn1_bytes){ 0 });
	const char *why = NULL;

	if (component->type == TCAP_INVOKE)
		why = inap_instruction_decode(&read,
					      (struct inap_invoke){ component->code.value, component->parameter });
	if (why) {
		report_undecodable(call->sim->report, why);
		return;
	}
	if (read.type == INAP_ARM) {
		instruction = arm(call, &read);
	} else if (read.type == INAP_DISPOSE) {
		instruction = instruction_of(&read.disposition);
	} else if (read.type == INAP_RESET_TIMER) {
		instruction = (struct instruction){ .kind = INSTRUCTION_RESET_TIMER, .seconds = read.seconds };
	} else if (read.type == INAP_ACTIVITY_TEST) {
		instruction = (struct instruction){ .kind = INSTRUCTION_ACTIVITY_TEST };
		call_send(call, TCAP_CONTINUE, &result);
	}
	instruction.calling_name = read.calling_name;
	call_instruct(call, &instruction);
}

static void inap_abandon(struct call *call)
{
	call_send(call, TCAP_ABORT, NULL);
}

/* As a service would, it keeps control where the call fails, and only listens elsewhere. */
static void inap_answer(const struct scene *scene, const struct tcap_indication *ind)
{
	const struct inap_dialect *dialect = dialect_of(scene);
	event_set wanted = ind->msg->type == TCAP_BEGIN ? scene_later_events(scene) : 0;
	event_set held = wanted & EVENTS_FAILING & dialect->interrupts;
	struct tcap_component components[3];
	size_t count = 0;

	if (scene->mode != STEP_REQUEST)
		return;
	if (wanted & ~held)
		components[count++] =
			invoke_of(ind->dialogue, inap_arm_encode_events(dialect, wanted & ~held, INAP_NOTIFY));
	if (held)
		components[count++] = invoke_of(ind->dialogue, inap_arm_encode_events(dialect, held, INAP_INTERRUPT));
	components[count++] = invoke_of(ind->dialogue, inap_disposition_encode(&(struct disposition){ 0 }));
	tcap_dialogue_send(ind->dialogue, wanted ? TCAP_CONTINUE : TCAP_END, components, count);
}

const struct player inap_player = {
	.variant = TCAP_ITU,
	.repertoire = inap_repertoire,
	.signal = inap_signal,
	.receive = inap_receive,
	.answer = inap_answer,
	.armed = inap_armed,
	.abandon = inap_abandon,
};
