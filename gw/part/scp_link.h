/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The UDP link on which SCPs that keep their calls ask about busy lines (docs/scp-link.md). */
#pragma once

#include "gw/gateway.h"
#include "mapping/disposition.h"

extern const struct gateway_part scp_link_part;

/* False if the hold is not of this link. `link` may be NULL. */
bool scp_link_dispose(struct scp_link *link, uint64_t hold, const struct disposition *disposition);
/* How many of the configured peers are bound. `link` may be NULL. */
size_t scp_link_bound_peers(const struct scp_link *link);
