/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The table of dialogues, and finding the one that a message belongs to. */
#include <talloc.h>

#include "tcap/dialogue/stack.h"

/* How well a dialogue fits a message. The likeness of the addresses, which may change within a dialogue, is added to
 * these, and decides only among equals. */
enum fit {
	FIT_NONE = 0,
	FIT_ONE_ID = 64,
	FIT_BOTH_IDS_ELSEWHERE =
		128, /* either the initiator has moved, or another pair of nodes has the same two ids */
	FIT_ONE_ID_AND_OWNER = 192,
	FIT_BOTH_IDS = 256,
	FIT_OUR_ID = 320,
};

static uint64_t tid_hash(enum tcap_variant variant, struct tcap_tid tid)
{
	uint64_t key = (uint64_t)variant << 40 | (uint64_t)tid.len << 32 | tid.value;

	return table_hash(&key, sizeof(key), 0);
}

struct tcap_dialogue *tcap_end_dialogue(struct tcap_end *end)
{
	return container_of(end - end->side, struct tcap_dialogue, ends[0]);
}

static void dialogue_lost(void *priv, struct table_entry *entry, enum table_loss why)
{
	struct tcap_dialogue *dialogue = container_of(entry, struct tcap_dialogue, age);

	tcap_count(priv, why == TABLE_FULL ? TCAP_CTR_FULL : TCAP_CTR_EXPIRED);
	tcap_dialogue_close(dialogue, TCAP_CLOSED_LOST);
}

void tcap_dialogues_init(struct tcap_stack *stack)
{
	struct table_config config = { TCAP_DIALOGUE_LIMIT, TCAP_BRIEF_LIFETIME, dialogue_lost, stack };

	table_init(&stack->by_age[false], stack, &config);
	config.lifetime = TCAP_LASTING_LIFETIME;
	table_init(&stack->by_age[true], stack, &config);
	/* Only an index: the tables above bound it. */
	table_init(&stack->by_tid, stack, &(struct table_config){ .limit = SIZE_MAX });
	INIT_LLIST_HEAD(&stack->to_reap);
}

struct tcap_dialogue *tcap_dialogue_create(struct tcap_stack *stack, enum tcap_variant variant)
{
	struct tcap_dialogue *dialogue = talloc_zero(stack, struct tcap_dialogue);

	OSMO_ASSERT(dialogue);
	dialogue->stack = stack;
	dialogue->variant = variant;
	dialogue->serial = ++stack->serial;
	dialogue->ends[TCAP_RESPONDER].side = TCAP_RESPONDER;
	table_add(&stack->by_age[false], &dialogue->age, dialogue->serial, stack->now);
	return dialogue;
}

void tcap_dialogue_set_tid(struct tcap_dialogue *dialogue, enum tcap_side side, struct tcap_tid tid)
{
	struct tcap_end *end = &dialogue->ends[side];

	if (end->tid.len || !tid.len)
		return;
	end->tid = tid;
	table_add(&dialogue->stack->by_tid, &end->by_tid, tid_hash(dialogue->variant, tid), 0);
}

void tcap_dialogue_set_lasting(struct tcap_dialogue *dialogue, bool lasting)
{
	struct tcap_stack *stack = dialogue->stack;

	if (dialogue->closed || dialogue->lasting == lasting)
		return;
	table_del(&stack->by_age[dialogue->lasting], &dialogue->age);
	dialogue->lasting = lasting;
	table_add(&stack->by_age[lasting], &dialogue->age, dialogue->serial, stack->now);
}

int64_t tcap_dialogue_last_heard(const struct tcap_dialogue *dialogue)
{
	return dialogue->age.touched;
}

