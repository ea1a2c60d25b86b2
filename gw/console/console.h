/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The VTY console. */
#pragma once

#include "gw/gateway.h"

#define CONSOLE_PORT 4290

extern const struct gateway_part console_part;
