/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The datagrams of the link from an SCP (docs/scp-link.md): one TCAP message each, with at most one component. */
#pragma once

#include "mapping/disposition.h"
#include "tcap/message.h"

#define SCP_VERSION 1
#define SCP_DATAGRAM_MAX 512
#define SCP_INTERVAL_MIN_MS 100
#define SCP_INTERVAL_MAX_MS 3600000
#define SCP_SILENT_INTERVALS 4

enum scp_msg_type {
	/* From the SCP. */
	SCP_BIND,
	SCP_TEST,
	SCP_REQUEST,
	SCP_NOTIFICATION, /* encoded as userAbandon */
	/* From either end. */
	SCP_UNBIND,
	/* From the server. */
	SCP_BIND_RESULT,
	SCP_TEST_RESULT,
	SCP_PENDING,
	SCP_ANSWER,
	SCP_NOTIFICATION_RESULT,
	SCP_REFUSAL,
	SCP_REJECT,
	SCP_CLOSED, /* an End without components, or an Abort */
	/* Decoded only: an invoke or component that calls for a Reject with `problem`. */
	SCP_UNREADABLE,
};

/* These two are numbered as on the wire. */
enum scp_refusal {
	SCP_REFUSED_TERMS, /* the bind's version or interval */
	SCP_REFUSED_UNBOUND,
	SCP_REFUSED_CONGESTION,
};

enum scp_unbind_reason {
	SCP_UNBIND_NORMAL,
	SCP_UNBIND_WRONG_SERVER,
	SCP_UNBIND_SILENCE,
};

/* A call that has met a busy line. */
struct scp_call {
	struct number calling;
	struct number called;
	bool calling_restricted;
	char calling_name[EVENT_NAME_SIZE];
	uint8_t cause; /* Q.850; 0 is none */
};

struct scp_answer {
	bool not_available; /* the line is not online here: cause 63 */
	struct disposition disposition;
};

struct scp_msg {
	enum scp_msg_type type;
	struct tcap_tid tid; /* the SCP chooses it, and the server uses the same */
	int16_t invoke_id;   /* of the SCP's invoke, also in the answer to it */
	union {
		struct {
			long version;
			long interval_ms;
		} bind;
		uint32_t server_id;
		enum scp_unbind_reason reason;
		struct asn1_bytes echo; /* a whole BER value, or empty */
		struct scp_call call;
		struct scp_answer answer;
		enum scp_refusal refusal;
		enum tcap_problem problem;
	};
};

/* Both use the arena (asn1/arena.h). Decoding returns false for a datagram that cannot even be answered. */
bool scp_msg_decode(struct scp_msg *msg, struct asn1_bytes datagram);
struct asn1_bytes scp_msg_encode(const struct scp_msg *msg);
