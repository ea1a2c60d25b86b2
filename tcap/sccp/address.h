/* SPDX-License-Identifier: GPL-3.0-or-later */
/* SCCP party addresses (Q.713 3.4, T1.112.3 3.4). */
#pragma once

#include "tcap/sccp/unitdata.h"

#define SCCP_ADDR_MAX (8 + SCCP_GT_MAX_DIGITS / 2) /* octets */

/* Routes on a subsystem at a point code. */
struct sccp_addr sccp_addr_ssn(uint32_t pc, uint8_t ssn);

/* Routes on an international E.164 global title. Digits past SCCP_GT_MAX_DIGITS are cut. */
struct sccp_addr sccp_addr_gt(enum ss7_variant variant, const char *digits, uint8_t ssn);

/* The highest point code that the address's coding can hold. */
uint32_t sccp_addr_pc_max(enum ss7_variant variant, const struct sccp_addr *addr);

/* Returns NULL, or what is wrong with it. */
const char *sccp_addr_decode(struct sccp_addr *addr, enum ss7_variant variant, const uint8_t *data, size_t len);

/* Returns the length, or -EINVAL. */
int sccp_addr_encode(uint8_t out[SCCP_ADDR_MAX], enum ss7_variant variant, const struct sccp_addr *addr);

/* Fills in the digits from `count` BCD nibbles, low one first. False if there are too many. */
bool sccp_addr_set_digits(struct sccp_addr *addr, const uint8_t *bcd, size_t count);
