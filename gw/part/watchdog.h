/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Tells systemd that the loop still turns, if the unit has WatchdogSec=. */
#pragma once

#include "gw/gateway.h"

extern const struct gateway_part watchdog_part;
