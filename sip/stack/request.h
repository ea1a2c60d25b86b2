/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A request that has come in, and its answer. */
#pragma once

#include <sofia-sip/tport.h>

#include "sip/stack/header.h"
#include "sip/stack/stack.h"
#include "sip/stack/url.h"

/* Good only until the handler returns. It has Via, From, To, Call-ID and CSeq. */
struct sip_request {
	struct sip_stack *stack;
	msg_t *msg;
	const sip_t *sip;
	struct sip_flow flow;
	tport_t *connection; /* NULL over UDP */
	uint64_t key;	     /* the same for its retransmissions */
	/* Keep the answer, and repeat it to retransmissions. A handler that does so itself may clear this. */
	bool remember;
};

struct sip_reply {
	int status;
	const char *why;     /* for a Warning; may be NULL, or quote outsiders */
	const char *headers; /* whole lines; may be NULL */
	struct sip_body body;
	/* The response is part of a dialog: it gets our Contact, and the request's Record-Route. */
	bool in_dialog;
	uint64_t tag; /* for a To that has none; 0 makes one up */
};

void sip_request_reply(struct sip_request *request, const struct sip_reply *reply);
struct sip_body sip_message_body(const sip_t *sip);

/* From here on the request may cost us state: its answer is remembered, and its connection is kept. */
void sip_request_authenticated(struct sip_request *request);

/* For an answer that must wait, as for the store. Answering frees it. */
struct sip_deferred;
struct sip_deferred *sip_request_defer(struct sip_request *request);
void sip_deferred_reply(struct sip_deferred *deferred, const struct sip_reply *reply);

/* The header for a 503, with a delay that varies, so that the refused do not all return together. Returns `buf`. */
#define RETRY_AFTER_SIZE 32
const char *retry_after_header(char buf[RETRY_AFTER_SIZE]);
