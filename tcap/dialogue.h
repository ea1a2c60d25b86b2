/* SPDX-License-Identifier: GPL-3.0-or-later */
/* TCAP dialogues: those that we overhear, followed in both directions, and those in which we take part. */
#pragma once

#include "tcap/dialogue/peer.h"
#include "tcap/message.h"
#include "tcap/sccp/unitdata.h"
#include "tcap/table.h"

#define TCAP_DIALOGUE_LIMIT 2000000	  /* of each lifetime */
#define TCAP_BRIEF_LIFETIME (2 * MINUTE)  /* of silence */
#define TCAP_LASTING_LIFETIME (24 * HOUR) /* of silence */
#define TCAP_INVOKES_KEPT 8

struct tcap_stack;

enum tcap_side {
	TCAP_INITIATOR,
	TCAP_RESPONDER,
};

static inline enum tcap_side tcap_other_side(enum tcap_side side)
{
	return side == TCAP_INITIATOR ? TCAP_RESPONDER : TCAP_INITIATOR;
}

enum tcap_close_cause {
	TCAP_CLOSED_ENDED,
	TCAP_CLOSED_ABORTED,
	TCAP_CLOSED_LOST, /* silent for too long, pushed out, or its id was used again */
};

struct tcap_end {
	struct table_entry by_tid;
	enum tcap_side side;
	struct tcap_tid tid;
	struct tcap_peer peer;
};

/* Enough of an invoke to name the answer to it. */
struct tcap_invoke_note {
	int32_t code;
	int16_t id;
	uint8_t form;
	uint8_t side;
};

/* The stack owns dialogues. One that closes is freed later, just after the `closed` hook, so a pointer to it stays
 * good through any call made here. */
struct tcap_dialogue {
	enum tcap_variant variant;
	struct tcap_oid context;
	uint64_t serial; /* from 1, in order of appearance */
	bool begun;	 /* false if we came in after its Begin; its first sender then counts as the initiator */
	bool local;	 /* we are one end of it, and may send */
	bool closed;
	/* Free for the stack's user. A dialogue that was not begun is forgotten unless `user` gets set. */
	void *user;
	int user_protocol;

	/* The rest is private. */
	struct tcap_stack *stack;
	struct tcap_end ends[2];
	struct table_entry age;
	bool lasting;
	enum tcap_close_cause close_cause;
	struct llist_head to_reap;
	struct tcap_invoke_note invokes[TCAP_INVOKES_KEPT];
	uint8_t next_invoke;
	struct tcap_local *own; /* where `local` */
};

/* One message within its dialogue. A Unidirectional gets a dialogue that closes with it. */
struct tcap_indication {
	const struct sccp_unitdata *unit;
	const struct tcap_msg *msg;
	struct tcap_dialogue *dialogue; /* already `closed` at an End or Abort */
	enum tcap_side from;
	/* A copy of a recent message. It is passed on only where it may need an answer, and is no new event. */
	bool repeat;
};

struct tcap_hooks {
	void (*indication)(void *priv, const struct tcap_indication *ind);
	void (*closed)(void *priv, struct tcap_dialogue *dialogue, enum tcap_close_cause cause);
	/* The Begin of a dialogue that we overhear came back undelivered. It stays open, as its sender may try again.
	 */
	void (*returned)(void *priv, struct tcap_dialogue *dialogue);
	/* A message that could not be decoded, and was skipped. */
	void (*problem)(void *priv, const struct ss7_stamp *stamp, const char *why);
	/* Needed only for taking part. Addresses and label are those last received, swapped. */
	void (*send)(void *priv, const struct sccp_unitdata *unit);
	void *priv;
};

/* Freeing the stack (talloc) calls no hook. */
struct tcap_stack *tcap_stack_create(void *ctx, const struct tcap_hooks *hooks);
/* While this is on, we take part in dialogues that begin on a link, and refuse what Q.774 refuses. */
void tcap_stack_set_answering(struct tcap_stack *stack, bool answering);
/* The ids of our own transactions count up from here. The default is random. */
void tcap_stack_set_next_tid(struct tcap_stack *stack, uint32_t tid);
void tcap_stack_receive(struct tcap_stack *stack, const struct sccp_unitdata *unit);
/* Expires dialogues and frees the closed ones. */
void tcap_stack_tick(struct tcap_stack *stack, int64_t now);
size_t tcap_stack_count(const struct tcap_stack *stack);
/* Visits the open dialogues until `visit` returns false. It may send on the one that it is given, or close it. */
void tcap_stack_for_each(struct tcap_stack *stack, bool (*visit)(void *priv, struct tcap_dialogue *dialogue),
			 void *priv);

/* A dialogue that carries a call outlasts hours of silence; others are brief. */
void tcap_dialogue_set_lasting(struct tcap_dialogue *dialogue, bool lasting);
/* Forgets the dialogue without sending anything: a prearranged end. */
void tcap_dialogue_close(struct tcap_dialogue *dialogue, enum tcap_close_cause cause);
/* The operation that a result, error or reject answers; TCAP_CODE_NONE if its invoke was not seen. */
struct tcap_code tcap_dialogue_operation(const struct tcap_dialogue *dialogue, enum tcap_side from,
					 const struct tcap_component *answer);
/* When its last message arrived. */
int64_t tcap_dialogue_last_heard(const struct tcap_dialogue *dialogue);

/* Taking part. Each of these does nothing on a dialogue that is closed or not `local`. */

/* A dialogue of our own, which sends nothing yet. `route` gives the link, label and addresses; `context` may be NULL.
 */
struct tcap_dialogue *tcap_dialogue_open(struct tcap_stack *stack, enum tcap_variant variant,
					 const struct sccp_unitdata *route, const struct tcap_oid *context);
/* Sends a message of any type, with the ids and the dialogue portion that it needs. End, Abort (a user's) and
 * Unidirectional close the dialogue. */
void tcap_dialogue_send(struct tcap_dialogue *dialogue, enum tcap_msg_type type,
			const struct tcap_component *components, size_t n_components);
/* Aborts a Begin for its application context, and offers `instead` if that is not NULL. */
void tcap_dialogue_refuse_context(struct tcap_dialogue *dialogue, const struct tcap_oid *instead);
/* An invoke with the dialogue's next id. */
struct tcap_component tcap_invoke(struct tcap_dialogue *dialogue, int32_t operation, struct asn1_bytes argument);

/* The answers to an invoke. A Reject also answers a TCAP_UNREADABLE component, with that one's own `problem`. */
struct tcap_component tcap_result(const struct tcap_component *invoke, struct asn1_bytes result);
struct tcap_component tcap_error(const struct tcap_component *invoke, int32_t error, struct asn1_bytes parameter);
struct tcap_component tcap_reject(const struct tcap_component *component, enum tcap_problem problem);
