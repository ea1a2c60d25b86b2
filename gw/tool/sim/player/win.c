/* SPDX-License-Identifier: GPL-3.0-or-later */
/* An ANSI-41 MSC: one transaction for each trigger, tied to its call by the BillingID. */
#include "gw/tool/sim/player/player.h"
#include "mapping/win/codec/values.h"

#define SSN_HLR 6
#define SSN_MSC 8
#define SSN_SCP 14
#define MARKET 12
#define CELL 7

static struct repertoire win_repertoire(__attribute__((unused)) const struct dialect *dialect)
{
	event_set events = EVENTS_MOBILITY;

	for (enum event_type type = EVENT_OAA; type <= EVENT_TB; type++)
		if (win_trigger_for(type, CAUSE_BUSY))
			events |= EVENT_BIT(type);
	return (struct repertoire){ events, events };
}

static enum win_trigger trigger_of(const struct step *step)
{
	return win_trigger_for(step->event, step->flags & STEP_UNREACHABLE ? CAUSE_UNREACHABLE : CAUSE_BUSY);
}

static enum win_operation operation_of(const struct step *step)
{
	if (event_in(step->event, EVENTS_CALL))
		return win_trigger_operation(trigger_of(step));
	if (step->event == EVENT_UNREGMS || step->event == EVENT_UNREGNTWK)
		return WIN_OP_MS_INACTIVE;
	return WIN_OP_REGISTRATION_NOTIFICATION;
}

static enum step_mode win_armed(const struct call *call, const struct step *step)
{
	enum dp_type dp_type = call->armed.win.dp_type[trigger_of(step)];

	if (!dp_type || !trigger_of(step))
		return STEP_SILENT;
	return dp_type == DP_TDP_R || dp_type == DP_EDP_R ? STEP_REQUEST : STEP_NOTIFICATION;
}

static void add_call_values(struct win_values *values, const struct scene *scene)
{
	struct parties parties = scene_parties(scene);

	values->billing_id = WIN_BILLING_ID(values->mscid, scene->id);
	values->trigger = trigger_of(scene->step);
	values->digits = parties.called;
	values->calling = parties.calling;
	values->redirecting = parties.redirecting;
	values->calling_restricted = parties.withheld;
	OSMO_STRLCPY_ARRAY(values->calling_name, scene->config->caller_name);
	values->can_arm = WIN_CAN_ARM_ALL;
	values->can_operate = WIN_CAN_RESET_TIMER;
	values->release_cause =
		scene->step->flags & STEP_BY_CALLED ? WinReleaseCause_calledParty : WinReleaseCause_callingParty;
}

static struct win_values values_of(const struct scene *scene)
{
	struct win_values values = {
		.mdn = scene->line,
		.mscid = WIN_MSCID(MARKET, 1 + scene->node),
		.has_area = true,
		.area = 1 + scene->area,
		.has_cell = true,
		.cell = CELL,
		.deregistration_type = scene->step->event == EVENT_UNREGMS ? WinDeregistrationType_powerDown
									   : WinDeregistrationType_administrative,
	};

	scene_mobile_id(values.id.min, scene, "");
	if (event_in(scene->step->event, EVENTS_CALL))
		add_call_values(&values, scene);
	return values;
}

static void send_invoke(struct call *call, enum tcap_msg_type type, enum win_operation operation,
			const struct win_values *values)
{
	struct tcap_component invoke =
		tcap_invoke(call->dialogue, WIN_CODE(operation), win_argument_encode(operation, values));

	call_send(call, type, &invoke);
}

