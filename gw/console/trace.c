/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/console/trace.h"

#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/talloc.h>

#include "gw/console/command.h"
#include "sip/notifier.h"

/* A number's last digits are the same in its national and its international form. */
#define TAIL_DIGITS 8
#define DIALOGUES_FOLLOWED 32
#define COUNTERS_MAX 512

struct trace {
	struct gateway *gateway;
	struct vty *vty;
	struct number line;
	const char *tail;
	uint64_t dialogues[DIALOGUES_FOLLOWED]; /* the serials of the last ones that were about the line */
	size_t dialogue_count;

	/* The message being mapped. */
	const struct sccp_unitdata *unitdata;
	const struct mapper_msg *msg;
	bool relevant;
	bool announced;
	bool explained;			 /* it gave an event, or the reason why not */
	uint64_t counters[COUNTERS_MAX]; /* as they stood before it */
	size_t counter;
};

static void say(void *priv, const char *text)
{
	const struct trace *trace = priv;

	console_print(trace->vty, "trace: %s", text);
}

__attribute__((format(printf, 2, 3))) static void sayf(struct trace *trace, const char *format, ...)
{
	char text[512];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	say(trace, text);
}

/* Looks in the raw octets, as BCD and as text, so that a message that cannot be decoded is found too. */
static bool mentions(const struct sccp_unitdata *unitdata, const char *digits)
{
	char nibbles[2 * SCCP_DATA_MAX];
	size_t len = OSMO_MIN(unitdata->len, SCCP_DATA_MAX);

	for (size_t i = 0; i < len; i++) {
		nibbles[2 * i] = osmo_bcd2char(unitdata->data[i] & 0xf);
		nibbles[2 * i + 1] = osmo_bcd2char(unitdata->data[i] >> 4);
	}
	return len && (memmem(nibbles, 2 * len, digits, strlen(digits)) ||
		       memmem(unitdata->data, len, digits, strlen(digits)));
}

static bool follows(const struct trace *trace, const struct tcap_dialogue *dialogue)
{
	for (size_t i = 0; i < OSMO_MIN(trace->dialogue_count, DIALOGUES_FOLLOWED); i++) {
		if (trace->dialogues[i] == dialogue->serial)
			return true;
	}
	return false;
}

static char *describe_message(void *ctx, const struct mapper_msg *msg)
{
	char *text =
		talloc_asprintf(ctx, "%s %s", event_protocol_name(msg->protocol), tcap_msg_type_name(msg->ind->msg));

	for (size_t i = 0; i < msg->n_components; i++) {
		const struct mapper_component *component = &msg->components[i];

		text = talloc_asprintf_append(text, "%s %s", i ? "," : ":",
					      component->operation ? component->operation->name : "unknown operation");
		if (component->tcap->type != TCAP_INVOKE)
			text = talloc_asprintf_append(text, " %s", tcap_component_type_name(component->tcap->type));
	}
	return text;
}

/* Says what the message is, once. */
static void announce(struct trace *trace)
{
	const struct sccp_unitdata *unitdata = trace->unitdata;
	char *text;

	if (!unitdata || trace->announced)
		return;
	trace->relevant = trace->announced = true;
	text = talloc_strdup(trace, "");
	if (unitdata->stamp.frame)
		text = talloc_asprintf_append(text, "frame %" PRIu64 ", ", unitdata->stamp.frame);
	if (unitdata->has_label)
		text = talloc_asprintf_append(text, "pc %" PRIu32 " to %" PRIu32 ", ", unitdata->opc, unitdata->dpc);
	sayf(trace, "%ssubsystem %u, %s", text, unitdata->called.ssn,
	     trace->msg ? describe_message(text, trace->msg) : "a message with the line's digits");
	talloc_free(text);
	if (trace->msg && !follows(trace, trace->msg->ind->dialogue))
		trace->dialogues[trace->dialogue_count++ % DIALOGUES_FOLLOWED] = trace->msg->ind->dialogue->serial;
}

static int note_counters(struct rate_ctr_group *group, void *priv)
{
	struct trace *trace = priv;

	for (unsigned int i = 0; i < group->desc->num_ctr && trace->counter < COUNTERS_MAX; i++)
		trace->counters[trace->counter++] = group->ctr[i].current;
	return 0;
}

