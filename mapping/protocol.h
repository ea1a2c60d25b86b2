/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a protocol gives the mapper, and what the mapper does for it. Each protocol is a row in core/protocols.c. */
#pragma once

#include <osmocom/core/utils.h>

#include "mapping/mapper.h"
#include "mapping/operation.h"

/* How to show a string type's octets. asn1c names a member after its type only where that is a named type, so a
 * format matches a type's name or else a member's. */
struct parameter_format {
	const char *name;
	/* Calls the visitor once, or opens a group of its own. False, before any call, leaves the octets in hex. */
	bool (*describe)(const char *name, struct asn1_bytes octets, const struct parameter_visitor *visitor);
};

struct protocol {
	enum tcap_variant variant;
	const struct operation *operations;
	size_t n_operations;
	const struct value_string *errors;	/* may be NULL */
	const struct parameter_format *formats; /* ends with a NULL name; may be NULL */
	/* ITU: whether the application context is one of this protocol's. */
	bool (*owns_context)(const struct tcap_oid *context);
	/* ANSI: whether the operation is. */
	bool (*owns_operation)(struct tcap_code code);
	/* What asn1c does not check, such as sizes. Returns NULL, or what is wrong. Optional. */
	const char *(*check)(const struct mapper_component *component);

	/* Returns the state that the others get, as a talloc child of the mapper. Without it, they get the mapper. */
	void *(*create)(struct mapper *mapper, enum event_protocol id);
	/* Keep what belongs to a dialogue in its `user`, as its talloc child. Answer where it is `local`. */
	void (*receive)(void *state, const struct mapper_msg *msg);
	/* The dialogue, which has a `user`, is about to be freed. Optional, like the rest. */
	void (*closed)(void *state, struct tcap_dialogue *dialogue, enum tcap_close_cause cause);
	/* The Begin of an overheard dialogue, which has a `user`, came back undelivered. */
	void (*returned)(void *state, struct tcap_dialogue *dialogue);
	/* Before each message, and between them. Keep it cheap. */
	void (*tick)(void *state, int64_t now);
	/* Held calls have been continued. Dialogues of ours that are still open afterwards get an empty End. */
	void (*shutdown)(void *state);
};

/* NULL for PROTOCOL_NONE. */
const struct protocol *protocol_get(enum event_protocol id);

/* A call that waits for a disposition. Embed it, zeroed, and set `resolve`. */
struct hold {
	/* Instructs the switch. The disposition is legal, and has a cause if it releases. The hold is over by then. */
	void (*resolve)(struct hold *hold, const struct disposition *disposition);

	/* Set by the mapper. */
	int64_t deadline;
	uint64_t id; /* 0 while the call is not held */
	struct table_entry entry;
	enum event_protocol protocol;
	enum event_type event;
	uint64_t call;
};

/* A call on which points can be armed. Embed it, zeroed, and set `rearm`. */
struct follower {
	/* What is wanted of the line may have changed. Called from a tick, never from within a hook. */
	void (*rearm)(struct follower *follower);
	struct table_entry entry;
	struct llist_head stale;
	bool is_stale;
};

/* The mapper's services. They may use the arena, which is released after each message, tick and disposition. */

int64_t mapper_now(const struct mapper *mapper);
uint64_t mapper_new_call(struct mapper *mapper);
/* A table_hash() that is the same for every form of the number. */
uint64_t mapper_line_hash(const struct mapper *mapper, const struct number *line, uint64_t seed);

/* Raises an event of the message in hand: fills in its protocol, time and frame, and ignores it if the message is a
 * repeat. An event without a line is counted and skipped. */
void mapper_notify(struct mapper *mapper, const struct mapper_msg *msg, struct event *event);

/* The same, where the switch waits for our instruction. Either returns true: the call is held, and `hold` will be
 * resolved exactly once unless it is cancelled. Or returns false, with what to do at once in `disposition`. */
bool mapper_request(struct mapper *mapper, const struct mapper_msg *msg, struct event *event, struct hold *hold,
		    struct disposition *disposition);
/* The call has gone. Does nothing if it is not held. */
void mapper_cancel_hold(struct mapper *mapper, struct hold *hold);

/* Nothing, in the monitor role and at shutdown. Ask after raising an event: a subscription may end by firing. */
struct event_wants mapper_wants(struct mapper *mapper, const struct number *line);
void mapper_follow(struct mapper *mapper, struct follower *follower, const struct number *line);
/* Does nothing if it does not follow. */
void mapper_unfollow(struct mapper *mapper, struct follower *follower);

void mapper_end_call(struct mapper *mapper, uint64_t call, const struct number *line);

/* Reports and counts an operation that gives no event because its dialogue, or its call, was never seen. */
void mapper_orphan(struct mapper *mapper, const struct mapper_msg *msg, const char *operation);
/* Reports and counts an argument that decodes, but makes no sense. */
void mapper_problem(struct mapper *mapper, const struct mapper_msg *msg, const char *operation, const char *why);
