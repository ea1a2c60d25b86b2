/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The parts of the daemon, in the order in which they start: each stands on those before it. */
#include "gw/console/console.h"
#include "gw/gateway.h"
#include "gw/source/source.h"

const struct gateway_part *const gateway_parts[] = {

	NULL,
};
