/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Bytes as people paste them. */
#pragma once

#include "asn1/codec.h"

/* Reads digits in either case with any spaces, colons, commas, hyphens, 0x and \x, or a dump with offsets from
 * Wireshark, tcpdump or xxd. Returns NULL, or why it is no hex. The bytes and the reason belong to `ctx`. */
const char *hex_parse(void *ctx, struct asn1_bytes *bytes, const char *text);
