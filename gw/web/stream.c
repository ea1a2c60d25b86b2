/* SPDX-License-Identifier: GPL-3.0-or-later */
/* An open page: server-sent events, each the whole state of one line, so that a page can miss nothing. */
#include <string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/timer.h>
#include <osmocom/core/utils.h>

#include "gw/web/exchange.h"
#include "gw/web/json.h"

#define HEARTBEAT_S 2 /* a page that has gone is noticed at the second write after that */
#define GATHER (20 * MSEC)
#define SESSION_STREAMS_MOST 8

struct shown_line {
	struct stream *stream;
	struct number number;
	const char *written;
	struct icw_page *page;
	bool changed;
};

/* A talloc child of its request. */
struct stream {
	struct llist_head in_session;
	struct session *session; /* NULL once it is closed */
	struct http_request *request;
	struct osmo_timer_list timer;
	bool gathering;
	size_t line_count;
	struct shown_line lines[PAGE_LINES_MOST];
};

static void on_changed(void *priv)
{
	struct shown_line *line = priv;
	struct stream *stream = line->stream;

	line->changed = true;
	if (!stream->gathering)
		osmo_timer_schedule(&stream->timer, 0, GATHER);
	stream->gathering = true;
}

static void write_line(struct stream *stream, struct shown_line *line)
{
	json_t *state = json_of_line(icw_of(stream->request->gateway->notifier), &line->number, line->written);
	char *text = json_dumps(state, JSON_COMPACT);

	line->changed = false;
	if (text) {
		http_stream_write(stream->request, "data: ");
		http_stream_write(stream->request, text);
		http_stream_write(stream->request, "\n\n");
	}
	free(text);
	json_decref(state);
}

/* One line at a time, so that long logs do not pile up past what HTTP lets a client fall behind. */
static void on_timer(void *priv)
{
	struct stream *stream = priv;

	for (size_t i = 0; i < stream->line_count; i++) {
		struct shown_line *line = &stream->lines[i];

		if (line->changed) {
			write_line(stream, line);
			osmo_timer_schedule(&stream->timer, 0, GATHER);
			return;
		}
	}
	http_stream_write(stream->request, "event: beat\ndata:\n\n");
	session_touch(stream->session);
	stream->gathering = false;
	osmo_timer_schedule(&stream->timer, HEARTBEAT_S, 0);
}

static int stream_detach(struct stream *stream)
{
	for (size_t i = 0; i < stream->line_count; i++)
		TALLOC_FREE(stream->lines[i].page);
	osmo_timer_del(&stream->timer);
	llist_del_init(&stream->in_session);
	stream->session = NULL;
	return 0;
}

static void stream_close(struct stream *stream)
{
	stream_detach(stream);
	http_stream_close(stream->request);
}

void streams_close(struct session *session)
{
	while (!llist_empty(&session->streams))
		stream_close(llist_first_entry(&session->streams, struct stream, in_session));
}

void streams_recheck(struct session *session)
{
	struct stream *stream, *next;

	llist_for_each_entry_safe(stream, next, &session->streams, in_session)
		for (size_t i = 0; stream->session && i < stream->line_count; i++)
			if (!session_controls(session, &stream->lines[i].number))
				stream_close(stream);
}

static bool read_lines(struct stream *stream)
{
	char *rest = talloc_strdup(stream, http_query(stream->request, "lines") ?: "");

	while (rest) {
		struct shown_line *line = &stream->lines[stream->line_count];

		if (stream->line_count == PAGE_LINES_MOST) {
			web_refuse(stream->request, 400,
				   "a page shows at most " OSMO_STRINGIFY_VAL(PAGE_LINES_MOST) " lines");
			return false;
		}
		*line = (struct shown_line){ .stream = stream, .written = strsep(&rest, ",") };
		if (!web_line(stream->request, stream->session, line->written, &line->number))
			return false;
		stream->line_count++;
	}
	return true;
}

void web_events(struct http_request *request)
{
	struct session *session = web_begin_session(request);
	struct stream *stream;

	if (!session)
		return;
	stream = talloc_zero(request, struct stream);
	stream->session = session;
	stream->request = request;
	if (!read_lines(stream))
		return;
	if (llist_count(&session->streams) == SESSION_STREAMS_MOST)
		stream_close(llist_first_entry(&session->streams, struct stream, in_session));
	llist_add_tail(&stream->in_session, &session->streams);
	osmo_timer_setup(&stream->timer, on_timer, stream);
	talloc_set_destructor(stream, stream_detach);
	http_add_header(request, "X-Accel-Buffering", "no");
	http_stream_open(request, "text/event-stream");
	for (size_t i = 0; stream->session && i < stream->line_count; i++) {
		struct shown_line *line = &stream->lines[i];

		line->page = icw_page_open(stream, icw_of(request->gateway->notifier), &line->number, on_changed, line);
		if (!line->page)
			stream_close(stream);
	}
}
