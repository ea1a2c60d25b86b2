/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One SCCP message, in every variant: whatever decodes must encode, and come back the same through reassembly. */
#include <errno.h>
#include <string.h>
#include <talloc.h>

#include "tcap/sccp/encode.h"
#include "tcap/sccp/segments.h"
#include "tests/fuzz/fuzz.h"

struct round_trip {
	const struct sccp_unitdata *sent;
	struct reassembly reassembly;
	int received;
};

static void on_lost(__attribute__((unused)) void *priv, __attribute__((unused)) const struct ss7_stamp *stamp,
		    const char *why)
{
	osmo_panic("our own segments: the message %s\n", why);
}

static void assert_same_address(const struct sccp_addr *a, const struct sccp_addr *b)
{
	OSMO_ASSERT(a->pc == b->pc && a->ssn == b->ssn && a->route_on_gt == b->route_on_gt);
	OSMO_ASSERT(a->gti == b->gti && strcmp(a->digits, b->digits) == 0);
}

static int on_message(void *priv, const uint8_t *message, size_t len)
{
	struct round_trip *trip = priv;
	const struct sccp_unitdata *sent = trip->sent;
	struct sccp_unitdata got = { .variant = sent->variant };
	struct sccp_parts parts;

	OSMO_ASSERT(len <= SCCP_MESSAGE_MAX && !sccp_split(&parts, message, len) && parts.tight);
	OSMO_ASSERT(!sccp_decode(&got, &parts));
	assert_same_address(&got.called, &sent->called);
	assert_same_address(&got.calling, &sent->calling);
	if (parts.segment.present && !sccp_segments_join(&trip->reassembly, &got, &parts.segment))
		return 0;
	OSMO_ASSERT(got.len == sent->len || (sent->returned && got.len < sent->len));
	OSMO_ASSERT(memcmp(got.data, sent->data, got.len) == 0);
	OSMO_ASSERT(got.protocol_class == sent->protocol_class && got.return_on_error == sent->return_on_error);
	trip->received++;
	return 0;
}

static void check_round_trip(const struct sccp_unitdata *unitdata)
{
	struct round_trip trip = { .sent = unitdata };
	void *ctx = talloc_new(NULL);
	int rc;

	reassembly_init(&trip.reassembly, ctx, &(struct reassembly_config){ SCCP_DATA_MAX, on_lost, .priv = NULL });
	rc = sccp_encode(unitdata, 1, on_message, &trip);
	OSMO_ASSERT(rc ? rc == -EMSGSIZE || !unitdata->len : trip.received == 1);
	talloc_free(ctx);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct sccp_unitdata unitdata = { 0 };
	struct sccp_parts parts;

	if (sccp_split(&parts, data, size))
		return 0;
	if (!sccp_decode_any(&unitdata, &parts))
		check_round_trip(&unitdata);
	for (unitdata.variant = SS7_ITU; unitdata.variant <= SS7_CHINA; unitdata.variant++) {
		if (!sccp_decode(&unitdata, &parts))
			check_round_trip(&unitdata);
	}
	return 0;
}
