/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Private to scf/: our relationship with the switch about one call. */
#pragma once

#include <osmocom/core/rate_ctr.h>

#include "mapping/inap/call.h"
#include "mapping/inap/scf/arming.h"
#include "mapping/inap/scf/scf.h"

#define REPLY_MAX 12
#define CAP1_HOLD_S 8 /* it has no ResetTimer */

/* A relationship that outlives a message runs exactly one of these. */
enum control_timer {
	TIMER_IDLE,	 /* until ActivityTest */
	TIMER_EXPECTING, /* until the switch must have spoken */
	TIMER_LINGERING, /* the call is over: until we end the dialogue, if the switch has not */
	TIMER_CAP1_HOLD, /* until a hold must end that ResetTimer cannot prolong */
	TIMER_END,
};

enum scf_counter {
	SCF_CTR_FOLLOWED,
	SCF_CTR_FAILED_OPEN,
	SCF_CTR_REJECTED,
	SCF_CTR_REFUSED,
	SCF_CTR_ACTIVITY_TESTS,
	SCF_CTR_DEAD,
};

struct inap_scf {
	struct mapper *mapper;
	enum event_protocol protocol;
	struct rate_ctr_group *counters;
	struct llist_head timers[TIMER_END]; /* of controls, oldest first */
};

/* A talloc child of its call. */
struct inap_control {
	struct inap_scf *scf;
	struct tcap_dialogue *dialogue;
	struct inap_call *call;
	const struct inap_dialect *dialect;

	enum event_type at;    /* the point that was reported last */
	event_set side;	       /* EVENTS_ORIGINATING or EVENTS_TERMINATING; 0 until a report shows which */
	event_set ahead;       /* the events that can still happen */
	event_set not_offered; /* by this switch, though its dialect has them */
	struct arming armed;
	bool following; /* something was wanted of this call, so we stay for as long as its line is watched */
	uint8_t routes; /* Connects sent */
	/* Our last message with an instruction, until the switch shows that it obeyed: the ids of its invokes. */
	int16_t unconfirmed[2];

	struct hold hold;
	struct follower follower;
	struct llist_head timer_entry;
	enum control_timer timer;
	int64_t timer_started;
};

/* The next message to the switch. */
struct reply {
	struct tcap_component components[REPLY_MAX];
	size_t count;
	bool end;
};

static inline void scf_count(struct inap_scf *scf, enum scf_counter counter)
{
	rate_ctr_inc2(scf->counters, counter);
}

/* control.c */
struct inap_control *control_create(struct inap_scf *scf, struct tcap_dialogue *dialogue,
				    const struct inap_dialect *dialect);
/* The call is at this report's point. */
void control_arrive(struct inap_control *control, const struct inap_report *report);
/* The call is held there. */
void control_prepare_hold(struct inap_control *control, struct reply *reply);
/* Lets the waiting call go on, with the points that are wanted from there. */
void control_instruct(struct inap_control *control, struct reply *reply, const struct disposition *disposition);
/* Brings the points of a call that does not wait into line with what is wanted. */
void control_rearm(struct inap_control *control, struct reply *reply);
/* After a fault: disarms everything, lets the call go on if it waits, and ends the dialogue. */
void control_fail_open(struct inap_control *control, struct reply *reply);
void control_send(struct inap_control *control, const struct reply *reply);
void reply_add(struct reply *reply, struct tcap_component component);
int16_t reply_invoke(struct reply *reply, struct tcap_dialogue *dialogue, struct inap_invoke invoke);

/* timers.c */
void control_timer_start(struct inap_control *control, enum control_timer timer);
