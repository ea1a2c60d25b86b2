/* SPDX-License-Identifier: GPL-3.0-or-later */
/* SIP over UDP, read and written in batches. Sofia's transport spends several system calls on each datagram, and
 * cannot tell us when the socket is overrun. */
#pragma once

#include "sip/stack/transport/listener.h"

struct datagrams;
struct sip_stack;

#define DATAGRAM_MOST 65507

/* A talloc child of the stack. */
struct datagrams *datagrams_create(struct sip_stack *stack);
/* Returns NULL, or why not. */
const char *datagrams_listen(struct datagrams *datagrams, struct listener *listener);

/* Copies it into the batch. A datagram that cannot be sent is counted, as one lost on the way would not be. */
void datagrams_send(struct datagrams *datagrams, const struct sip_flow *flow, const char *data, size_t len);
void datagrams_flush(struct datagrams *datagrams);

bool datagrams_congested(const struct datagrams *datagrams);
