/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the targets for both TCAPs check: whatever decodes and can be encoded comes back the same. */
#pragma once

#include <string.h>

#include "tcap/message.h"
#include "tests/fuzz/fuzz.h"

static void assert_same_component(const struct tcap_component *a, const struct tcap_component *b)
{
	OSMO_ASSERT(a->type == b->type && a->has_id == b->has_id && (!a->has_id || a->id == b->id));
	if (a->type != TCAP_INVOKE)
		return;
	OSMO_ASSERT(a->code.value == b->code.value && a->parameter.len <= b->parameter.len);
	OSMO_ASSERT(!a->parameter.len || memcmp(a->parameter.data, b->parameter.data, a->parameter.len) == 0);
}

/* We never send what we could not read, a global code, or an ANSI code of more than its two octets. */
static bool is_ours_to_send(const struct tcap_msg *msg)
{
	for (size_t i = 0; i < msg->n_components; i++) {
		const struct tcap_component *component = &msg->components[i];

		if (component->type == TCAP_UNREADABLE || component->code.form == TCAP_CODE_GLOBAL ||
		    (msg->variant == TCAP_ANSI && component->code.value > UINT16_MAX))
			return false;
	}
	return msg->dialogue.pdu != TCAP_UNREADABLE_DIALOGUE;
}

static void check_round_trip(const struct tcap_msg *msg)
{
	struct asn1_bytes encoded = tcap_msg_encode(msg);
	struct tcap_msg again;

	if (!encoded.len)
		return;
	OSMO_ASSERT(!tcap_msg_decode(&again, encoded));
	OSMO_ASSERT(again.variant == msg->variant && again.type == msg->type);
	OSMO_ASSERT(again.otid.value == msg->otid.value && again.dtid.value == msg->dtid.value);
	OSMO_ASSERT(again.n_components == msg->n_components);
	for (size_t i = 0; i < msg->n_components; i++)
		assert_same_component(&msg->components[i], &again.components[i]);
}

/* Returns -1 for the other variant, which keeps it out of this target's corpus. */
static int fuzz_tcap(enum tcap_variant variant, const uint8_t *data, size_t size)
{
	struct asn1_mark mark = asn1_mark();
	char context[TCAP_OID_TEXT_SIZE];
	struct tcap_msg msg;

	if (!tcap_msg_decode(&msg, (struct asn1_bytes){ data, size }) && msg.variant == variant) {
		OSMO_ASSERT(tcap_msg_type_name(&msg));
		if (msg.dialogue.context.len)
			tcap_oid_format(context, &msg.dialogue.context);
		if (is_ours_to_send(&msg))
			check_round_trip(&msg);
	}
	asn1_release(mark);
	return msg.variant == variant ? 0 : -1;
}
