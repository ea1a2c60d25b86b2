/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The scf role's answers that carry no disposition: acknowledgements, errors and rejects (T1.114.4). */
#include "mapping/win/internal.h"

/* What asks no more of us than to take note. A result to anything else would claim work that we have not done. */
static bool operation_is_served(enum win_operation operation)
{
	switch (operation) {
	case WIN_OP_REGISTRATION_NOTIFICATION:
	case WIN_OP_REGISTRATION_CANCELLATION:
	case WIN_OP_QUALIFICATION_DIRECTIVE:
	case WIN_OP_MS_INACTIVE:
	case WIN_OP_BULK_DEREGISTRATION:
	case WIN_OP_SERVICE_REQUEST:
	case WIN_OP_BULK_DISCONNECTION:
	case WIN_OP_CALL_RECOVERY_REPORT:
	case WIN_OP_UNRELIABLE_CALL_DATA:
		return true;
	case WIN_OP_REDIRECTION_REQUEST: /* its result tells the serving MSC to drop the call */
		return false;
	default:
		return win_is_call_operation(operation);
	}
}

static struct tcap_component invoke_answer(const struct win_component *invoke, bool readable)
{
	struct win_values result = { .mscid = invoke->values.mscid };

	if (!invoke->operation)
		return tcap_reject(invoke->tcap, TCAP_ANSI_UNRECOGNIZED_OPERATION);
	if (!operation_is_served(invoke->operation))
		return tcap_error(invoke->tcap, WIN_ERROR_OPERATION_NOT_SUPPORTED,
				  win_result_encode(WIN_NO_OPERATION, &result));
	if (!readable && !win_is_call_operation(invoke->operation))
		return tcap_reject(invoke->tcap, TCAP_ANSI_INCORRECT_PARAMETER);
	/* The call must not suffer for an argument that we cannot read. */
	if (!readable)
		result.action = WIN_ACTION_CONTINUE;
	return tcap_result(invoke->tcap, win_result_encode(invoke->operation, &result));
}

static void failure_reported(const struct win_component *report)
{
	struct win_request *request = win_request_held(report->msg->ind->dialogue);

	if (request && report->values.failure_type == WinFailureType_callAbandoned)
		win_request_abandon(request);
	else if (request)
		win_request_give_up(request);
}

/* ResetTimer is all that we invoke, and it has no result. */
static void answer_received(struct win_answers *answers, const struct win_component *answer)
{
	struct win_request *request = win_request_held(answer->msg->ind->dialogue);
	enum tcap_component_type type = answer->tcap->type;

	if (answer->operation == WIN_OP_RESET_TIMER) {
		if (request && type != TCAP_RESULT)
			win_request_timer_refused(request);
	} else if (type != TCAP_REJECT) {
		answers->components[answers->count++] =
			tcap_reject(answer->tcap, type == TCAP_RESULT ? TCAP_ANSI_RESULT_UNRECOGNIZED_ID
								      : TCAP_ANSI_ERROR_UNRECOGNIZED_ID);
	}
}

void win_answer(struct win_answers *answers, const struct win_component *component, bool readable)
{
	const struct tcap_component *tcap = component->tcap;

	if (tcap->type == TCAP_UNREADABLE)
		answers->components[answers->count++] = tcap_reject(tcap, tcap->problem);
	else if (tcap->type != TCAP_INVOKE)
		answer_received(answers, component);
	else if (component->operation == WIN_OP_CONNECTION_FAILURE_REPORT)
		failure_reported(component);
	else if (!win_operation_layout(component->operation)->no_result)
		answers->components[answers->count++] = invoke_answer(component, readable);
}

void win_answers_send(const struct win_answers *answers, const struct tcap_indication *ind)
{
	bool held = win_request_held(ind->dialogue);
	enum tcap_msg_type package = held ? TCAP_CONTINUE : win_answer_package(ind->msg);

	if (answers->count || !held)
		tcap_dialogue_send(ind->dialogue, package, answers->components, answers->count);
}
