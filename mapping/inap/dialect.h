/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The versions of INAP and CAP: their application contexts, and the detection points that each one has. */
#pragma once

#include "mapping/event.h"
#include "tcap/message.h"

enum inap_dialect_id {
	INAP_CS1, /* ETSI core INAP */
	INAP_CS1_ITU,
	INAP_CS1_PLUS,
	INAP_CS1_DP,
	INAP_CS2,
	INAP_CS2_DP,
	INAP_CAP1,
	INAP_CAP2,
	INAP_CAP3,
	INAP_CAP4,
	INAP_DIALECT_END,
};

struct inap_dialect {
	enum inap_dialect_id id;
	const char *name;
	enum event_protocol protocol;
	struct tcap_oid context; /* of a call's dialogue, from the switch to the SCF */
	bool dp_specific;	 /* each detection point has an operation of its own */
	event_set triggers;	 /* the events that can begin a dialogue */
	event_set notifies;	 /* those that can be armed as EDP-N */
	event_set interrupts;	 /* those that can be armed as EDP-R */
};

extern const struct inap_dialect inap_dialects[INAP_DIALECT_END];

/* NULL for a context that is neither INAP nor CAP. *for_calls, which may be NULL, tells a switch's dialogue about a
 * call from the version's other contexts (assist, gapping, short messages and so on). */
const struct inap_dialect *inap_dialect_by_context(const struct tcap_oid *context, bool *for_calls);

/* What to assume of a dialogue without a context. */
const struct inap_dialect *inap_dialect_default(enum event_protocol protocol);

/* The dialect of a switch that began its dialogue with this operation, whatever its context says. */
const struct inap_dialect *inap_dialect_shown_by(const struct inap_dialect *assumed, int32_t operation);
