/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Unitdata to SCCP messages (Q.713, T1.112): one UDT if the data fits, else up to 16 XUDT segments. */
#pragma once

#include "tcap/sccp/unitdata.h"

#define SCCP_MESSAGE_MAX 268 /* what MTP's 272 octets leave after an ITU routing label */

/* Takes one encoded message. A negative errno stops the encoder. */
typedef int sccp_emit_cb(void *priv, const uint8_t *message, size_t len);

/*
 * `reference` names the segments of this message, so it differs from call to call. A returned unitdata becomes one
 * (X)UDTS, cut to fit. Returns 0, -EINVAL for an address or empty data that cannot be coded, -EMSGSIZE, or emit's
 * error.
 */
int sccp_encode(const struct sccp_unitdata *unitdata, uint32_t reference, sccp_emit_cb *emit, void *priv);
