/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One whole connectionless SCCP message: what captures and links hand to TCAP, and what TCAP hands back to send. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#include <osmocom/core/utils.h>

#define SCCP_GT_MAX_DIGITS 32
#define SCCP_DATA_MAX 4096 /* a LUDT holds 3952 octets, and so do 16 XUDT segments */
#define SCCP_SSN_MANAGEMENT 1

/* How point codes and SCCP addresses are coded. It says nothing about the TCAP above. */
enum ss7_variant {
	SS7_ITU,
	SS7_ANSI,
	SS7_JAPAN, /* ITU with 16-bit point codes */
	SS7_CHINA, /* ITU with 24-bit point codes */
};

/* "itu", "ansi", "japan" and "china", for get_value_string() and get_string_value(). */
extern const struct value_string ss7_variant_names[];

/* When and where a message was seen. */
struct ss7_stamp {
	int64_t now;	      /* microseconds on a clock that never goes back; drives every time-out */
	struct timespec time; /* UTC, for people */
	uint64_t frame;	      /* from 1; 0 on a link */
};

struct sccp_addr {
	bool route_on_gt;
	bool national;	/* bit 8 of the address indicator; the ANSI coding always sets it */
	bool itu_coded; /* an international address in an ANSI network */
	bool has_pc;
	bool has_ssn;
	uint8_t ssn;
	uint8_t gti; /* global title indicator, as the variant numbers it; 0 is no title */
	uint8_t translation_type;
	uint8_t numbering_plan;
	bool has_other_scheme; /* an encoding scheme that is not BCD, kept for the answer */
	uint8_t other_scheme;
	uint8_t nature;
	uint32_t pc;
	char digits[SCCP_GT_MAX_DIGITS + 1]; /* 0-9 and a-f, zeroed to the end */
};

struct sccp_unitdata {
	struct ss7_stamp stamp;
	enum ss7_variant variant;
	/* Who can carry an answer back; NULL for what was only overheard. Copied into the answer. */
	void *link;
	/* Captures of SUA and IPA have no MTP routing label: opc and dpc then stand for the two transport addresses. */
	bool has_label;
	uint32_t opc;
	uint32_t dpc;
	uint8_t sls;
	uint8_t protocol_class; /* 0 or 1 */
	bool return_on_error;
	bool returned; /* UDTS, XUDTS or LUDTS */
	uint8_t return_cause;
	bool extended; /* it came in XUDT or LUDT, so a return of it goes in XUDTS */
	struct sccp_addr called;
	struct sccp_addr calling;
	const uint8_t *data; /* borrowed for the length of the call that passes it */
	size_t len;
};