/* Every module counts what it ignores or drops, so the counters that moved say why the message went no further. */
static int explain_by_counters(struct rate_ctr_group *group, void *priv)
{
	struct trace *trace = priv;

	for (unsigned int i = 0; i < group->desc->num_ctr && trace->counter < COUNTERS_MAX; i++) {
		const struct rate_ctr_desc *desc = &group->desc->ctr_desc[i];

		if (group->ctr[i].current == trace->counters[trace->counter++] ||
		    !(osmo_str_startswith(desc->name, "dropped:") || osmo_str_startswith(desc->name, "ignored:")))
			continue;
		sayf(trace, "no event: counted as %s (%s)", desc->name, desc->description);
		trace->explained = true;
	}
	return 0;
}

void trace_begin(struct trace *trace, const struct sccp_unitdata *unitdata)
{
	if (!trace)
		return;
	trace->unitdata = unitdata;
	trace->relevant = mentions(unitdata, trace->tail);
	trace->announced = trace->explained = false;
	trace->counter = 0;
	rate_ctr_for_each_group(note_counters, trace);
}

void trace_end(struct trace *trace)
{
	if (!trace)
		return;
	trace->msg = NULL;
	if (trace->relevant && !trace->explained) {
		announce(trace);
		trace->counter = 0;
		rate_ctr_for_each_group(explain_by_counters, trace);
		if (!trace->explained)
			say(trace, "no event: it reports nothing new that RFC 3910 has a name for");
	}
	trace->unitdata = NULL;
	trace->relevant = false;
}

void trace_message(struct trace *trace, const struct mapper_msg *msg)
{
	if (!trace)
		return;
	trace->msg = msg;
	if (trace->relevant || follows(trace, msg->ind->dialogue))
		announce(trace);
}

void trace_event(struct trace *trace, const struct event *event)
{
	struct number line;

	if (!trace)
		return;
	number_normalise(&line, &event->line, &trace->gateway->boot_config->signalling.numbering);
	if (number_equal(&line, &trace->line)) {
		if (trace->msg)
			announce(trace);
		sayf(trace, "event %s on %s", event_name(event->type), event->line.text);
	} else if (number_differs_in_form(&line, &trace->line)) {
		sayf(trace, "event %s belongs to %s, which is another line unless `numbering` makes the two equal",
		     event_name(event->type), event->line.text);
	} else if (trace->announced && trace->unitdata) {
		sayf(trace, "event %s belongs to another line, %s", event_name(event->type), event->line.text);
	} else {
		return;
	}
	trace->explained = true;
}

void trace_problem(struct trace *trace, const char *why)
{
	if (!trace || !trace->relevant)
		return;
	announce(trace);
	sayf(trace, "skipped: %s", why);
	trace->explained = true;
}

void trace_answer(struct trace *trace, const struct sccp_unitdata *unitdata)
{
	if (trace && trace->relevant)
		sayf(trace, "answered the switch, in %zu octets", unitdata->len);
}

void trace_console_closed(struct trace *trace, const struct vty *vty)
{
	if (trace && trace->vty == vty)
		talloc_free(trace);
}

static int trace_close(struct trace *trace)
{
	notifier_trace(trace->gateway->notifier, NULL, NULL, NULL);
	trace->gateway->trace = NULL;
	return 0;
}

static const char *start_trace(struct console_call *call)
{
	struct gateway *gateway = call->gateway;
	struct number line;
	const char *cause = console_number(call, call->argc, &line);
	struct trace *trace;
	size_t len;

	if (cause)
		return cause;
	if (gateway->trace && gateway->trace->vty != call->vty)
		say(gateway->trace, "stopped, because another console began a trace");
	talloc_free(gateway->trace);
	gateway->trace = trace = talloc(gateway, struct trace);
	*trace = (struct trace){ .gateway = gateway, .vty = call->vty, .line = line };
	len = strlen(line.text);
	trace->tail = trace->line.text + (len > TAIL_DIGITS ? len - TAIL_DIGITS : line.text[0] == '+');
	talloc_set_destructor(trace, trace_close);
	console_print(call->vty, "Tracing %s until `no trace`", line.text);
	notifier_trace(gateway->notifier, &trace->line, say, trace);
	return NULL;
}

static const char *stop_trace(struct console_call *call)
{
	talloc_free(call->gateway->trace);
	return NULL;
}

const struct console_command console_trace_commands[] = {
	{ "trace line .NUMBER", "Say what becomes of each message\nOn one line\nIts number\n", start_trace, true },
	{ "no trace", "Stop\nThe trace\n", stop_trace, true },
	{ 0 },
};
