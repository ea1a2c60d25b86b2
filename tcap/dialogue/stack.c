/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The way in: from an SCCP message to an indication within its dialogue. */
#include "tcap/dialogue/stack.h"

#include <talloc.h>

#include "tcap/counters.h"
#include "tcap/dialogue/repeat.h"

static const struct rate_ctr_desc counters[] = {
	[TCAP_CTR_RECEIVED] = { "received", "TCAP messages received" },
	[TCAP_CTR_SENT] = { "sent", "TCAP messages sent" },
	[TCAP_CTR_DIALOGUES] = { "dialogues", "TCAP dialogues begun" },
	[TCAP_CTR_NOT_TCAP] = { "ignored:not_tcap", "SCCP messages that carry no TCAP" },
	[TCAP_CTR_RETURNED] = { "ignored:returned", "messages that the network returned undelivered" },
	[TCAP_CTR_REPEATED] = { "ignored:duplicate", "copies of a message seen within 2 s" },
	[TCAP_CTR_UNDECODABLE] = { "dropped:undecodable", "TCAP messages that could not be decoded" },
	[TCAP_CTR_UNKNOWN_TID] = { "dropped:unknown_transaction", "messages to a transaction that we do not have" },
	[TCAP_CTR_EXPIRED] = { "dialogues_expired", "dialogues whose end was never seen" },
	[TCAP_CTR_FULL] = { "dropped:dialogues_full", "dialogues forgotten at the table's limit" },
	[TCAP_CTR_REPEATS_FULL] = { "dropped:duplicates_full",
				    "messages no longer checked for copies, at the table's limit" },
};

static const struct rate_ctr_group_desc counter_group = COUNTER_GROUP("tcap", "TCAP", counters);

struct tcap_stack *tcap_stack_create(void *ctx, const struct tcap_hooks *hooks)
{
	struct tcap_stack *stack = talloc_zero(ctx, struct tcap_stack);

	OSMO_ASSERT(stack);
	stack->hooks = *hooks;
	/* So that after a restart, a switch's old dialogues do not meet our new ones. */
	stack->next_tid = table_hash("", 0, 0);
	stack->counters = counters_create(stack, &counter_group);
	stack->repeats = tcap_repeats_create(stack, rate_ctr_group_get_ctr(stack->counters, TCAP_CTR_REPEATS_FULL));
	tcap_dialogues_init(stack);
	return stack;
}

void tcap_stack_set_answering(struct tcap_stack *stack, bool answering)
{
	stack->answering = answering;
}

void tcap_stack_set_next_tid(struct tcap_stack *stack, uint32_t tid)
{
	stack->next_tid = tid;
}

void tcap_stack_tick(struct tcap_stack *stack, int64_t now)
{
	stack->now = OSMO_MAX(stack->now, now);
	tcap_repeats_expire(stack->repeats, stack->now);
	for (size_t i = 0; i < ARRAY_SIZE(stack->by_age); i++)
		table_expire(&stack->by_age[i], stack->now);
	tcap_dialogues_reap(stack);
}

static bool must_answer(const struct tcap_stack *stack, const struct sccp_unitdata *unit)
{
	return stack->answering && unit->link;
}

static bool starts_dialogue(const struct tcap_msg *msg)
{
	return msg->type == TCAP_BEGIN || msg->type == TCAP_UNIDIRECTIONAL;
}

static void refuse_undecodable(struct tcap_stack *stack, const struct tcap_indication *ind, const char *why)
{
	const struct tcap_msg *msg = ind->msg;

	tcap_count(stack, TCAP_CTR_UNDECODABLE);
	if (stack->hooks.problem)
		stack->hooks.problem(stack->hooks.priv, &ind->unit->stamp, why);
	if (must_answer(stack, ind->unit))
		tcap_local_abort(stack, ind->unit, msg, msg->abort_cause);
	/* A dialogue that we only overhear may well go on. */
	if (ind->dialogue && ind->dialogue->local && !starts_dialogue(msg))
		tcap_dialogue_close(ind->dialogue, TCAP_CLOSED_ABORTED);
}

/* A switch that sends again has perhaps missed our answer, or a tap saw its message first. But an open dialogue of ours
 * has seen every earlier copy itself. */
static bool repeat_needs_answer(const struct tcap_stack *stack, const struct tcap_indication *ind)
{
	return must_answer(stack, ind->unit) && starts_dialogue(ind->msg) && !(ind->dialogue && ind->dialogue->local);
}

static void dialogue_start(struct tcap_stack *stack, struct tcap_indication *ind)
{
	ind->from = TCAP_INITIATOR;
	ind->dialogue = tcap_dialogue_create(stack, ind->msg->variant);
	ind->dialogue->begun = starts_dialogue(ind->msg);
	ind->dialogue->ends[TCAP_RESPONDER].peer = tcap_peer_receiver(ind->unit);
	if (!ind->dialogue->begun)
		return;
	tcap_count(stack, TCAP_CTR_DIALOGUES);
	if (must_answer(stack, ind->unit) && ind->msg->type == TCAP_BEGIN)
		tcap_local_accept(ind->dialogue, ind->unit, ind->msg);
}

