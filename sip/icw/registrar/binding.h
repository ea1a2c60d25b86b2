/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A registered contact of a line (RFC 3261, 10.3), and its record. */
#pragma once

#include "sip/icw/line/line.h"

#define LINE_BINDINGS_MOST 10

/* A talloc child of its line. In a draft, which is not installed, the strings are borrowed. */
struct binding {
	struct llist_head entry;
	struct line *line;
	struct sip_timer timer;

	int64_t id;
	int64_t expires;       /* by wall_now() */
	struct number written; /* the line, as To had it */
	const char *user;
	const char *uri;
	const char *params; /* of the Contact, each after its semicolon, without `expires` */
	const char *path;   /* the value of Route; may be empty */
	const char *call_id;
	uint32_t cseq;
	struct sip_flow flow;
	bool flow_is_indirect;
};

void bindings_restore(struct icw *icw);
/* Removes those whose user has lost the right. */
void bindings_recheck(struct line *line);

/* Adds a copy of the draft, in place of the binding with its id if there is one. It is not stored. */
void binding_install(struct line *line, const struct binding *draft);
void binding_pack(struct text *record, const struct icw *icw, const struct binding *binding);
/* NULL if it has gone. */
struct binding *binding_find(const struct line *line, int64_t id);
unsigned int binding_expires_in(const struct binding *binding);
/* Removes it and its record. */
void binding_remove(struct binding *binding);

/* register.c */
void register_handle(void *state, struct sip_request *request, const struct user *user);