void tcap_dialogue_close(struct tcap_dialogue *dialogue, enum tcap_close_cause cause)
{
	struct tcap_stack *stack = dialogue->stack;

	if (dialogue->closed)
		return;
	dialogue->closed = true;
	dialogue->close_cause = cause;
	table_del(&stack->by_tid, &dialogue->ends[TCAP_INITIATOR].by_tid);
	table_del(&stack->by_tid, &dialogue->ends[TCAP_RESPONDER].by_tid);
	table_del(&stack->by_age[dialogue->lasting], &dialogue->age);
	llist_add_tail(&dialogue->to_reap, &stack->to_reap);
}

void tcap_dialogues_reap(struct tcap_stack *stack)
{
	while (!llist_empty(&stack->to_reap)) {
		struct tcap_dialogue *dialogue = llist_first_entry(&stack->to_reap, struct tcap_dialogue, to_reap);

		llist_del(&dialogue->to_reap);
		if (stack->hooks.closed)
			stack->hooks.closed(stack->hooks.priv, dialogue, dialogue->close_cause);
		talloc_free(dialogue);
	}
}

size_t tcap_stack_count(const struct tcap_stack *stack)
{
	return stack->by_age[false].count + stack->by_age[true].count;
}

void tcap_stack_for_each(struct tcap_stack *stack, bool (*visit)(void *priv, struct tcap_dialogue *dialogue),
			 void *priv)
{
	struct tcap_dialogue *dialogue;
	struct tcap_dialogue *next;

	for (size_t i = 0; i < ARRAY_SIZE(stack->by_age); i++)
		llist_for_each_entry_safe(dialogue, next, &stack->by_age[i].by_age, age.age)
			if (!visit(priv, dialogue))
				return;
}

void tcap_dialogue_note_invokes(struct tcap_dialogue *dialogue, enum tcap_side from, const struct tcap_msg *msg)
{
	for (size_t i = 0; i < msg->n_components; i++) {
		const struct tcap_component *invoke = &msg->components[i];

		if (invoke->type == TCAP_INVOKE && invoke->has_id)
			dialogue->invokes[dialogue->next_invoke++ % TCAP_INVOKES_KEPT] =
				(struct tcap_invoke_note){ invoke->code.value, invoke->id, invoke->code.form, from };
	}
}

struct tcap_code tcap_dialogue_operation(const struct tcap_dialogue *dialogue, enum tcap_side from,
					 const struct tcap_component *answer)
{
	if (answer->type == TCAP_RESULT && answer->code.form != TCAP_CODE_NONE)
		return answer->code;
	for (uint8_t back = 1; back <= TCAP_INVOKES_KEPT; back++) {
		const struct tcap_invoke_note *note =
			&dialogue->invokes[(uint8_t)(dialogue->next_invoke - back) % TCAP_INVOKES_KEPT];

		/* An ANSI result may leave its id out: it then answers the last invoke. */
		if (note->form && note->side != from &&
		    (answer->has_id ? note->id == answer->id : answer->type == TCAP_RESULT))
			return (struct tcap_code){ note->form, note->code };
	}
	return (struct tcap_code){ TCAP_CODE_NONE, 0 };
}

struct search {
	const struct tcap_msg *msg;
	bool on_link;
	struct tcap_peer sender;
	struct tcap_peer receiver;
	struct tcap_end *best;
	unsigned int best_fit;
};

/* A Begin ends the earlier dialogue that had its id, so a doubt is not enough. Subsystems may each count their own. */
static bool may_reuse_id(const struct tcap_peer *earlier, const struct tcap_peer *sender)
{
	if (earlier->ssn && sender->ssn && earlier->ssn != sender->ssn)
		return false;
	return earlier->title == sender->title || tcap_peer_compare(earlier, sender) == TCAP_PEER_SAME_PC;
}

