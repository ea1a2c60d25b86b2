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
