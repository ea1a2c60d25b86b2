/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What `spirits decode` prints of the mapper's findings: events, operations or ladders, as the options choose. */
#pragma once

#include "gw/tool/decode/decode.h"

struct view {
	struct decode_options *options;
	struct decode_totals totals;
	struct event_table *table;
	struct stories *stories;
	json_t *last_row;
	const char *path; /* of the file in hand */
};

/* Returns the hooks that feed it. Its parts belong to `ctx`. */
struct mapper_hooks view_init(void *ctx, struct view *view, struct decode_options *options);
/* Call it after each call into the mapper. */
void view_settle(struct view *view, int64_t now);
/* Reports something that was skipped. `priv` is the view. */
void view_problem(void *priv, const struct ss7_stamp *stamp, const char *why);
/* Writes out all that waits, since more input may be long in coming. */
void view_flush(struct view *view);
void view_finish(struct view *view);
