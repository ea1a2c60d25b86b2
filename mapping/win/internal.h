/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the files of mapping/win/ share. */
#pragma once

#include "mapping/mobility/mobility.h"
#include "mapping/protocol.h"
#include "mapping/win/leg.h"

struct win {
	struct mapper *mapper;
	struct win_legs *legs;
	struct table profiles; /* the triggers that are armed for each mobile */
	struct table held;     /* queries, by when the switch's timer was last reset */
};

/* The invoke or result in hand. */
struct win_component {
	struct win *win;
	const struct mapper_msg *msg;
	const struct tcap_component *tcap;
	enum win_operation operation;
	const char *name;
	struct win_values values;
};

/* An invoke that waits for its result, which will not repeat what the invoke said. A dialogue's `user` is a list of
 * these, newest first. */
struct win_query {
	struct win_query *next;
	enum win_operation operation;
	int16_t invoke_id;
	enum tcap_side from;
	struct mobile_id id;
	mobility_ticket ticket;
	struct win_leg_key leg;
	struct win_request *request; /* where we owe the result */
};

/* query.c */

struct win_query *win_query_note(const struct win_component *invoke);
/* The query that a result, error or reject answers, or NULL. */
struct win_query *win_query_find(const struct win_component *answer);

/* join.c */

/* The leg that an event of this component belongs to, made if need be. NULL if its line is unknown. */
struct win_leg *win_join_event(const struct win_component *component, enum event_type type);
/* The leg that a component with no event is about, or NULL. */
struct win_leg *win_join_known(const struct win_component *component);
/* Keeps what the component says of the call. */
void win_leg_absorb(struct win_leg *leg, const struct win_component *component);

/* call.c */

/* One point in a call, between its report and its event. */
struct win_point {
	struct event event; /* its type is EVENT_NONE if there is none, or the leg has raised it before */
	struct win_leg_key leg;
	bool is_request; /* the switch waits for an instruction */
	bool ends_leg;
};

bool win_is_call_operation(enum win_operation operation);
/* Updates the call. The caller then raises the point's event, and calls win_point_finish(). */
void win_point_begin(struct win_point *point, const struct win_component *invoke);
void win_point_finish(struct win *win, const struct win_point *point);
/* An invoke that raises nothing, but may say more about a call. */
void win_call_detail(const struct win_component *invoke);
void win_call_result(struct win_component *result, const struct win_query *query);

/* registration.c */

/* Does nothing for an operation that is not about mobility. */
void win_mobility_invoke(const struct win_component *invoke);
void win_mobility_answer(const struct win_component *answer, const struct win_query *query);

/* profile.c */

void win_profiles_init(struct win *win);
void win_profile_set(struct win *win, mobile_key mobile, const struct win_arming *arming);
enum dp_type win_profile_dp_type(struct win *win, mobile_key mobile, enum win_trigger trigger);

/* answer.c: the scf role's side of each transaction */

/* The components that answer one package. */
struct win_answers {
	struct tcap_component *components; /* with room for one for each that came */
	size_t count;
};

/* T1.114 lets us end a transaction only with the peer's permission. */
static inline enum tcap_msg_type win_answer_package(const struct tcap_msg *received)
{
	return received->without_permission ? TCAP_CONTINUE : TCAP_END;
}

/* Answers any component but a request, or does what it asks of a held call. */
void win_answer(struct win_answers *answers, const struct win_component *component, bool readable);
void win_answers_send(const struct win_answers *answers, const struct tcap_indication *ind);

/* request.c: the scf role's instructions */

void win_requests_init(struct win *win);
/* Raises the event, and either holds the call or returns true with the result to send. */
bool win_request_begin(const struct win_component *invoke, struct win_point *point, struct tcap_component *result);
/* The switch waits no longer. */
void win_request_drop(struct win_request *request);
/* The same, because the caller has gone. */
void win_request_abandon(struct win_request *request);
/* Continues the call now. */
void win_request_give_up(struct win_request *request);
void win_request_timer_refused(struct win_request *request);
/* The request that is held in this dialogue, or NULL. */
struct win_request *win_request_held(const struct tcap_dialogue *dialogue);
