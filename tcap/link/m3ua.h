/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * Private to the adapter: the M3UA messages that the library cannot be left with. DATA (RFC 4666, 3.3.1) is read here
 * because it aborts on some LUDTs of about 2,000 octets, cannot take longer ones, and refuses stream 0, where
 * osmo-stp 1.6 puts all DATA in broadcast mode.
 */
#pragma once

#include <osmocom/core/msgb.h>

#include "tcap/link/mtp.h"
#include "tcap/sccp/decode.h"

#define M3UA_HEADER 8
#define M3UA_KIND_AT 2	      /* the class, then the type */
#define M3UA_DATA_OVERHEAD 32 /* with a routing context */
#define M3UA_DATA_MAX (SCCP_DATA_MAX + 512)

/* The value, which is empty if there is no whole one. */
struct sccp_part m3ua_parameter(struct sccp_part parameters, uint16_t tag);

/* Returns the length. A routing context of 0 is left out. */
size_t m3ua_data_encode(uint8_t *out, const struct mtp_message *message, uint32_t routing_context,
			uint8_t network_indicator);
/* ASP Active or ASP Inactive without a routing context. A traffic mode of 0 is left out. */
struct msgb *m3ua_asptm_encode(uint8_t type, uint32_t traffic_mode);

/*
 * Reads the socket's next message into `buffer` if it is DATA, and leaves any other to the library. `message` has no
 * data if the DATA is malformed or too long.
 */
bool m3ua_data_read(struct mtp_message *message, uint8_t buffer[M3UA_DATA_MAX], int fd);
