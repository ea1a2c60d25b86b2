/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the server and its requests share. */
#pragma once

#include <microhttpd.h>
#include <osmocom/core/timer.h>

#include "gw/http/http.h"

struct exchange {
	struct http_request request; /* first, so that it is the talloc pointer too */
	struct llist_head entry;     /* in the server's list */
	struct MHD_Connection *connection;
	char *body;
	bool too_large;
	const char **headers; /* name, value, name... */
	bool answered;
	/* A stream's. */
	char *unsent;
	struct osmo_timer_list *run_server;
	bool suspended;
	bool closing;
};

void exchange_add_body(struct exchange *exchange, const char *data, size_t len);
/* Finds the request's route and runs it. */
void exchange_answer(struct exchange *exchange);