static void dialogue_advance(struct tcap_stack *stack, const struct tcap_indication *ind)
{
	struct tcap_dialogue *dialogue = ind->dialogue;
	const struct tcap_msg *msg = ind->msg;

	dialogue->ends[ind->from].peer = tcap_peer_sender(ind->unit);
	if (msg->dialogue.context.len && !dialogue->context.len)
		dialogue->context = msg->dialogue.context;
	tcap_dialogue_note_invokes(dialogue, ind->from, msg);
	if (dialogue->local && msg->type == TCAP_CONTINUE)
		tcap_local_reroute(dialogue, ind->unit);
	table_touch(&stack->by_age[dialogue->lasting], &dialogue->age, stack->now);
	if (msg->type == TCAP_BEGIN || msg->type == TCAP_CONTINUE) {
		tcap_dialogue_set_tid(dialogue, ind->from, msg->otid);
		tcap_dialogue_set_tid(dialogue, tcap_other_side(ind->from), msg->dtid);
	} else {
		tcap_dialogue_close(dialogue, msg->type == TCAP_ABORT ? TCAP_CLOSED_ABORTED : TCAP_CLOSED_ENDED);
	}
}

static void deliver(struct tcap_stack *stack, struct tcap_indication *ind)
{
	const struct tcap_msg *msg = ind->msg;

	if (starts_dialogue(msg) && ind->dialogue) {
		tcap_dialogue_close(ind->dialogue, TCAP_CLOSED_LOST);
		tcap_dialogues_reap(stack);
	} else if (!starts_dialogue(msg) && must_answer(stack, ind->unit) && !(ind->dialogue && ind->dialogue->local)) {
		tcap_count(stack, TCAP_CTR_UNKNOWN_TID);
		tcap_local_abort(stack, ind->unit, msg,
				 msg->variant == TCAP_ITU ? TCAP_UNRECOGNIZED_TID : TCAP_ANSI_UNASSIGNED_TID);
		return;
	}
	if (starts_dialogue(msg) || !ind->dialogue)
		dialogue_start(stack, ind);
	dialogue_advance(stack, ind);
	stack->hooks.indication(stack->hooks.priv, ind);
	if (!ind->dialogue->begun && !ind->dialogue->user)
		tcap_dialogue_close(ind->dialogue, TCAP_CLOSED_LOST);
}

static void receive(struct tcap_stack *stack, const struct sccp_unitdata *unit)
{
	struct tcap_msg msg;
	const char *why = tcap_msg_decode(&msg, (struct asn1_bytes){ unit->data, unit->len });
	struct tcap_end *sender = tcap_dialogue_find(stack, unit, &msg);
	struct tcap_indication ind = { .unit = unit, .msg = &msg };
	bool overheard_ours;

	if (sender) {
		ind.dialogue = tcap_end_dialogue(sender);
		ind.from = sender->side;
	}
	/* A tap's copy of our own dialogue must not make the link's copy look like a repeat. */
	overheard_ours = !unit->link && ind.dialogue && ind.dialogue->local;
	ind.repeat = overheard_ours || tcap_repeats_check(stack->repeats, &ind);
	if (ind.repeat)
		tcap_count(stack, TCAP_CTR_REPEATED);
	if (ind.repeat && !repeat_needs_answer(stack, &ind))
		return;
	if (why)
		refuse_undecodable(stack, &ind, why);
	else
		deliver(stack, &ind);
}

/* The network could not deliver a message, so no answer will come. It may have cut the message, but the ids lead. */
static void receive_returned(struct tcap_stack *stack, const struct sccp_unitdata *unit)
{
	const struct sccp_unitdata sent = {
		.has_label = unit->has_label && !unit->link,
		.opc = unit->dpc,
		.dpc = unit->opc,
		.called = unit->calling,
		.calling = unit->called,
	};
	struct tcap_dialogue *dialogue;
	struct tcap_end *sender;
	struct tcap_msg msg;

	tcap_count(stack, TCAP_CTR_RETURNED);
	tcap_msg_decode(&msg, (struct asn1_bytes){ unit->data, unit->len });
	sender = tcap_dialogue_find(stack, &sent, &msg);
	if (!sender)
		return;
	dialogue = tcap_end_dialogue(sender);
	if (dialogue->local && unit->link)
		tcap_dialogue_close(dialogue, TCAP_CLOSED_ABORTED);
	else if (!dialogue->local && msg.type == TCAP_BEGIN && !dialogue->ends[TCAP_RESPONDER].tid.len &&
		 stack->hooks.returned)
		stack->hooks.returned(stack->hooks.priv, dialogue);
}

void tcap_stack_receive(struct tcap_stack *stack, const struct sccp_unitdata *unit)
{
	struct asn1_mark mark = asn1_mark();

	tcap_stack_tick(stack, unit->stamp.now);
	if (unit->returned) {
		receive_returned(stack, unit);
	} else if (!tcap_msg_plausible((struct asn1_bytes){ unit->data, unit->len })) {
		tcap_count(stack, TCAP_CTR_NOT_TCAP);
	} else {
		tcap_count(stack, TCAP_CTR_RECEIVED);
		receive(stack, unit);
	}
	tcap_dialogues_reap(stack);
	asn1_release(mark);
}
