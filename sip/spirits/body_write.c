/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Bodies are written as text, so that a queued event is ready to be joined to any batch. */
#include "sip/spirits/body.h"

void spirits_write_opening(struct text *out)
{
	text_add(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
		      "<spirits-event xmlns=\"" SPIRITS_NAMESPACE "\" xmlns:gw=\"" SPIRITS_EXT_NAMESPACE "\">\n");
}

void spirits_write_closing(struct text *out)
{
	text_add(out, "</spirits-event>\n");
}

static void write_parameter(struct text *out, const char *name, const char *value)
{
	text_join(out, "  <", name, ">");
	text_add_xml(out, value[0] ? value : "unknown");
	text_join(out, "</", name, ">\n");
}

static const char *caller_of(const struct event *event)
{
	return event->calling_restricted && !number_equal(&event->calling, &event->line) ? "anonymous"
											 : event->calling.text;
}

void spirits_write_event(struct text *out, const struct event *event, const struct spirits_view *view)
{
	bool originating = event_in(event->type, EVENTS_ORIGINATING);
	unsigned int params = event_params(event->type);

	if (event_in(event->type, EVENTS_CALL))
		text_join(out, " <Event type=\"INDPs\" name=\"", event_name(event->type),
			  view->request ? "\" mode=\"R\">\n" : "\" mode=\"N\">\n");
	else
		text_join(out, " <Event type=\"userprof\" name=\"", event_name(event->type), "\">\n");
	/* In the schema's order. */
	if (params & EVENT_PARAM_CALLED)
		write_parameter(out, "CalledPartyNumber", originating ? event->called.text : view->line);
	if (params & EVENT_PARAM_CALLING)
		write_parameter(out, "CallingPartyNumber", originating ? view->line : caller_of(event));
	if (params & EVENT_PARAM_DIALLED)
		write_parameter(out, "DialledDigits", event->dialled.text);
	if (params & EVENT_PARAM_CELL)
		write_parameter(out, "Cell-ID", event->cell);
	if (params & EVENT_PARAM_CAUSE)
		write_parameter(out, "Cause", event_cause_name(event->cause ?: CAUSE_BUSY));
	text_add(out, " </Event>\n");
}

static void write_attribute(struct text *out, const char *name, const char *value)
{
	if (!value)
		return;
	text_join(out, " ", name, "=\"");
	text_add_xml(out, value);
	text_add(out, "\"");
}

void spirits_write_detail(struct text *out, const struct event *event)
{
	char time[EVENT_TIME_SIZE];

	text_add(out, " <gw:Detail");
	write_attribute(out, "time", event_time_format(time, &event->time));
	write_attribute(out, "protocol", event_protocol_name(event->protocol));
	if (event->call) {
		text_add(out, " call=\"");
		text_add_decimal(out, event->call);
		text_add(out, "\"");
	}
	write_attribute(out, "trigger", event->trigger);
	write_attribute(out, "dp-type", dp_type_name(event->dp_type));
	text_add(out, "/>\n");
}

void spirits_write_body(struct text *out, const struct event *event, const struct spirits_view *view)
{
	spirits_write_opening(out);
	spirits_write_event(out, event, view);
	spirits_write_detail(out, event);
	spirits_write_closing(out);
}