static void win_signal(struct call *call)
{
	struct scene *scene = &call->scene;
	const struct win_values values = values_of(scene);
	enum win_operation operation = operation_of(scene->step);
	bool mobility = event_in(scene->step->event, EVENTS_MOBILITY);

	/* A registration has no directory number. In a capture the HLR's result gives it; on a link, this does. */
	if (mobility && scene_is_first_step(scene) && (call->sim->network.live || operation == WIN_OP_MS_INACTIVE)) {
		call_open(call, TO_HLR, SSN_MSC, SSN_HLR, NULL);
		send_invoke(call, TCAP_UNIDIRECTIONAL, WIN_OP_QUALIFICATION_DIRECTIVE, &values);
	}
	/* Wireshark cannot read MSInactive's empty result, so none is asked for. */
	if (win_operation_layout(operation)->no_result || operation == WIN_OP_MS_INACTIVE)
		scene->mode = STEP_NOTIFICATION;
	call_open(call, mobility ? TO_HLR : TO_SCP, SSN_MSC, mobility ? SSN_HLR : SSN_SCP, NULL);
	send_invoke(call, scene->mode == STEP_REQUEST ? TCAP_BEGIN : TCAP_UNIDIRECTIONAL, operation, &values);
}

static struct instruction instruction_in(const struct call *call, const struct win_values *result)
{
	if (result->action > WIN_ACTION_CONTINUE || result->access_denied || result->authorization_denied)
		return (struct instruction){
			.kind = INSTRUCTION_RELEASE,
			.cause = result->access_denied == WinAccessDeniedReason_busy ? Q850_USER_BUSY : 0,
		};
	if (number_known(&result->route))
		return (struct instruction){ .kind = INSTRUCTION_ROUTE, .number = result->route };
	return (struct instruction){
		.kind = event_in(call->scene.step->event, EVENTS_CALL) ? INSTRUCTION_CONTINUE : INSTRUCTION_RESULT,
	};
}

static void win_receive(struct call *call, const struct tcap_component *component)
{
	struct instruction instruction = { .kind = INSTRUCTION_OTHER, .code = component->code.value };
	struct win_values values;
	const char *why = win_values_decode(&values, component->parameter);

	if (why) {
		report_undecodable(call->sim->report, why);
		return;
	}
	if (values.has_arming) {
		win_arming_merge(&call->armed.win, &values.arming);
		call_instruct(call, &(struct instruction){ .kind = INSTRUCTION_ARM,
							   .armed = win_arming_events(&values.arming) });
	}
	if (component->type == TCAP_RESULT)
		instruction = instruction_in(call, &values);
	else if (component->code.value == WIN_CODE(WIN_OP_RESET_TIMER))
		instruction = (struct instruction){ .kind = INSTRUCTION_RESET_TIMER };
	instruction.calling_name = values.calling_name;
	call_instruct(call, &instruction);
}

static void win_abandon(struct call *call)
{
	if (call->dialogue)
		send_invoke(call, TCAP_END, WIN_OP_CONNECTION_FAILURE_REPORT,
			    &(struct win_values){ .failure_type = WinFailureType_callAbandoned });
}

static void win_answer(const struct scene *scene, const struct tcap_indication *ind)
{
	struct win_values values = { .mdn = scene->line, .scp_pc = ind->unit->dpc, .scp_ssn = ind->unit->called.ssn };
	event_set answers = EVENT_BIT(EVENT_OA) | EVENT_BIT(EVENT_TA);
	event_set wanted = scene_is_first_step(scene) ? scene_later_events(scene) & EVENTS_CALL : 0;
	struct tcap_component result;

	if (ind->msg->type != TCAP_BEGIN)
		return;
	values.action = WIN_ACTION_CONTINUE;
	win_arming_add(&values.arming, wanted & answers, DP_TDP_N, WIN_CAN_ARM_ALL);
	win_arming_add(&values.arming, wanted & ~answers, DP_TDP_R, WIN_CAN_ARM_ALL);
	result = tcap_result(ind->msg->components, win_result_encode(operation_of(scene->step), &values));
	tcap_dialogue_send(ind->dialogue, TCAP_END, &result, 1);
}

const struct player win_player = {
	.variant = TCAP_ANSI,
	.repertoire = win_repertoire,
	.signal = win_signal,
	.receive = win_receive,
	.answer = win_answer,
	.armed = win_armed,
	.abandon = win_abandon,
};
