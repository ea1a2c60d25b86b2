/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What sofia's listening sockets lack: a bound on what one connection buffers, keep-alives, and a limit on
 * connections that have not said anything yet. Sofia has no accessor for the sockets, so we find them. */
#pragma once

#include "sip/stack/transport/listener.h"

struct sip_stack;

/* All zeros at first. */
struct gate {
	int cursor;
	int64_t next_eviction;
};

/* Sets `listener->fd`, and the options that its connections inherit. */
bool gate_attach(struct listener *listener);
/* Call before sofia may accept. Once the process has half of its descriptors open, it closes connections that have
 * stayed mute; with all of them open, it turns callers away. */
void gate_guard(struct gate *gate, struct sip_stack *stack);
