/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A dialog that we start, with INVITE or SUBSCRIBE (RFC 3261, 12). Subscriptions that others start have a table of
 * their own. */
#pragma once

#include "sip/stack/client/client.h"
#include "sip/stack/request.h"

struct sip_dialog;

struct sip_dialog_config {
	const char *local; /* From and To, without tags, such as "<sip:2025550143@example.net>" */
	const char *remote;
	const char *target;	     /* the first Request-URI */
	const char *route;	     /* preloaded; may be NULL */
	const struct sip_flow *flow; /* see sip_outgoing; may be NULL */
	const char *user;	     /* likewise */
	bool flow_is_indirect;

	/* A request within the dialog, such as NOTIFY or BYE; knowing our tag is its credential. Answer it before
	 * returning. The dialog may be freed from here. */
	void (*request)(void *priv, struct sip_request *request);
	/* Responses to sip_dialog_send(), as for sip_client_cb. The dialog may be freed from here. */
	sip_client_cb *answered;
	void *priv;
};

/* A talloc object; the strings are copied. Free it before the stack. Freeing abandons the request in progress, so it
 * cancels an INVITE, while a BYE or an unsubscribing SUBSCRIBE that was just sent runs its course. */
struct sip_dialog *sip_dialog_create(void *ctx, struct sip_stack *stack, const struct sip_dialog_config *config);

/* Sends the first request, or a later one; one still in progress is abandoned. The dialog is established by a 2xx, or
 * by a NOTIFY that overtakes a SUBSCRIBE's. `headers` (whole lines) and `body` may be NULL. */
void sip_dialog_send(struct sip_dialog *dialog, const char *method, const char *headers, const struct sip_body *body);

bool sip_dialog_established(const struct sip_dialog *dialog);