/* `owner` is the end whose id brought us here. A switch's id means nothing without the switch. */
static unsigned int dialogue_fit(const struct search *search, struct tcap_end *from, const struct tcap_end *owner)
{
	const struct tcap_dialogue *dialogue = tcap_end_dialogue(from);
	const struct tcap_end *to = &dialogue->ends[tcap_other_side(from->side)];
	const struct tcap_msg *msg = search->msg;
	enum tcap_likeness sender = tcap_peer_compare(&from->peer, &search->sender);
	enum tcap_likeness receiver = tcap_peer_compare(&to->peer, &search->receiver);
	enum tcap_likeness of_owner = owner == from ? sender : receiver;
	enum tcap_likeness of_initiator = from->side == TCAP_INITIATOR ? sender : receiver;
	bool same_ssn = owner->peer.ssn == (owner == from ? search->sender.ssn : search->receiver.ssn);
	unsigned int likeness = 8 * of_owner + 2 * (owner == from ? receiver : sender) + same_ssn;

	if ((from->tid.len && msg->otid.len && !tcap_tid_equal(from->tid, msg->otid)) ||
	    (to->tid.len && msg->dtid.len && !tcap_tid_equal(to->tid, msg->dtid)))
		return FIT_NONE;
	if (msg->type == TCAP_BEGIN && !may_reuse_id(&from->peer, &search->sender))
		return FIT_NONE;
	/* What arrives on a link is never from us, and names us by an id of our own choosing. */
	if (dialogue->local && search->on_link &&
	    (from->side == dialogue->own->side || (msg->dtid.len && owner == from)))
		return FIT_NONE;
	if (dialogue->local && search->on_link && owner == to)
		return FIT_OUR_ID;
	if (from->tid.len && msg->otid.len && to->tid.len && msg->dtid.len)
		return (of_initiator == TCAP_PEER_OTHER ? FIT_BOTH_IDS_ELSEWHERE : FIT_BOTH_IDS) + likeness;
	if (of_owner != TCAP_PEER_OTHER)
		return (of_owner == TCAP_PEER_UNSURE ? FIT_ONE_ID : FIT_ONE_ID_AND_OWNER) + likeness;
	/* The responder may answer from another address (Q.774 3.2.1.2), and be reached at either one afterwards. */
	if (owner->side == TCAP_RESPONDER && owner == to && sender != TCAP_PEER_OTHER)
		return FIT_ONE_ID + likeness;
	return FIT_NONE;
}

static void search_by(struct search *search, struct tcap_stack *stack, struct tcap_tid tid, bool is_senders)
{
	uint64_t hash = tid_hash(search->msg->variant, tid);
	struct tcap_end *end;

	if (!tid.len)
		return;
	table_for_each_possible(&stack->by_tid, end, by_tid, hash) {
		struct tcap_end *from = is_senders ? end : &tcap_end_dialogue(end)->ends[tcap_other_side(end->side)];
		unsigned int fit = end->by_tid.hash == hash ? dialogue_fit(search, from, end) : FIT_NONE;

		if (fit > search->best_fit) {
			search->best = from;
			search->best_fit = fit;
		}
	}
}

struct tcap_end *tcap_dialogue_find(struct tcap_stack *stack, const struct sccp_unitdata *unit,
				    const struct tcap_msg *msg)
{
	struct search search = {
		.msg = msg,
		.on_link = unit->link,
		.sender = tcap_peer_sender(unit),
		.receiver = tcap_peer_receiver(unit),
	};

	search_by(&search, stack, msg->dtid, false);
	if (search.best_fit < FIT_BOTH_IDS)
		search_by(&search, stack, msg->otid, true);
	return search.best;
}

static bool tid_in_use(struct tcap_stack *stack, uint64_t hash)
{
	struct tcap_end *end;

	table_for_each_possible(&stack->by_tid, end, by_tid, hash)
		if (end->by_tid.hash == hash)
			return true;
	return false;
}

struct tcap_tid tcap_unused_tid(struct tcap_stack *stack, enum tcap_variant variant)
{
	struct tcap_tid tid = { .len = sizeof(tid.value) };

	do
		tid.value = stack->next_tid++;
	while (tid_in_use(stack, tid_hash(variant, tid)));
	return tid;
}
