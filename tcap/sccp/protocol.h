/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The codes of connectionless SCCP (Q.713), which T1.112 shares. */
#pragma once

enum sccp_type {
	SCCP_UDT = 0x09,
	SCCP_UDTS = 0x0a,
	SCCP_XUDT = 0x11,
	SCCP_XUDTS = 0x12,
	SCCP_LUDT = 0x13,
	SCCP_LUDTS = 0x14,
};

#define SCCP_CLASS_MASK 0x0f
#define SCCP_RETURN_ON_ERROR 0x80

#define SCCP_END_OF_OPTIONAL 0x00
#define SCCP_SEGMENTATION 0x10
#define SCCP_SEGMENTATION_LEN 4
#define SCCP_SEGMENT_FIRST 0x80
#define SCCP_SEGMENT_CLASS_1 0x40
#define SCCP_SEGMENT_REMAINING 0x0f
#define SCCP_SEGMENTS_MAX 16
