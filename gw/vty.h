/* SPDX-License-Identifier: GPL-3.0-or-later */
/* libosmovty's headers. Include them through this one: their `enum event` would clash with our `struct event`, so it
 * and the member of that name are called vty_event_kind here. */
#pragma once

#define event vty_event_kind
#include <osmocom/vty/buffer.h>
#include <osmocom/vty/command.h>
#include <osmocom/vty/logging.h>
#include <osmocom/vty/telnet_interface.h>
#include <osmocom/vty/vty.h>
#undef event

/* libosmovty exports its table of nodes and its passwords, but declares them in no header. */
extern vector cmdvec;
extern struct host host;

typedef int vty_command_fn(struct cmd_element *element, struct vty *vty, int argc, const char *argv[]);

/* NULL if there is no such node. */
struct cmd_node *vty_node_of(int node);

/* Has `replacement` run for the node's first command whose syntax starts with `words`, and returns what ran before. */
vty_command_fn *vty_replace_command(int node, const char *words, vty_command_fn *replacement);
