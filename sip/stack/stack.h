/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The SIP stack under the notifier: listeners, timers and transactions. Sofia parses every message, carries TCP
 * and TLS, and asks the DNS. Messages are written as text. */
#pragma once

#include <sofia-sip/sip.h>

#include "sip/config.h"
#include "sip/util/text.h"
#include "sip/util/timer.h"

struct auth;
struct sip_request;
struct sip_stack;

struct sip_body {
	const char *type;    /* a whole Content-Type to send; just the media type when received; NULL for none */
	const char *charset; /* when received; may be NULL */
	const char *data;
	size_t len;
};

struct sip_stack_user {
	/* A well-formed request that is no retransmission of one answered, and belongs to no sip_dialog. */
	void (*request)(void *priv, struct sip_request *request);
	void *priv;
};

/* A talloc object that borrows `config` and `auth`. On failure it is NULL, and `error` says why. */
struct sip_stack *sip_stack_create(void *ctx, const struct sip_config *config, struct auth *auth,
				   const struct sip_stack_user *user, struct text *error);

/* Each turn of the loop runs the timers, and then flushes: sends what is queued, and has the loop wake by `wake_by`
 * (or SIP_NEVER) and for the next timer. */
void sip_stack_run_timers(struct sip_stack *stack);
void sip_stack_flush(struct sip_stack *stack, int64_t wake_by);

/* To store a flow, keep its local address in place of `listener`, which the next configuration may number anew. */
const struct sip_address *sip_flow_local(const struct sip_stack *stack, const struct sip_flow *flow);
void sip_flow_restore(struct sip_stack *stack, struct sip_flow *flow, const struct sip_address *local);

/* Whether requests come faster than they are read. */
bool sip_stack_congested(const struct sip_stack *stack);

/* Set `timer->fire` first. Starting a running timer moves it. Stop it before its owner is freed. */
void sip_timer_start(struct sip_stack *stack, struct sip_timer *timer, int64_t delay);
void sip_timer_stop(struct sip_stack *stack, struct sip_timer *timer);

/* For tests and fuzzers. A stack created while a wire is set opens no socket and asks no name server: it gives what it
 * sends to the wire, and gets its input from sip_stack_input(). */
typedef void sip_wire_cb(const struct sip_flow *flow, const char *data, size_t len);
void sip_stack_use_wire(sip_wire_cb *wire);
void sip_stack_input(struct sip_stack *stack, const struct sip_flow *flow, const char *data, size_t len);
