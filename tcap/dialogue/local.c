/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Dialogues in which we take part: what we send, and where to. */
#include <talloc.h>

#include "tcap/dialogue/stack.h"
#include "tcap/log.h"

static struct sccp_unitdata route_back(const struct sccp_unitdata *unit)
{
	return (struct sccp_unitdata){
		.variant = unit->variant,
		.link = unit->link,
		.has_label = unit->has_label,
		.opc = unit->dpc,
		.dpc = unit->opc,
		.sls = unit->sls,
		.protocol_class = 1, /* a dialogue's messages must not overtake each other */
		.called = unit->calling,
		.calling = unit->called,
	};
}

static void transmit(struct tcap_stack *stack, struct sccp_unitdata unit, const struct tcap_msg *msg)
{
	struct asn1_mark mark = asn1_mark();
	struct asn1_bytes bytes = tcap_msg_encode(msg);

	unit.stamp.now = stack->now;
	unit.data = bytes.data;
	unit.len = bytes.len;
	if (bytes.len) {
		tcap_count(stack, TCAP_CTR_SENT);
		stack->hooks.send(stack->hooks.priv, &unit);
	} else {
		LOGP(DSS7, LOGL_ERROR, "cannot encode a TCAP %s\n", tcap_msg_type_name(msg));
	}
	asn1_release(mark);
}

static void make_local(struct tcap_dialogue *dialogue, const struct tcap_local *own)
{
	dialogue->own = talloc_memdup(dialogue, own, sizeof(*own));
	OSMO_ASSERT(dialogue->own);
	dialogue->local = true;
}

void tcap_local_accept(struct tcap_dialogue *dialogue, const struct sccp_unitdata *unit, const struct tcap_msg *begin)
{
	make_local(dialogue, &(struct tcap_local){ .side = TCAP_RESPONDER,
						   .route = route_back(unit),
						   .has_portion = begin->dialogue.context.len > 0 });
}

void tcap_local_reroute(struct tcap_dialogue *dialogue, const struct sccp_unitdata *unit)
{
	struct sccp_unitdata *route = &dialogue->own->route;
	struct sccp_unitdata back = route_back(unit);

	back.sls = route->sls;
	back.calling = route->calling;
	*route = back;
}

void tcap_local_abort(struct tcap_stack *stack, const struct sccp_unitdata *unit, const struct tcap_msg *msg,
		      enum tcap_abort_cause cause)
{
	const struct tcap_msg abort = {
		.variant = msg->variant, .type = TCAP_ABORT, .dtid = msg->otid, .p_abort = true, .abort_cause = cause
	};

	if (msg->otid.len && (msg->type == TCAP_BEGIN || msg->type == TCAP_CONTINUE))
		transmit(stack, route_back(unit), &abort);
}

struct tcap_dialogue *tcap_dialogue_open(struct tcap_stack *stack, enum tcap_variant variant,
					 const struct sccp_unitdata *route, const struct tcap_oid *context)
{
	struct tcap_dialogue *dialogue = tcap_dialogue_create(stack, variant);

	make_local(dialogue, &(struct tcap_local){ .side = TCAP_INITIATOR, .route = *route, .has_portion = context });
	dialogue->begun = true;
	if (context)
		dialogue->context = *context;
	dialogue->ends[TCAP_INITIATOR].peer = tcap_peer_sender(route);
	dialogue->ends[TCAP_RESPONDER].peer = tcap_peer_receiver(route);
	return dialogue;
}

static struct tcap_dialogue_portion portion_for(const struct tcap_dialogue *dialogue, enum tcap_msg_type type)
{
	const struct tcap_local *own = dialogue->own;
	struct tcap_dialogue_portion portion = { .context = dialogue->context };

	if (own->has_portion && type == TCAP_ABORT)
		portion.pdu = TCAP_ABRT;
	else if (own->has_portion && !own->has_sent)
		portion.pdu = own->side == TCAP_INITIATOR ? TCAP_AARQ : TCAP_AARE;
	return portion;
}

