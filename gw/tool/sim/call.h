/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A call in a simulated switch. It meets the events of its script in turn, reports the first and those that are armed,
 * and obeys what it is told. A mobile's registrations are played as a call too. */
#pragma once

#include "gw/tool/sim/scene.h"
#include "gw/tool/sim/sim.h"
#include "mapping/inap/instruction.h"
#include "mapping/win/codec/trigger.h"

/* It frees itself when it ends. */
struct call {
	struct llist_head in_sim;
	struct sim *sim;
	struct scene scene;
	const struct step *next; /* the steps that are still to come */
	const struct step *end;
	struct tcap_dialogue *dialogue;
	bool waiting;
	int64_t asked;
	struct osmo_timer_list timer; /* for the next step, or for the answer */
	struct osmo_timer_list patience;
	/* The player's. */
	union {
		struct {
			uint8_t modes[2][EVENT_TYPE_END]; /* enum inap_mode, for each leg */
			event_set rearmed;
		} inap;
		struct win_arming win;
	} armed;
};

void call_start(struct sim *sim, const struct scene *scene, int64_t delay);
void call_receive(struct call *call, const struct tcap_indication *ind);
/* Its dialogue closed without a word from the far end. */
void call_lose_dialogue(struct call *call);
void call_abort(struct call *call);

/* For the players. */

enum far_end {
	TO_SCP,
	TO_HLR,
};

/* Gives the call a new dialogue. `context` may be NULL. */
void call_open(struct call *call, enum far_end to, uint8_t own_ssn, uint8_t far_ssn, const struct tcap_oid *context);
/* Sends at most one component, if the call has a dialogue. The call lets go of one that this closes. */
void call_send(struct call *call, enum tcap_msg_type type, const struct tcap_component *component);
/* Reports an instruction, and carries it out. */
void call_instruct(struct call *call, const struct instruction *instruction);
