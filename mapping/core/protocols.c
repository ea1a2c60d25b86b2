/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The protocols that the mapper knows. */
#include "mapping/protocol.h"

static const struct protocol *const protocols[PROTOCOL_END] = {
	[PROTOCOL_NONE] = NULL,
};

const struct protocol *protocol_get(enum event_protocol id)
{
	return protocols[id];
}
