/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `source capture`: a capture file, a named pipe or standard input. */
#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/timer.h>

#include "gw/part/signalling.h"
#include "gw/source/reader.h"
#include "gw/source/source.h"
#include "mapping/mapper.h"
#include "sip/notifier.h"
#include "tcap/capture/capture.h"
#include "tcap/log.h"

#define PAUSE (2 * MSEC)

struct capture_source {
	struct source *source;
	const char *name;
	struct reader *reader;
	struct capture *capture;
	struct osmo_timer_list resume;
	enum source_state state;
	const char *fault; /* of the file being read, or of the last one */
	bool fed;
	uint64_t frames;      /* in this file */
	int64_t capture_time; /* of the last frame */
	int64_t due;	      /* that frame's time on the signalling clock, at the capture's own pace */
};

/* Frames that come faster than they were taken put the clock forward; slower ones find it already there. */
static void on_clock(void *priv, const struct ss7_stamp *stamp)
{
	struct capture_source *self = priv;
	struct signalling *signalling = self->source->gateway->signalling;
	int64_t now = signalling_now(signalling);

	self->due = self->due ? self->due + stamp->now - self->capture_time : now;
	self->capture_time = stamp->now;
	if (self->frames++ == 0)
		self->due = OSMO_MAX(self->due, now);
	if (self->due > now)
		signalling_skip(signalling, self->due - now);
}

static void on_unitdata(void *priv, const struct sccp_unitdata *unitdata)
{
	const struct capture_source *self = priv;

	source_deliver(self->source, unitdata);
}

static void on_problem(void *priv, const struct ss7_stamp *stamp, const char *cause)
{
	const struct capture_source *self = priv;

	signalling_problem(self->source->gateway->signalling, self->name, stamp, cause);
}

/* A capture can wait, so it goes no faster than its subscribers. */
static void pace(void *priv)
{
	struct capture_source *self = priv;
	bool congested = notifier_congested(self->source->gateway->notifier);

	reader_pause(self->reader, congested);
	if (congested)
		osmo_timer_schedule(&self->resume, 0, PAUSE);
}

static void set_fault(struct capture_source *self, const char *cause)
{
	if (self->fault)
		return;
	self->fault = talloc_strdup(self, cause);
	self->state = SOURCE_DOWN;
	LOGP(DSS7, LOGL_ERROR, "%s: %s\n", self->name, cause);
}

static void on_data(void *priv, const uint8_t *data, size_t len)
{
	struct capture_source *self = priv;

	if (!self->fed) {
		talloc_free((void *)self->fault);
		self->fault = NULL;
		self->state = SOURCE_UP;
		self->fed = true;
	}
	if (capture_feed(self->capture, data, len) < 0)
		set_fault(self, capture_error(self->capture));
	pace(self);
}

static void on_end(void *priv, int error, bool last)
{
	struct capture_source *self = priv;
	struct gateway *gateway = self->source->gateway;
	enum capture_end end = capture_end_file(self->capture);

	if (error)
		set_fault(self, strerror(error));
	else if (end == CAPTURE_CUT_SHORT || (end != CAPTURE_WHOLE && !self->fed))
		LOGP(DSS7, LOGL_NOTICE, "%s: %s\n", self->name, capture_error(self->capture));
	else if (end != CAPTURE_WHOLE)
		set_fault(self, capture_error(self->capture));
	self->state = !last ? SOURCE_UP : self->fault ? SOURCE_DOWN : SOURCE_ENDED;
	if (last) {
		capture_finish(self->capture);
		if (llist_count(&gateway->sources) == 1)
			mapper_flush(gateway->mapper);
	}
	LOGP(DSS7, LOGL_NOTICE, "%s: ended after %" PRIu64 " frames; %s\n", self->name, self->frames,
	     last ? "still serving SIP" : "waiting for the next writer");
	self->frames = 0;
	self->fed = false;
}

static int source_open(struct source *source)
{
	struct capture_source *self = talloc_zero(source, struct capture_source);
	const char *path = source->config->name;

	source->priv = self;
	self->source = source;
	self->name = strcmp(path, "-") == 0 ? "standard input" : path;
	self->state = SOURCE_UP;
	osmo_timer_setup(&self->resume, pace, self);
	self->capture = capture_alloc(self, &(struct capture_config){
						    .unitdata = on_unitdata,
						    .problem = on_problem,
						    .clock = on_clock,
						    .priv = self,
					    });
	self->reader = reader_open(self, path, &(struct reader_hooks){ on_data, on_end, self });
	if (!self->reader)
		return gateway_fail(source->gateway, EXIT_BAD_CONFIG, source->config->line, "source capture %s: %s",
				    path, strerror(errno));
	return 0;
}

static void source_close(struct source *source)
{
	struct capture_source *self = source->priv;

	osmo_timer_del(&self->resume);
}

static enum source_state source_state(const struct source *source)
{
	const struct capture_source *self = source->priv;

	return self->state;
}

static char *source_describe(void *ctx, const struct source *source)
{
	const struct capture_source *self = source->priv;

	if (self->fault)
		return talloc_strdup(ctx, self->fault);
	if (self->fed)
		return talloc_asprintf(ctx, "at frame %" PRIu64, self->frames);
	return talloc_strdup(ctx, self->state == SOURCE_ENDED ? "read to its end" : "waiting for data");
}

const struct source_driver capture_source_driver = {
	.open = source_open,
	.close = source_close,
	.state = source_state,
	.describe = source_describe,
};
