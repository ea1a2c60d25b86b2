/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Marks in the HLR (RFC 3910, 6.8): a number's M-CSI is on while someone watches its mobility. One that was on before
 * we asked is someone else's, and stays on. */
#pragma once

#include "mapping/mapper.h"

#define HLR_MARKS_LIMIT 2000000

struct hlr_marks;

struct hlr_marks_config {
	struct sccp_unitdata route; /* the link, label and addresses that lead to the HLR */
	bool title_from_number;	    /* the called global title is the subscriber's number */
	bool interrogate;	    /* whether to ask for an M-CSI's state before changing it */
	struct number scf;
	int64_t timeout;
};

/* What must outlive the process. */
struct hlr_mark_record {
	int64_t id;
	struct number number;
	bool on;   /* the HLR has said so */
	bool ours; /* we have asked for it to be switched on, and it may be */
};

/* Called from hlr_marks_tick(), and from mapper_receive() when the HLR agrees. They may call hlr_marks_want(). */
struct hlr_marks_hooks {
	void (*result)(void *priv, const struct number *line, bool agreed);
	/* If `waiter` is not NULL, call hlr_mark_saved() with it, at once or later. */
	void (*save)(void *priv, const struct hlr_mark_record *record, void *waiter);
	void (*forget)(void *priv, int64_t id);
	void *priv;
};

/* Free it with talloc, before the mapper. That sends nothing: the marks stay, for the next start. */
struct hlr_marks *hlr_marks_create(void *ctx, struct mapper *mapper, const struct hlr_marks_config *config,
				   const struct hlr_marks_hooks *hooks);
/* One that nobody wants again within a few seconds is taken away. */
void hlr_marks_restore(struct hlr_marks *marks, const struct hlr_mark_record *record, int64_t now);

/* A wish for a mark gets one result, unless it is withdrawn first. False if there is no room for another. */
bool hlr_marks_want(struct hlr_marks *marks, const struct number *line, bool wanted);
void hlr_mark_saved(void *waiter, bool saved);

/* Does the work; nothing is sent unless `link_up`. Returns whether there is more to do. */
bool hlr_marks_tick(struct hlr_marks *marks, int64_t now, bool link_up);
