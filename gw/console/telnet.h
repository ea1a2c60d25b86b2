/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The console's connections. libosmovty accepts them and edits their lines, but would run their commands from inside
 * the loop. Here they wait until the loop has time for chores. */
#pragma once

#include "gw/gateway.h"

/* A talloc object; freeing it closes the port and its connections. NULL if the port cannot be opened. */
struct telnet *telnet_open(struct gateway *gateway, const char *address, int port);

/* Runs what has been typed, as a chore. Returns whether there was anything. */
bool telnet_attend(struct telnet *telnet);
