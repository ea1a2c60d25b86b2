/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The mapping as its users see it: SCCP messages in, events out, and in the scf role instructions back to the switch.
 * It has no socket, file or clock of its own. */
#pragma once

#include "mapping/disposition.h"
#include "mapping/event.h"
#include "tcap/dialogue.h"

#define MAPPER_TICK (20 * MSEC) /* how often a live mapper wants mapper_tick() */
#define MAPPER_HOLD_LIMIT 20000

struct mapper;
struct mapper_msg; /* operation.h */
struct mobility;   /* mobility/mobility.h */

enum mapper_role {
	ROLE_MONITOR,
	ROLE_SCF,
};

struct subsystem {
	enum event_protocol protocol;  /* of dialogues that carry no context that we know */
	enum event_type default_event; /* of an InitialDP without eventTypeBCSM */
};

struct mapper_config {
	enum mapper_role role;
	struct numbering numbering;
	struct subsystem subsystems[UINT8_MAX + 1];
	uint64_t first_call;	  /* call ids count up from here */
	unsigned int no_answer_s; /* the timer that is armed with ONA and TNA */
	/* The silence after which a dialogue of ours is asked whether it lives; 0 is never. */
	unsigned int activity_test_s;
};

/* Only `event` is needed. A hook may call mapper_dispose() and mapper_wants_changed(), and nothing else here. */
struct mapper_hooks {
	struct verdict (*event)(void *priv, const struct event *event);
	/* No further event will come for this side of the call, whether or not its end was seen. */
	void (*call_end)(void *priv, const struct call_end *end);
	/* Each message of a known protocol, decoded, before its events. */
	void (*message)(void *priv, const struct mapper_msg *msg);
	/* Each message of no protocol that we know. */
	void (*foreign)(void *priv, const struct tcap_indication *ind);
	/* Something was skipped. `why` quotes nothing from the traffic. */
	void (*problem)(void *priv, const struct ss7_stamp *stamp, const char *why);

	/* The scf role. `line` is as the network gave it, and `wants` starts empty. */
	void (*wants)(void *priv, const struct number *line, struct event_wants *wants);
	void (*send)(void *priv, const struct sccp_unitdata *unit);
	/* A held call stopped waiting without a disposition: time ran out, the caller left, or the dialogue died. */
	void (*hold_lost)(void *priv, uint64_t hold);
	void *priv;
};

void mapper_config_init(struct mapper_config *config);

/* Free it with talloc; that calls no hook. */
struct mapper *mapper_create(void *ctx, const struct mapper_config *config, const struct mapper_hooks *hooks);
/* The role and first_call stay as they were. */
void mapper_configure(struct mapper *mapper, const struct mapper_config *config);

void mapper_receive(struct mapper *mapper, const struct sccp_unitdata *unit);
/* Runs time-outs, and the re-arming that mapper_wants_changed() asked for. */
void mapper_tick(struct mapper *mapper, int64_t now);
/* The traffic has ended: raises what was still waiting for a result. */
void mapper_flush(struct mapper *mapper);
/* Continues every held call and closes every dialogue of ours. Calls that still arrive are continued at once. */
void mapper_shutdown(struct mapper *mapper);

/* Instructs a held call; an illegal disposition becomes continue. False if the call no longer waits. */
bool mapper_dispose(struct mapper *mapper, uint64_t hold, const struct disposition *disposition);
/* Calls in progress on this line are armed anew at the next tick. NULL is every line. */
void mapper_wants_changed(struct mapper *mapper, const struct number *line);

const struct mapper_config *mapper_get_config(const struct mapper *mapper);
struct mobility *mapper_mobility(struct mapper *mapper);
struct tcap_stack *mapper_tcap(struct mapper *mapper);
size_t mapper_held_calls(const struct mapper *mapper);
