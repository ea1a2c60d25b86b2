/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the files behind dialogue.h share. Private to this folder. */
#pragma once

#include <osmocom/core/rate_ctr.h>

#include "tcap/dialogue.h"

enum tcap_counter {
	TCAP_CTR_RECEIVED,
	TCAP_CTR_SENT,
	TCAP_CTR_DIALOGUES,
	TCAP_CTR_NOT_TCAP,
	TCAP_CTR_RETURNED,
	TCAP_CTR_REPEATED,
	TCAP_CTR_UNDECODABLE,
	TCAP_CTR_UNKNOWN_TID,
	TCAP_CTR_EXPIRED,
	TCAP_CTR_FULL,
	TCAP_CTR_REPEATS_FULL,
};

struct tcap_stack {
	struct tcap_hooks hooks;
	bool answering;
	int64_t now;
	uint64_t serial;
	uint32_t next_tid;
	struct table by_tid;
	struct table by_age[2]; /* brief, lasting */
	struct llist_head to_reap;
	struct tcap_repeats *repeats;
	struct rate_ctr_group *counters;
};

/* Our end of a dialogue. */
struct tcap_local {
	enum tcap_side side;
	struct sccp_unitdata route;
	bool has_sent;
	bool has_portion; /* the Begin carried a dialogue portion, so the first answer and any abort do too */
	int8_t last_invoke_id;
};

static inline void tcap_count(struct tcap_stack *stack, enum tcap_counter counter)
{
	rate_ctr_inc2(stack->counters, counter);
}

/* lookup.c: the table */
void tcap_dialogues_init(struct tcap_stack *stack);
void tcap_dialogues_reap(struct tcap_stack *stack);
struct tcap_dialogue *tcap_dialogue_create(struct tcap_stack *stack, enum tcap_variant variant);
void tcap_dialogue_set_tid(struct tcap_dialogue *dialogue, enum tcap_side side, struct tcap_tid tid);
void tcap_dialogue_note_invokes(struct tcap_dialogue *dialogue, enum tcap_side from, const struct tcap_msg *msg);
/* The end that sent this message, in the dialogue that fits it best; for a Begin, the earlier user of its id. */
struct tcap_end *tcap_dialogue_find(struct tcap_stack *stack, const struct sccp_unitdata *unit,
				    const struct tcap_msg *msg);
struct tcap_dialogue *tcap_end_dialogue(struct tcap_end *end);
struct tcap_tid tcap_unused_tid(struct tcap_stack *stack, enum tcap_variant variant);

/* local.c: taking part */
void tcap_local_accept(struct tcap_dialogue *dialogue, const struct sccp_unitdata *unit, const struct tcap_msg *begin);
void tcap_local_reroute(struct tcap_dialogue *dialogue, const struct sccp_unitdata *unit);
/* Answers a message with a P-Abort, if it says where to. */
void tcap_local_abort(struct tcap_stack *stack, const struct sccp_unitdata *unit, const struct tcap_msg *msg,
		      enum tcap_abort_cause cause);
