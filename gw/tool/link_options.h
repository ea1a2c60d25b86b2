/* SPDX-License-Identifier: GPL-3.0-or-later */
/* For the commands that connect to an STP: their common options, and bringing the link up and down. */
#pragma once

#include "gw/tool/command.h"
#include "tcap/link/link.h"

enum {
	OPTION_STP = OPTION_LONG_ONLY + 100,
	OPTION_M3UA,
	OPTION_NAME,
	OPTION_LOCAL,
	OPTION_OPC,
	OPTION_DPC,
	OPTION_ROUTING_CONTEXT,
	OPTION_CONNECT_TIMEOUT,
};

/* Rows for a command's table of options. */
/* clang-format off */
#define LINK_OPTIONS \
	{ "stp", OPTION_STP, "ADDRESS[:PORT]", "the STP to connect to; the port is 5000 for IPA and 2905 for M3UA" }, \
	{ "m3ua", OPTION_M3UA, NULL, "use M3UA over SCTP, not IPA over TCP" }, \
	{ "name", OPTION_NAME, "NAME", "our IPA unit name, which is the name of our AS at the STP (default: switch)" }, \
	{ "local", OPTION_LOCAL, "ADDRESS[:PORT]", "connect from this address" }, \
	{ "opc", OPTION_OPC, "PC", "our point code: a number, ITU 3.8.3 or ANSI 8-8-8 (default: 0.0.1)" }, \
	{ "dpc", OPTION_DPC, "PC", "the gateway's point code (default: 0.0.2); over IPA, the STP decides" }, \
	{ "routing-context", OPTION_ROUTING_CONTEXT, "N", "our M3UA routing context" }, \
	{ "connect-timeout", OPTION_CONNECT_TIMEOUT, "TIME", "how long to wait for the link (default: 10s)" }
/* clang-format on */

struct link_options {
	struct mtp_definition mtp; /* remote_host is NULL until --stp is given */
	int64_t timeout;
};

void link_options_init(struct link_options *options);

/* Takes the current option if `id` is one of LINK_OPTIONS. Text is kept under `ctx`. */
bool link_options_take(struct link_options *options, void *ctx, const struct command_line *line, int id);

/* A number, 3.8.3 or 8-8-8. */
bool point_code_parse(uint32_t *point_code, const char *text);

/* Opens the link and runs the loop until it is up. Returns NULL, having said why, if it does not come up in time. */
struct link *link_options_connect(void *ctx, const struct link_options *options, const struct link_hooks *hooks);

/* Runs the loop until the STP has read all that was sent, and frees the link. False, having said why, if it has not. */
bool link_options_disconnect(struct link *link, const struct link_options *options);

/* Runs the loop once, waiting no later than `deadline` on clock_now(). */
void link_loop_step(int64_t deadline);
