/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Which events --line and --event let through. */
#pragma once

#include "mapping/event.h"

struct filter_line {
	struct number number;
	bool is_prefix;
};

struct filter {
	event_set events;	   /* 0 is all */
	struct filter_line *lines; /* none is all */
	size_t line_count;
	struct numbering numbering;
	bool warned;
};

/* Returns NULL, or why `text` is no number or prefix. The list belongs to `ctx`. */
const char *filter_add_line(void *ctx, struct filter *filter, const char *text);
/* Call it once the lines and the numbering are set. */
void filter_prepare(struct filter *filter);

bool filter_is_set(const struct filter *filter);
bool filter_passes_type(const struct filter *filter, enum event_type type);
/* Warns once of a line that misses only by its form. */
bool filter_passes_line(struct filter *filter, const struct number *line);
