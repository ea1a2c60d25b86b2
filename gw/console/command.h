/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The console's own commands: those that look at the running gateway, or act on it. Each runs as a chore. */
#pragma once

#include "gw/gateway.h"
#include "mapping/number.h"

#define CONSOLE_PAGE 50 /* rows */

struct vty;

/* One use of a command, and a talloc context for as long. */
struct console_call {
	struct gateway *gateway;
	struct vty *vty;
	int argc;
	const char **argv;
};

struct console_command {
	const char *syntax;
	const char *help; /* a line for each word */
	/* Returns NULL, or why it could not be done. */
	const char *(*run)(struct console_call *call);
	bool privileged; /* only after `enable` */
};

/* Each ends in a row of zeros. */
extern const struct console_command console_signalling_commands[];
extern const struct console_command console_subscription_commands[];
extern const struct console_command console_call_waiting_commands[];
extern const struct console_command console_counter_commands[];
extern const struct console_command console_trace_commands[];

/* Prints one line, with anything that a terminal would obey made harmless. */
void console_print(struct vty *vty, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Reads the number that the first `count` arguments spell, in its normal form. Returns NULL or the cause. */
const char *console_number(const struct console_call *call, int count, struct number *number);

/* The page, from 1, that the optional argument at `index` asks for. */
size_t console_page(const struct console_call *call, int index);
/* The closing line of a listing. */
void console_print_total(const struct console_call *call, size_t total, size_t page, const char *noun);
