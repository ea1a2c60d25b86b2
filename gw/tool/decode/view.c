/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/decode/view.h"

#include <inttypes.h>

#include "gw/tool/command.h"
#include "gw/tool/decode/event_table.h"
#include "gw/tool/decode/print.h"
#include "gw/tool/decode/progress.h"
#include "gw/tool/decode/story.h"
#include "gw/tool/inspect/event_json.h"

static void print_json_event(const struct event *event)
{
	char text[EVENT_JSON_SIZE];
	size_t len = event_json(text, event);

	text[len++] = '\n';
	fwrite_unlocked(text, 1, len, stdout);
}

static struct verdict on_event(void *priv, const struct event *event)
{
	struct view *view = priv;
	struct filter *filter = &view->options->filter;
	bool wanted = filter_passes_type(filter, event->type) && filter_passes_line(filter, &event->line);

	view->totals.events++;
	view->totals.shown += wanted;
	if (view->stories)
		stories_event(view->stories, event, wanted);
	else if (wanted && view->table)
		event_table_add(view->table, event);
	else if (wanted)
		print_json_event(event);
	return (struct verdict){ 0 };
}

static enum row_detail detail_of(const struct view *view)
{
	return view->options->view == VIEW_LADDER ? ROW_BRIEF : ROW_PARAMETERS;
}

static void on_message(void *priv, const struct mapper_msg *msg)
{
	struct view *view = priv;

	stories_message(view->stories, msg->ind, rows_of_message(msg, detail_of(view)));
}

static void on_foreign(void *priv, const struct tcap_indication *ind)
{
	struct view *view = priv;

	stories_message(view->stories, ind, rows_of_tcap(ind->unit, ind->msg, detail_of(view)));
}

static void on_call_end(void *priv, const struct call_end *end)
{
	stories_call_end(((struct view *)priv)->stories, end);
}

static void tell_operations(void *priv, json_t *rows)
{
	struct view *view = priv;
	json_t *row;
	size_t i;

	json_array_foreach(rows, i, row) {
		if (!filter_passes_type(&view->options->filter, event_by_name(row_text(row, "event") ?: "")))
			continue;
		if (view->options->json) {
			print_json(row);
			continue;
		}
		print_operation(row, view->last_row);
		json_decref(view->last_row);
		view->last_row = json_incref(row);
	}
}

static void tell_ladder(__attribute__((unused)) void *priv, json_t *rows)
{
	print_ladder(rows);
}

struct mapper_hooks view_init(void *ctx, struct view *view, struct decode_options *options)
{
	struct mapper_hooks hooks = { .event = on_event, .problem = view_problem, .priv = view };
	const struct stories_config stories = {
		.all_wanted = !filter_is_set(&options->filter),
		.at_once = options->view == VIEW_OPERATIONS,
		.tell = options->view == VIEW_OPERATIONS ? tell_operations : tell_ladder,
		.priv = view,
	};

	*view = (struct view){ .options = options };
	if (options->view == VIEW_EVENTS) {
		view->table = options->json ? NULL : event_table_create(ctx);
		return hooks;
	}
	view->stories = stories_create(ctx, &stories);
	hooks.message = on_message;
	hooks.foreign = on_foreign;
	hooks.call_end = on_call_end;
	return hooks;
}

void view_settle(struct view *view, int64_t now)
{
	if (view->stories)
		stories_settle(view->stories, now);
}

void view_problem(void *priv, const struct ss7_stamp *stamp, const char *why)
{
	const struct view *view = priv;

	if (view->options->quiet)
		return;
	progress_clear();
	command_warn("%s: frame %" PRIu64 ": %s", view->path, stamp->frame, why);
}

void view_flush(struct view *view)
{
	if (view->table)
		event_table_flush(view->table);
	fflush(stdout);
}

void view_finish(struct view *view)
{
	if (view->stories)
		stories_finish(view->stories);
	json_decref(view->last_row);
	view_flush(view);
}
