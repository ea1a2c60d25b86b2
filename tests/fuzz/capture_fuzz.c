/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The capture reader. The first octet picks the way in: a file in chunks, or frames of one layer. */
#include <string.h>
#include <talloc.h>

#include <osmocom/core/bits.h>

#include "tcap/capture/capture.h"
#include "tests/fuzz/fuzz.h"

#define AS_FRAMES 0x80
#define FRAME_HEADER 3 /* seconds since the one before, and a length */

static const int link_types[] = { 1, 113, 276, 0, 101, 104, 139, 140, 141, 142, 248, 252 };

static void on_unitdata(__attribute__((unused)) void *priv, const struct sccp_unitdata *unitdata)
{
	static volatile uint8_t sum;

	OSMO_ASSERT(unitdata->len <= SCCP_DATA_MAX);
	for (size_t i = 0; i < unitdata->len; i++)
		sum += unitdata->data[i];
}

static void on_problem(__attribute__((unused)) void *priv, __attribute__((unused)) const struct ss7_stamp *stamp,
		       const char *cause)
{
	OSMO_ASSERT(*cause);
}

static void on_clock(void *priv, const struct ss7_stamp *stamp)
{
	int64_t *now = priv;

	OSMO_ASSERT(stamp->now >= *now);
	*now = stamp->now;
}

static void feed_file(struct capture *capture, size_t chunk, const uint8_t *data, size_t size)
{
	for (size_t at = 0; at < size; at += chunk)
		capture_feed(capture, data + at, OSMO_MIN(chunk, size - at));
	if (capture_end_file(capture) != CAPTURE_WHOLE)
		OSMO_ASSERT(*capture_error(capture));
}

/* Each frame gets a buffer of its own size, so that a read past its end shows. */
static void feed_frames(struct capture *capture, int link_type, const uint8_t *data, size_t size)
{
	struct capture_frame frame = { .link_type = link_type };

	while (size > FRAME_HEADER) {
		uint8_t *copy;

		frame.time.tv_sec += (int8_t)data[0];
		frame.wire_len = osmo_load16be(data + 1);
		frame.len = OSMO_MIN(frame.wire_len, size - FRAME_HEADER);
		copy = malloc(frame.len ? frame.len : 1);
		OSMO_ASSERT(copy);
		frame.data = memcpy(copy, data + FRAME_HEADER, frame.len);
		capture_frame(capture, &frame);
		free(copy);
		data += FRAME_HEADER + frame.len;
		size -= FRAME_HEADER + frame.len;
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	int64_t now = 0;
	struct capture_config config = {
		.unitdata = on_unitdata, .problem = on_problem, .clock = on_clock, .priv = &now
	};
	struct capture *capture;
	enum capture_layer layer;

	if (!size)
		return 0;
	if (data[0] == UINT8_MAX) {
		capture_guess_layer(data + 1, size - 1, &layer);
		return 0;
	}
	capture = capture_alloc(NULL, &config);
	if (data[0] & AS_FRAMES)
		feed_frames(capture, link_types[(data[0] & ~AS_FRAMES) % ARRAY_SIZE(link_types)], data + 1, size - 1);
	else
		feed_file(capture, data[0] ? data[0] : size, data + 1, size - 1);
	capture_finish(capture);
	talloc_free(capture);
	return 0;
}
