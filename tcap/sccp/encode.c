/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/sccp/encode.h"

#include <errno.h>
#include <string.h>

#include <osmocom/core/bits.h>

#include "tcap/sccp/address.h"
#include "tcap/sccp/protocol.h"

#define HOP_COUNTER 15
#define LONG_LABEL_EXTRA 3 /* octets by which other routing labels can exceed ITU's */
/* What a message holds besides addresses and data: the fixed part, the pointers and three lengths. */
#define UDT_OVERHEAD (2 + 3 + 3)
#define XUDT_OVERHEAD (3 + 4 + 3)
#define SEGMENT_OVERHEAD (XUDT_OVERHEAD + 2 + SCCP_SEGMENTATION_LEN + 1)

struct encoder {
	uint8_t called[SCCP_ADDR_MAX];
	uint8_t calling[SCCP_ADDR_MAX];
	int called_len;
	int calling_len;
	size_t room; /* for overhead and data */
	sccp_emit_cb *emit;
	void *priv;
};

static uint8_t *put_part(uint8_t *pointer, uint8_t *at, const uint8_t *value, size_t len)
{
	*pointer = at - pointer;
	*at++ = len;
	return mempcpy(at, value, len);
}

static int emit_message(const struct encoder *e, uint8_t type, uint8_t handling, const uint8_t *data, size_t len,
			const uint8_t *segmentation)
{
	uint8_t message[SCCP_MESSAGE_MAX] = { type, handling, HOP_COUNTER };
	bool extended = type >= SCCP_XUDT;
	uint8_t *pointers = message + (extended ? 3 : 2);
	uint8_t *at = pointers + (extended ? 4 : 3);

	at = put_part(pointers, at, e->called, e->called_len);
	at = put_part(pointers + 1, at, e->calling, e->calling_len);
	at = put_part(pointers + 2, at, data, len);
	if (segmentation) {
		pointers[3] = at - (pointers + 3);
		*at++ = SCCP_SEGMENTATION;
		*at++ = SCCP_SEGMENTATION_LEN;
		at = mempcpy(at, segmentation, SCCP_SEGMENTATION_LEN);
		*at++ = SCCP_END_OF_OPTIONAL;
	}
	return e->emit(e->priv, message, at - message);
}

/* Q.714 4.1.1.2: segments are about equal, travel in class 1, and only the first asks to be returned. */
static int emit_segments(const struct encoder *e, const struct sccp_unitdata *unitdata, uint32_t reference)
{
	size_t most = e->room - SEGMENT_OVERHEAD;
	size_t count = (unitdata->len + most - 1) / most;
	size_t size = (unitdata->len + count - 1) / count;
	uint8_t segmentation[SCCP_SEGMENTATION_LEN];
	int rc = 0;

	if (count > SCCP_SEGMENTS_MAX)
		return -EMSGSIZE;
	osmo_store32le_ext(reference, segmentation + 1, 3);
	for (size_t i = 0; i < count && rc >= 0; i++) {
		uint8_t handling = 1 | (!i && unitdata->return_on_error ? SCCP_RETURN_ON_ERROR : 0);

		segmentation[0] = (i ? 0 : SCCP_SEGMENT_FIRST) | (unitdata->protocol_class ? SCCP_SEGMENT_CLASS_1 : 0) |
				  (count - 1 - i);
		rc = emit_message(e, SCCP_XUDT, handling, unitdata->data + i * size,
				  OSMO_MIN(size, unitdata->len - i * size), segmentation);
	}
	return rc;
}

static size_t room_for_data(const struct encoder *e, size_t overhead)
{
	return OSMO_MIN(e->room - overhead, (size_t)UINT8_MAX);
}

int sccp_encode(const struct sccp_unitdata *unitdata, uint32_t reference, sccp_emit_cb *emit, void *priv)
{
	struct encoder e = { .emit = emit, .priv = priv };

	e.called_len = sccp_addr_encode(e.called, unitdata->variant, &unitdata->called);
	e.calling_len = sccp_addr_encode(e.calling, unitdata->variant, &unitdata->calling);
	if (e.called_len < 0 || e.calling_len < 0 || !unitdata->len)
		return -EINVAL;
	e.room =
		SCCP_MESSAGE_MAX - (unitdata->variant == SS7_ITU ? 0 : LONG_LABEL_EXTRA) - e.called_len - e.calling_len;
	if (unitdata->returned) {
		size_t room = room_for_data(&e, unitdata->extended ? XUDT_OVERHEAD : UDT_OVERHEAD);

		return emit_message(&e, unitdata->extended ? SCCP_XUDTS : SCCP_UDTS, unitdata->return_cause,
				    unitdata->data, OSMO_MIN(unitdata->len, room), NULL);
	}
	if (unitdata->len > room_for_data(&e, UDT_OVERHEAD))
		return emit_segments(&e, unitdata, reference);
	return emit_message(&e, SCCP_UDT,
			    unitdata->protocol_class | (unitdata->return_on_error ? SCCP_RETURN_ON_ERROR : 0),
			    unitdata->data, unitdata->len, NULL);
}
