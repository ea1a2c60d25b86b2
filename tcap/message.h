/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One TCAP message, ITU (Q.773) or ANSI (T1.114), in a form common to both. Arguments stay encoded.
 * What is decoded points into the arena (asn1/arena.h) and into the input. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "asn1/codec.h"

#define TCAP_OID_MAX 24
#define TCAP_OID_TEXT_SIZE 100

enum tcap_variant {
	TCAP_ITU,
	TCAP_ANSI,
};

enum tcap_msg_type {
	TCAP_UNIDIRECTIONAL,
	TCAP_BEGIN,    /* ANSI: query */
	TCAP_CONTINUE, /* ANSI: conversation */
	TCAP_END,      /* ANSI: response */
	TCAP_ABORT,
};

/* A transaction id of 1 to 4 octets; len 0 is none. */
struct tcap_tid {
	uint32_t value;
	uint8_t len;
};

/* An OBJECT IDENTIFIER's contents octets; len 0 is none. */
struct tcap_oid {
	uint8_t len;
	uint8_t octets[TCAP_OID_MAX];
};

#define TCAP_OID(...)                                                                      \
	{                                                                                  \
		.len = sizeof((const uint8_t[]){ __VA_ARGS__ }), .octets = { __VA_ARGS__ } \
	}

enum tcap_component_type {
	TCAP_INVOKE,
	TCAP_RESULT,
	TCAP_ERROR,
	TCAP_REJECT,
	TCAP_UNREADABLE, /* decoded only: `problem` and `fault` say why */
};

enum tcap_code_form {
	TCAP_CODE_NONE,
	TCAP_CODE_LOCAL,  /* ANSI: private */
	TCAP_CODE_GLOBAL, /* an OBJECT IDENTIFIER, which is not kept; ANSI: national */
};

/* An operation or error code. ANSI's operations are family << 8 | specifier. */
struct tcap_code {
	enum tcap_code_form form;
	int32_t value;
};

#define TCAP_LOCAL(code) ((struct tcap_code){ TCAP_CODE_LOCAL, (code) })

/* A Reject's problem, as type << 8 | code. */
enum tcap_problem {
	TCAP_UNRECOGNIZED_COMPONENT = 0x000,
	TCAP_MISTYPED_COMPONENT = 0x001,
	TCAP_UNRECOGNIZED_OPERATION = 0x101,
	TCAP_MISTYPED_PARAMETER = 0x102,
	TCAP_RESULT_UNRECOGNIZED_ID = 0x200,
	TCAP_ERROR_UNRECOGNIZED_ID = 0x300,

	TCAP_ANSI_UNRECOGNIZED_COMPONENT = 0x101,
	TCAP_ANSI_INCORRECT_COMPONENT = 0x102,
	TCAP_ANSI_BADLY_STRUCTURED_COMPONENT = 0x103,
	TCAP_ANSI_UNRECOGNIZED_OPERATION = 0x202,
	TCAP_ANSI_INCORRECT_PARAMETER = 0x203,
	TCAP_ANSI_RESULT_UNRECOGNIZED_ID = 0x301,
	TCAP_ANSI_ERROR_UNRECOGNIZED_ID = 0x401,
};

struct tcap_component {
	enum tcap_component_type type;
	bool not_last;
	/* An invoke's own id; in any other component, the id of the invoke that it answers. */
	bool has_id;
	int16_t id;
	bool has_linked_id; /* ANSI: an invoke's correlation id */
	int16_t linked_id;
	struct tcap_code code; /* the operation (an ITU result has it only beside a parameter), or the error */
	enum tcap_problem problem;
	const char *fault;
	struct asn1_bytes parameter; /* the whole value, with its tag; may be empty */
};

enum tcap_dialogue_pdu {
	TCAP_NO_DIALOGUE,
	TCAP_AARQ,
	TCAP_AARE,
	TCAP_ABRT,
	TCAP_UNREADABLE_DIALOGUE, /* decoded only */
};

#define TCAP_CONTEXT_NOT_SUPPORTED 2 /* an AARE's diagnostic */

/* ITU only. */
struct tcap_dialogue_portion {
	enum tcap_dialogue_pdu pdu;
	struct tcap_oid context;
	bool rejected;
	bool by_provider; /* the source of the diagnostic, or of the abort */
	uint8_t diagnostic;
	struct asn1_bytes user_information; /* its first EXTERNAL, whole */
};

enum tcap_abort_cause {
	TCAP_UNRECOGNIZED_MESSAGE_TYPE = 0,
	TCAP_UNRECOGNIZED_TID = 1,
	TCAP_BADLY_FORMATTED_TRANSACTION = 2,
	TCAP_INCORRECT_TRANSACTION = 3,

	TCAP_ANSI_UNRECOGNIZED_PACKAGE_TYPE = 1,
	TCAP_ANSI_INCORRECT_TRANSACTION = 2,
	TCAP_ANSI_BADLY_STRUCTURED_TRANSACTION = 3,
	TCAP_ANSI_UNASSIGNED_TID = 4,
};

struct tcap_msg {
	enum tcap_variant variant;
	enum tcap_msg_type type;
	bool without_permission; /* ANSI: the receiver may not end the transaction */
	struct tcap_tid otid;
	struct tcap_tid dtid;
	bool p_abort;
	enum tcap_abort_cause abort_cause;
	struct tcap_dialogue_portion dialogue;
	const struct tcap_component *components;
	size_t n_components;
};

/* Whether the bytes start as either TCAP does. SCCP also carries BSSAP, RANAP and its own management. */
bool tcap_msg_plausible(struct asn1_bytes bytes);

/* Returns NULL, or why the transaction portion is unreadable: `msg` then holds the ids that could be made out, and
 * in abort_cause the P-Abort that the fault calls for. A bad dialogue portion or component is marked in place. */
const char *tcap_msg_decode(struct tcap_msg *msg, struct asn1_bytes bytes);

/* An ITU value without its members of the private class, at any depth that traffic has. It is the second try for what
 * does not decode, since a vendor's tag may stand where ASN.1 allows no extension, as in a list. Into the arena. */
struct asn1_bytes tcap_strip_private(struct asn1_bytes bytes);

/* Into the arena. Empty if `msg` has no encoding. */
struct asn1_bytes tcap_msg_encode(const struct tcap_msg *msg);

/* In the variant's own words: "begin" or "query". */
const char *tcap_msg_type_name(const struct tcap_msg *msg);
const char *tcap_component_type_name(enum tcap_component_type type);

static inline bool tcap_tid_equal(struct tcap_tid a, struct tcap_tid b)
{
	return a.len == b.len && a.value == b.value;
}

bool tcap_oid_equal(const struct tcap_oid *a, const struct tcap_oid *b);
bool tcap_oid_starts_with(const struct tcap_oid *oid, const struct tcap_oid *prefix);
/* Dotted. Returns `buf`. */
const char *tcap_oid_format(char buf[TCAP_OID_TEXT_SIZE], const struct tcap_oid *oid);
