/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The register of mobiles, and the rules that turn what MAP and ANSI-41 say of them into the five mobility events. */
#pragma once

#include "mapping/event.h"
#include "mapping/mobility/mobile.h"
#include "tcap/sccp/unitdata.h"
#include "tcap/table.h"

#define MOBILITY_DEFAULT_LIMIT 5000000
#define MOBILITY_LIFETIME (HOUR * 24 * 90) /* since a mobile was last heard of */
#define MOBILITY_RESULT_WAIT (5 * SECOND)

struct directory;
struct mobility;

/* What one message says of a mobile. Zero it, then fill in what the message has. */
struct mobility_report {
	enum event_protocol protocol;
	const char *operation; /* a constant */
	struct ss7_stamp stamp;
	struct mobile_id id;
	struct number number; /* is learnt */
	struct serving_node node;
	char cell[EVENT_CELL_SIZE];
};

/* Names a registration that waits for its result. Keep it in the dialogue; it needs no freeing. 0 is none. */
typedef uint64_t mobility_ticket;

/* Free it with talloc. `raise` must not call back in, except to look up. */
struct mobility *mobility_alloc(void *ctx, void (*raise)(void *priv, struct event *event), void *priv);
/* Forgets the mobiles that are too many, a few at a time: call it again until it returns true. */
bool mobility_set_limit(struct mobility *mobility, size_t mobiles);
/* A BulkDeregistration then takes so many mobiles at a tick, and not all at once. Each mobile's events keep their
 * order. */
void mobility_pace_bulks(struct mobility *mobility, size_t mobiles);
/* Takes the directory over, and frees the one before. It names the mobiles whose number traffic has not shown. */
void mobility_set_directory(struct mobility *mobility, struct directory *directory);

/* Call before each message, and about every second. Raises the registrations whose result is overdue. */
void mobility_tick(struct mobility *mobility, int64_t now);
/* The traffic has ended: raises everything that still waits. */
void mobility_flush(struct mobility *mobility);

/* Traffic */

/* An SCCP address as serving_node.address wants it. `pc` is the routing label's, for an address that has none. */
void mobility_address(char address[MOBILE_NODE_SIZE], const struct sccp_addr *addr, uint32_t pc);

/* A profile, a result or a call showed this mobile's number. Does nothing if either is unknown. */
void mobility_learn(struct mobility *mobility, const struct mobile_id *id, const struct number *number, int64_t now);

/* RegistrationNotification or updateLocation. REG, LUSV or LUDV follows on acceptance, or when the wait is over. */
mobility_ticket mobility_register(struct mobility *mobility, const struct mobility_report *report);
/* `number` is the one in the result, and may be NULL or empty. */
void mobility_accept(struct mobility *mobility, mobility_ticket ticket, const struct number *number,
		     const struct ss7_stamp *stamp);
void mobility_deny(struct mobility *mobility, mobility_ticket ticket);
/* The request came back undelivered. A second try may still be accepted, but silence no longer counts as that. */
void mobility_doubt(struct mobility *mobility, mobility_ticket ticket);

/* A message that is an event by itself (noteMM-Event, MSInactive, purgeMS): notes the new state, and raises `type`. */
void mobility_raise(struct mobility *mobility, enum event_type type, const struct mobility_report *report);

/* A cancellation that gives no reason: UNREGNTWK unless it is part of a move. node.address is where it was sent. */
void mobility_cancel(struct mobility *mobility, const struct mobility_report *report);

/* BulkDeregistration: UNREGNTWK for each mobile attached at the node, found by sender, else name, else address. */
void mobility_deregister_node(struct mobility *mobility, const struct mobility_report *report);

/* Looking up. Each returns whether it filled `out`. */

bool mobility_number(struct mobility *mobility, const struct mobile_id *id, struct number *out);
/* The mobile last heard of with this number, in any form that `plan` (or NULL) makes equal to it. */
bool mobility_find(struct mobility *mobility, const struct number *number, const struct numbering *plan,
		   struct mobile *out);

/* The store */

/* `mobile` is the new state under `key`, or NULL if the register has forgotten it. */
typedef void mobility_change_fn(void *priv, mobile_key key, const struct mobile *mobile);

void mobility_on_change(struct mobility *mobility, mobility_change_fn *changed, void *priv);
/* Raises nothing, and reports no change other than what it pushes out. */
void mobility_restore(struct mobility *mobility, const struct mobile *mobile, int64_t now);
