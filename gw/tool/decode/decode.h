/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The parts of `spirits decode`. */
#pragma once

#include "gw/tool/decode/filter.h"
#include "gw/tool/inspect/pasted.h"

enum decode_view {
	VIEW_EVENTS,
	VIEW_OPERATIONS,
	VIEW_LADDER,
};

struct decode_options {
	enum decode_view view;
	bool json;
	bool quiet;
	struct filter filter;
	struct mapper_config mapping;
	struct capture_config capture; /* its variant */
	const char *directory;
	/* With --hex. Both may be NULL. */
	const struct layer *layer;
	const char *operation;
};

/* Each returns the exit status. */
int decode_files(void *ctx, struct decode_options *options, char *const *paths, int count);
int decode_hex(void *ctx, struct decode_options *options, const char *text);

struct decode_totals {
	uint64_t events;
	uint64_t shown; /* those that the filter let through */
};

/* Says on standard error what was read, ignored and skipped, from every module's counters. */
void decode_print_summary(const struct decode_totals *totals);
