/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The daemon's notifier, and what it hands back to the mapper. */
#pragma once

#include "gw/gateway.h"

extern const struct gateway_part notifier_part;