static void dialogue_transmit(struct tcap_dialogue *dialogue, struct tcap_msg *msg)
{
	struct tcap_local *own = dialogue->own;
	bool stays_open = msg->type == TCAP_BEGIN || msg->type == TCAP_CONTINUE;
	bool needs_dtid = msg->type != TCAP_BEGIN && msg->type != TCAP_UNIDIRECTIONAL;

	if (stays_open && !dialogue->ends[own->side].tid.len)
		tcap_dialogue_set_tid(dialogue, own->side, tcap_unused_tid(dialogue->stack, dialogue->variant));
	msg->variant = dialogue->variant;
	msg->otid = dialogue->ends[own->side].tid;
	msg->dtid = dialogue->ends[tcap_other_side(own->side)].tid;
	own->has_sent = true;
	tcap_dialogue_note_invokes(dialogue, own->side, msg);
	if (!stays_open)
		tcap_dialogue_close(dialogue, msg->type == TCAP_ABORT ? TCAP_CLOSED_ABORTED : TCAP_CLOSED_ENDED);
	/* Until the peer has answered our Begin, there is no id to write to. */
	if (msg->dtid.len || !needs_dtid)
		transmit(dialogue->stack, own->route, msg);
}

void tcap_dialogue_send(struct tcap_dialogue *dialogue, enum tcap_msg_type type,
			const struct tcap_component *components, size_t n_components)
{
	struct tcap_msg msg = { .type = type, .components = components, .n_components = n_components };

	if (!dialogue->local || dialogue->closed)
		return;
	msg.dialogue = portion_for(dialogue, type);
	dialogue_transmit(dialogue, &msg);
}

void tcap_dialogue_refuse_context(struct tcap_dialogue *dialogue, const struct tcap_oid *instead)
{
	struct tcap_msg msg = { .type = TCAP_ABORT };

	if (!dialogue->local || dialogue->closed)
		return;
	if (dialogue->own->has_portion)
		msg.dialogue = (struct tcap_dialogue_portion){ .pdu = TCAP_AARE,
							       .context = instead ? *instead : dialogue->context,
							       .rejected = true,
							       .diagnostic = TCAP_CONTEXT_NOT_SUPPORTED };
	dialogue_transmit(dialogue, &msg);
}

struct tcap_component tcap_invoke(struct tcap_dialogue *dialogue, int32_t operation, struct asn1_bytes argument)
{
	struct tcap_component invoke = {
		.type = TCAP_INVOKE, .has_id = true, .code = TCAP_LOCAL(operation), .parameter = argument
	};

	if (dialogue->local) {
		dialogue->own->last_invoke_id = dialogue->own->last_invoke_id % INT8_MAX + 1;
		invoke.id = (uint8_t)dialogue->own->last_invoke_id;
	}
	return invoke;
}

static struct tcap_component answer_to(const struct tcap_component *invoke, enum tcap_component_type type)
{
	return (struct tcap_component){
		.type = type, .has_id = invoke->has_id, .id = invoke->id, .code = invoke->code
	};
}

struct tcap_component tcap_result(const struct tcap_component *invoke, struct asn1_bytes result)
{
	struct tcap_component answer = answer_to(invoke, TCAP_RESULT);

	answer.parameter = result;
	return answer;
}

struct tcap_component tcap_error(const struct tcap_component *invoke, int32_t error, struct asn1_bytes parameter)
{
	struct tcap_component answer = answer_to(invoke, TCAP_ERROR);

	answer.code = TCAP_LOCAL(error);
	answer.parameter = parameter;
	return answer;
}

struct tcap_component tcap_reject(const struct tcap_component *component, enum tcap_problem problem)
{
	struct tcap_component answer = answer_to(component, TCAP_REJECT);

	answer.problem = component->type == TCAP_UNREADABLE ? component->problem : problem;
	return answer;
}
