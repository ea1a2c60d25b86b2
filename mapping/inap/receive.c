/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Dialogues that we only overhear. Those that we answer go to scf/. */
#include "mapping/inap/receive.h"

#include <talloc.h>

#include "mapping/inap/call.h"
#include "mapping/inap/codes.h"
#include "mapping/inap/instruction.h"
#include "mapping/inap/scf/scf.h"

struct inap {
	struct mapper *mapper;
	struct inap_scf *scf; /* in that role */
};

void *inap_create(struct mapper *mapper, enum event_protocol protocol)
{
	struct inap *inap = talloc_zero(mapper, struct inap);

	OSMO_ASSERT(inap);
	inap->mapper = mapper;
	if (mapper_get_config(mapper)->role == ROLE_SCF)
		inap->scf = inap_scf_create(inap, mapper, protocol);
	return inap;
}

static void overhear_report(struct mapper *mapper, const struct mapper_msg *msg,
			    const struct mapper_component *component)
{
	struct inap_report report;
	struct event event;

	if (inap_call_report(mapper, msg, component, &report, &event))
		mapper_notify(mapper, msg, &event);
}

static void overhear_instruction(struct tcap_dialogue *dialogue, const struct mapper_component *component)
{
	struct inap_parties *parties = &inap_call_of(dialogue)->parties;
	int32_t operation = component->operation->code;
	struct inap_instruction instruction;

	if (operation == INAP_OP_REQUEST_REPORT_BCSM_EVENT || operation == INAP_OP_CONNECT)
		tcap_dialogue_set_lasting(dialogue, true);
	if (operation != INAP_OP_CONNECT && operation != INAP_OP_CONTINUE_WITH_ARGUMENT)
		return;
	inap_instruction_read(&instruction, operation, component->value);
	if (instruction.calling_name[0])
		OSMO_STRLCPY_ARRAY(parties->calling_name, instruction.calling_name);
}

static void overhear(struct mapper *mapper, const struct mapper_msg *msg, const struct mapper_component *component)
{
	struct tcap_dialogue *dialogue = msg->ind->dialogue;

	if (component->tcap->type != TCAP_INVOKE || !component->value)
		return;
	if (inap_operation_is_report(msg->protocol, component->operation->code))
		overhear_report(mapper, msg, component);
	else if (inap_call_of(dialogue))
		overhear_instruction(dialogue, component);
}

void inap_receive(void *state, const struct mapper_msg *msg)
{
	struct inap *inap = state;

	if (msg->ind->dialogue->local && inap->scf) {
		inap_scf_receive(inap->scf, msg);
		return;
	}
	for (size_t i = 0; i < msg->n_components; i++)
		overhear(inap->mapper, msg, &msg->components[i]);
}

void inap_closed(void *state, struct tcap_dialogue *dialogue, __attribute__((unused)) enum tcap_close_cause cause)
{
	struct inap *inap = state;
	struct inap_call *call = inap_call_of(dialogue);

	if (call->control)
		inap_control_stop(call->control);
	inap_call_end(inap->mapper, call);
}

void inap_tick(void *state, int64_t now)
{
	struct inap *inap = state;

	if (inap->scf)
		inap_scf_tick(inap->scf, now);
}

void inap_shutdown(void *state)
{
	struct inap *inap = state;

	if (inap->scf)
		inap_scf_shutdown(inap->scf);
}
