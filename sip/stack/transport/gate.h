/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What sofia's listening sockets lack: a bound on what one connection buffers, keep-alives, and a limit on
 * connections that have not said anything yet. Sofia has no accessor for the sockets, so we find them. */
#pragma once

#include "sip/stack/transport/listener.h"

struct sip_stack;

/* Sets `listener->fd`, and the options that its connections inherit. */
bool gate_attach(struct listener *listener);
/* Call before sofia may accept: turns callers away while the process has too many descriptors open. */
void gate_guard(struct sip_stack *stack);
