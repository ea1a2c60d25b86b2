/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/capture/capture.h"

#include <talloc.h>

#include <osmocom/core/rate_ctr.h>

#include "tcap/capture/file.h"
#include "tcap/capture/layer/packet.h"

#define LAST_SECOND INT64_C(253402300799) /* of the year 9999, where RFC 3339 ends */
#define CLOCK_END (INT64_MAX / 2)
/* Long enough to end every call. A gap of years between two captures must not also make us forget every mobile. */
#define LONGEST_GAP (25 * HOUR)
#define JITTER (2 * SECOND) /* frames out of order by less than this do not mean that the clock was set back */

/* Turns the frames' times, which may step back, into a clock that does not. */
struct clock {
	int64_t latest; /* the frame time that `now` stands for */
	/* Where the time stood before it stepped back. Probes whose clocks differ take turns in a merged file. */
	int64_t before_step;
	int64_t now_at_step;
};

struct capture {
	struct layers layers;
	struct file file;
	struct clock clock;
};

static int64_t clock_advance(struct clock *clock, int64_t now, int64_t time)
{
	if (time < clock->latest - JITTER) {
		if (!clock->before_step) {
			clock->before_step = clock->latest;
			clock->now_at_step = now;
		}
	} else if (clock->before_step && time >= clock->before_step) {
		now = OSMO_MAX(now, clock->now_at_step + OSMO_MIN(time - clock->before_step, LONGEST_GAP));
		clock->before_step = 0;
	} else if (time > clock->latest) {
		now += OSMO_MIN(time - clock->latest, LONGEST_GAP);
	} else {
		return now;
	}
	clock->latest = time;
	return OSMO_MIN(now, CLOCK_END);
}

static void frame_begin(struct capture *capture, struct timespec time)
{
	struct layers *layers = &capture->layers;

	if (time.tv_sec < 0 || time.tv_sec > LAST_SECOND)
		time = layers->stamp.time;
	layers->stamp.now =
		clock_advance(&capture->clock, layers->stamp.now, time.tv_sec * SECOND + time.tv_nsec / 1000);
	layers->stamp.time = time;
	layers->stamp.frame++;
	rate_ctr_inc2(layers->counters, CAPTURE_CTR_FRAMES);
	if (layers->config.clock)
		layers->config.clock(layers->config.priv, &layers->stamp);
	layers_expire(layers);
}

void capture_frame(struct capture *capture, const struct capture_frame *frame)
{
	struct layers *layers = &capture->layers;
	struct packet packet = { .layers = layers, .frame = frame, .channel = frame->interface };
	layer_fn *read = link_layer_find(frame->link_type);

	frame_begin(capture, frame->time);
	if (read) {
		read(&packet, frame->data, frame->len);
	} else if (layers->reported_link_type == frame->link_type) {
		packet_count(&packet, CAPTURE_IGNORED_LINK_TYPE);
	} else {
		layers->reported_link_type = frame->link_type;
		layers_report(layers, &layers->stamp, CAPTURE_IGNORED_LINK_TYPE,
			      "link type %d is not supported; all its frames are ignored", frame->link_type);
	}
}

bool capture_knows_link_type(int link_type)
{
	return link_layer_find(link_type);
}

static void record_read(void *priv, const struct capture_frame *frame)
{
	struct capture *capture = priv;

	capture->layers.stamp.frame = capture->file.frames - 1;
	if (frame) {
		capture_frame(capture, frame);
	} else {
		frame_begin(capture, capture->layers.stamp.time);
		rate_ctr_inc2(capture->layers.counters, CAPTURE_IGNORED_NOT_SS7);
	}
}

struct capture *capture_alloc(void *ctx, const struct capture_config *config)
{
	struct capture *capture = talloc_zero(ctx, struct capture);

	OSMO_ASSERT(capture);
	layers_init(&capture->layers, capture, config);
	capture->file = (struct file){ .ctx = capture, .record = record_read, .priv = capture };
	return capture;
}

int capture_feed(struct capture *capture, const uint8_t *data, size_t len)
{
	return file_feed(&capture->file, data, len);
}

enum capture_end capture_end_file(struct capture *capture)
{
	capture->clock.before_step = 0;
	return file_end(&capture->file);
}

const char *capture_error(const struct capture *capture)
{
	return capture->file.error;
}

void capture_finish(struct capture *capture)
{
	layers_flush(&capture->layers);
}

static layer_fn *const message_layers[] = {
	[CAPTURE_ETHERNET] = ethernet_read, [CAPTURE_IP] = ip_read,	[CAPTURE_SCTP] = sctp_read,
	[CAPTURE_SIGTRAN] = sigtran_read,   [CAPTURE_IPA] = ipa_read,	[CAPTURE_MTP2] = mtp2_read,
	[CAPTURE_MTP3] = mtp3_read,	    [CAPTURE_SCCP] = sccp_read,
};

void capture_message(struct capture *capture, enum capture_layer layer, const uint8_t *data, size_t len)
{
	struct packet packet = { .layers = &capture->layers };

	frame_begin(capture, capture->layers.stamp.time);
	message_layers[layer](&packet, data, len);
}

static void discard(__attribute__((unused)) void *priv, __attribute__((unused)) const struct sccp_unitdata *unitdata)
{
}

static bool yields_sccp(enum capture_layer layer, const uint8_t *data, size_t len)
{
	struct capture *trial = capture_alloc(NULL, &(struct capture_config){ .unitdata = discard });
	const struct rate_ctr *counters = trial->layers.counters->ctr;
	bool found;

	capture_message(trial, layer, data, len);
	found = counters[CAPTURE_CTR_MESSAGES].current || counters[CAPTURE_IGNORED_MANAGEMENT].current ||
		trial->layers.sccp_segments.table.count;
	talloc_free(trial);
	return found;
}

bool capture_guess_layer(const uint8_t *data, size_t len, enum capture_layer *layer)
{
	/* Those with the most to check come first. */
	static const enum capture_layer order[] = { CAPTURE_SIGTRAN, CAPTURE_ETHERNET, CAPTURE_IP,   CAPTURE_SCTP,
						    CAPTURE_SCCP,    CAPTURE_IPA,      CAPTURE_MTP3, CAPTURE_MTP2 };

	for (size_t i = 0; i < ARRAY_SIZE(order); i++) {
		*layer = order[i];
		if (yields_sccp(*layer, data, len))
			return true;
	}
	/* A damaged message still deserves the error of its own layer. */
	*layer = len >= 2 && data[0] == 1 && !data[1] ? CAPTURE_SIGTRAN : CAPTURE_SCCP;
	return *layer == CAPTURE_SIGTRAN || (len && sccp_is_connectionless(data[0]));
}
