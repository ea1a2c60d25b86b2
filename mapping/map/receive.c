/* SPDX-License-Identifier: GPL-3.0-or-later */
/* MAP dialogues: those that we overhear, those that a VLR begins with us as the gsmSCF, and those that we begin. */
#include <talloc.h>

#include <MapPlainRes.h>

#include "mapping/map/map.h"

#define CONTEXT_NAME_OCTET 5

struct map_dialogue *map_dialogue_get(struct tcap_dialogue *dialogue)
{
	if (!dialogue->user)
		dialogue->user = talloc_zero(dialogue, struct map_dialogue);
	OSMO_ASSERT(dialogue->user);
	return dialogue->user;
}

static void tell_answer(struct map_dialogue *dialogue, const struct mapper_component *answer)
{
	void (*answered)(void *priv, const struct mapper_component *answer) = dialogue->answered;

	dialogue->answered = NULL;
	if (answered)
		answered(dialogue->priv, answer);
}

/* We send one invoke in each, so any answer is the answer to that. */
static void receive_answer(const struct mapper_msg *msg)
{
	struct tcap_dialogue *dialogue = msg->ind->dialogue;

	for (size_t i = 0; i < msg->n_components; i++) {
		if (msg->components[i].tcap->type != TCAP_INVOKE) {
			tcap_dialogue_send(dialogue, TCAP_END, NULL, 0);
			tell_answer(dialogue->user, &msg->components[i]);
			return;
		}
	}
}

/* Returns whether the component calls for an answer (Q.774, 3.2.2.2). */
static bool component_answer(const struct mapper_component *component, struct tcap_component *answer)
{
	const struct tcap_component *tcap = component->tcap;

	if (tcap->type == TCAP_REJECT)
		return false;
	if (tcap->type == TCAP_UNREADABLE)
		*answer = tcap_reject(tcap, tcap->problem);
	else if (tcap->type == TCAP_RESULT)
		*answer = tcap_reject(tcap, TCAP_RESULT_UNRECOGNIZED_ID);
	else if (tcap->type == TCAP_ERROR)
		*answer = tcap_reject(tcap, TCAP_ERROR_UNRECOGNIZED_ID);
	else if (!component->operation || component->operation->code != MAP_NOTE_MM_EVENT)
		*answer = tcap_reject(tcap, TCAP_UNRECOGNIZED_OPERATION);
	else if (!component->value)
		*answer = tcap_reject(tcap, TCAP_MISTYPED_PARAMETER);
	else
		*answer = tcap_result(tcap, asn1_encode(&asn_DEF_MapPlainRes, &(MapPlainRes_t){ 0 }));
	return true;
}

/* As a gsmSCF we take mobility events, and nothing that is meant for an HLR or VLR. */
static void receive_as_scf(struct mapper *mapper, const struct mapper_msg *msg)
{
	const struct tcap_oid ours = MAP_CONTEXT(MAP_MM_EVENT_REPORTING, 3);
	struct tcap_component *answers = asn1_new(msg->n_components * sizeof(*answers));
	struct tcap_dialogue *dialogue = msg->ind->dialogue;
	size_t count = 0;

	if (msg->ind->msg->type == TCAP_BEGIN && dialogue->context.len && !tcap_oid_equal(&dialogue->context, &ours)) {
		bool other_version = dialogue->context.octets[CONTEXT_NAME_OCTET] == MAP_MM_EVENT_REPORTING;

		tcap_dialogue_refuse_context(dialogue, other_version ? &ours : NULL);
		return;
	}
	for (size_t i = 0; i < msg->n_components; i++) {
		if (component_answer(&msg->components[i], &answers[count]) && answers[count++].type == TCAP_RESULT)
			map_follow(mapper, msg, &msg->components[i]);
	}
	/* A VLR may open the dialogue first, and send the operation once we have accepted it. */
	if (msg->n_components)
		tcap_dialogue_send(dialogue, TCAP_END, answers, count);
	else if (msg->ind->msg->type == TCAP_BEGIN)
		tcap_dialogue_send(dialogue, TCAP_CONTINUE, NULL, 0);
}

void map_receive(void *mapper, const struct mapper_msg *msg)
{
	const struct tcap_dialogue *dialogue = msg->ind->dialogue;

	if (!dialogue->local) {
		for (size_t i = 0; i < msg->n_components; i++)
			map_follow(mapper, msg, &msg->components[i]);
	} else if (msg->ind->from == TCAP_INITIATOR) {
		receive_as_scf(mapper, msg);
	} else if (dialogue->user) {
		receive_answer(msg);
	}
}

void map_closed(void *mapper, struct tcap_dialogue *dialogue, enum tcap_close_cause cause)
{
	struct map_dialogue *ours = dialogue->user;

	/* Of one that was merely lost from sight, the registration runs its time. */
	if (cause != TCAP_CLOSED_LOST)
		mobility_deny(mapper_mobility(mapper), ours->registration);
	tell_answer(ours, NULL);
}

void map_returned(void *mapper, struct tcap_dialogue *dialogue)
{
	mobility_doubt(mapper_mobility(mapper), map_dialogue_get(dialogue)->registration);
}
