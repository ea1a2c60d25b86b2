/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the files of the stack share. */
#pragma once

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/select.h>

#include "sip/stack/client/client.h"
#include "sip/stack/client/pacer.h"
#include "sip/stack/request.h"
#include "sip/stack/transport/listener.h"
#include "sip/util/lookup.h"

#define BRANCH_COOKIE "z9hG4bK"

enum stack_counter {
	STACK_REQUESTS_IN,
	STACK_REQUESTS_REPEATED,
	STACK_REQUESTS_OUT,
	STACK_RETRANSMISSIONS,
	STACK_TIMEOUTS,
	STACK_UNREACHABLE,
	STACK_DNS_FAILURES,
	STACK_DROPPED_MALFORMED,
	STACK_DROPPED_TOO_LARGE,
	STACK_DROPPED_STRAY,
	STACK_DROPPED_UNREAD,
	STACK_DROPPED_UNSENT,
	STACK_DROPPED_CONNECTIONS,
};

struct sip_stack {
	const struct sip_config *config;
	struct auth *auth;
	struct sip_stack_user user;
	struct rate_ctr_group *counters;
	sip_wire_cb *wire;

	struct sip_loop *loop;
	struct deadlines timers;
	struct osmo_fd alarm;
	int64_t alarm_due;

	struct listeners listeners;
	struct datagrams *datagrams;
	struct streams *streams;
	struct resolver *resolver;

	struct lookup clients;
	struct lookup dialogs;
	struct lookup answers;
	struct llist_head answers_by_age;
	struct sip_timer answers_expiry;
	struct pacer *pacers; /* PACER_COUNT of them */
	struct text scratch;  /* the message being sent */
};

static inline void stack_count(struct sip_stack *stack, enum stack_counter counter)
{
	rate_ctr_inc(&stack->counters->ctr[counter]);
}

static inline int64_t stack_t1(const struct sip_stack *stack)
{
	return stack->config->t1_ms * SIP_MSEC;
}

/* Timers B, F and J. */
static inline int64_t stack_transaction_timeout(const struct sip_stack *stack)
{
	return 64 * stack_t1(stack);
}

/* stack.c: takes over a message that a transport has parsed, well or badly. */
void stack_receive(struct sip_stack *stack, msg_t *msg, const struct sip_flow *flow, tport_t *connection);

/* request.c */
void request_receive(struct sip_request *request);

/* answer.c: what stands in for server transactions. */
void answers_init(struct sip_stack *stack);
void answers_free(struct sip_stack *stack);
/* An empty response marks a request whose answer is still to come. */
void answer_remember(struct sip_stack *stack, uint64_t key, const char *response, size_t len);
/* NULL if the request is not known. */
const char *answer_find(const struct sip_stack *stack, uint64_t key, size_t *len);

/* client/client.c */
void client_receive(struct sip_stack *stack, const sip_t *response);
/* The network has returned the start of a datagram of ours. */
void client_bounced(struct sip_stack *stack, const char *quote);
void clients_free(struct sip_stack *stack);

/* dialog.c: false if the request belongs to no dialog that we started. */
bool dialog_receive(struct sip_request *request);
