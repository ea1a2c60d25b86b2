/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The protocols that the mapper knows. */
#include "mapping/inap/protocols.h"
#include "mapping/map/map.h"
#include "mapping/protocol.h"
#include "mapping/win/win.h"

static const struct protocol *const protocols[PROTOCOL_END] = {
	[PROTOCOL_INAP] = &inap_protocol,
	[PROTOCOL_CAP] = &cap_protocol,
	[PROTOCOL_WIN] = &win_protocol,
	[PROTOCOL_MAP] = &map_protocol,
};

const struct protocol *protocol_get(enum event_protocol id)
{
	return protocols[id];
}
