/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/sim/report.h"

#include <inttypes.h>
#include <string.h>

#include <jansson.h>

#include <osmocom/core/talloc.h>

#include "gw/tool/command.h"
#include "gw/tool/sim/latency.h"
#include "gw/tool/sim/sim.h"

#define JSON_FLAGS (JSON_COMPACT | JSON_REAL_PRECISION(10))

static const char *const kind_names[] = {
	[INSTRUCTION_ARM] = "arm",
	[INSTRUCTION_RESET_TIMER] = "reset-timer",
	[INSTRUCTION_ACTIVITY_TEST] = "activity-test",
	[INSTRUCTION_OTHER] = "other",
	[INSTRUCTION_CONTINUE] = "continue",
	[INSTRUCTION_RELEASE] = "release",
	[INSTRUCTION_ROUTE] = "route",
	[INSTRUCTION_RESULT] = "result",
	[OUTCOME_ABANDONED] = "abandoned",
	[OUTCOME_ERROR] = "error",
	[OUTCOME_REJECT] = "reject",
	[OUTCOME_ABORT] = "abort",
	[OUTCOME_END] = "end",
	[OUTCOME_UNDELIVERED] = "undelivered",
	[OUTCOME_TIMEOUT] = "timeout",
};

static const struct {
	const char *name;
	double percent;
} percentiles[] = { { "p50", 50 }, { "p90", 90 }, { "p99", 99 }, { "p99.9", 99.9 }, { "max", 100 } };

struct report {
	bool json;
	bool each_message;
	int64_t started;
	uint64_t events;
	uint64_t requests;
	uint64_t undecodable;
	uint64_t answers[ARRAY_SIZE(kind_names)];
	struct latency latency;
};

struct instruction instruction_of(const struct disposition *disposition)
{
	static const enum instruction_kind kinds[] = {
		[DISPOSITION_CONTINUE] = INSTRUCTION_CONTINUE,
		[DISPOSITION_RELEASE] = INSTRUCTION_RELEASE,
		[DISPOSITION_ROUTE] = INSTRUCTION_ROUTE,
	};

	return (struct instruction){ .kind = kinds[disposition->action],
				     .number = disposition->number,
				     .cause = disposition->cause };
}

struct report *report_create(void *ctx, bool json, bool each_message)
{
	struct report *report = talloc_zero(ctx, struct report);

	report->json = json;
	report->each_message = each_message;
	return report;
}

void report_start(struct report *report, int64_t now)
{
	report->started = now;
}

static double seconds_since_start(const struct report *report, int64_t now)
{
	return (double)(now - report->started) / SECOND;
}

static void print_value(const json_t *value)
{
	const json_t *item;
	size_t i;

	if (json_is_string(value))
		fputs(json_string_value(value), stdout);
	else if (!json_is_array(value))
		json_dumpf(value, stdout, JSON_FLAGS | JSON_ENCODE_ANY);
	json_array_foreach(value, i, item)
		printf("%s%s", i ? "," : "", json_string_value(item));
}

/* For people, the first of the facts goes by its value alone. */
static void print_facts(json_t *facts)
{
	const char *key, *first = json_object_iter_key(json_object_iter(facts));
	json_t *value;

	json_object_foreach(facts, key, value) {
		if (key != first)
			printf("  %s ", key);
		print_value(value);
	}
	putchar('\n');
}

/* Takes `facts` over. `scene` is NULL for the HLR. */
static void print_line(const struct report *report, int64_t now, const struct scene *scene, const struct number *line,
		       json_t *facts)
{
	const struct timespec time = { now / SECOND, now % SECOND * 1000 };
	const char *protocol = scene ? scene->plot->dialect->name : "map";
	char text[EVENT_TIME_SIZE];
	json_t *object;

	if (report->json) {
		object = json_pack("{ss so* ss ss}", "time", event_time_format(text, &time), "call",
				   scene ? json_integer((json_int_t)scene->serial) : NULL, "protocol", protocol, "line",
				   line->text);
		json_object_update(object, facts);
		json_dumpf(object, stdout, JSON_FLAGS);
		putchar('\n');
		json_decref(object);
	} else {
		snprintf(text, sizeof(text), scene ? "call %" PRIu64 : "HLR", scene ? scene->serial : 0);
		printf("%8.3f  %-8s %-4s %s  %s ", seconds_since_start(report, now), text, protocol, line->text,
		       json_object_get(facts, "sent") ? "->" : "<-");
		print_facts(facts);
	}
	json_decref(facts);
}

void report_signal(struct report *report, const struct scene *scene, int64_t now)
{
	bool is_request = scene->mode == STEP_REQUEST;

	report->events++;
	report->requests += is_request;
	if (report->each_message)
		print_line(report, now, scene, &scene->line,
			   json_pack("{ss ss ss*}", "sent", event_name(scene->step->event), "as",
				     is_request ? "request" : "notification", "scenario",
				     scene_is_first_step(scene) ? scene->plot->scenario : NULL));
}

/* These give NULL for what is not given, which json_pack() then leaves out. */
static json_t *event_list(event_set events)
{
	json_t *list = events ? json_array() : NULL;

	for (enum event_type type = EVENT_NONE + 1; type < EVENT_TYPE_END; type++)
		if (event_in(type, events))
			json_array_append_new(list, json_string(event_name(type)));
	return list;
}

static json_t *integer(json_int_t value)
{
	return value ? json_integer(value) : NULL;
}

static json_t *text(const char *value)
{
	return value && *value ? json_string(value) : NULL;
}

void report_instruction(struct report *report, const struct scene *scene, const struct instruction *instruction,
			const int64_t *asked)
{
	enum instruction_kind kind = instruction->kind;
	int64_t now = sim_now();

	if (asked)
		report->answers[kind]++;
	if (asked && kind < OUTCOME_ABANDONED)
		latency_add(&report->latency, now - *asked);
	if (!report->each_message)
		return;
	print_line(report, now, scene, &scene->line,
		   json_pack("{ss so* so* so* so* so* so* so* so* ss* so*}",
			     kind < OUTCOME_ABANDONED ? "instruction" : "outcome", kind_names[kind], "notify",
			     event_list(instruction->armed.notify), "request", event_list(instruction->armed.request),
			     "disarm", event_list(instruction->disarmed), "number", text(instruction->number.text),
			     "cause", integer(instruction->cause), "seconds", integer(instruction->seconds), "code",
			     integer(instruction->code), "calling_name", text(instruction->calling_name), "at",
			     asked ? event_name(scene->step->event) : NULL, "ms",
			     asked ? json_real((double)(now - *asked) / MSEC) : NULL));
}

void report_hlr(struct report *report, const char *request, const struct number *line, const char *answer)
{
	if (report->each_message)
		print_line(report, sim_now(), NULL, line, json_pack("{ss ss}", "hlr", request, "answer", answer));
}

void report_undecodable(struct report *report, const char *why)
{
	report->undecodable++;
	command_warn("cannot read what the far end sent: %s", why);
}

static double percentile_ms(const struct report *report, size_t index)
{
	return (double)latency_percentile(&report->latency, percentiles[index].percent) / MSEC;
}

static void print_json_summary(const struct report *report, uint64_t calls, double seconds)
{
	json_t *answers = json_object(), *times = report->latency.count ? json_object() : NULL, *summary;

	for (size_t kind = 0; kind < ARRAY_SIZE(kind_names); kind++)
		if (report->answers[kind])
			json_object_set_new(answers, kind_names[kind], json_integer((json_int_t)report->answers[kind]));
	for (size_t i = 0; times && i < ARRAY_SIZE(percentiles); i++)
		json_object_set_new(times, percentiles[i].name, json_real(percentile_ms(report, i)));
	summary = json_pack("{sI sf sI sI sI sI so so*}", "calls", (json_int_t)calls, "seconds", seconds, "events",
			    (json_int_t)report->events, "requests", (json_int_t)report->requests, "answered",
			    (json_int_t)report->latency.count, "failed", (json_int_t)report_failures(report), "answers",
			    answers, "answer_ms", times);
	json_dumpf(summary, stdout, JSON_FLAGS);
	putchar('\n');
	json_decref(summary);
}

void report_summary(const struct report *report, uint64_t calls)
{
	double seconds = seconds_since_start(report, sim_now());

	if (report->json) {
		print_json_summary(report, calls, seconds);
		return;
	}
	printf("%" PRIu64 " call%s in %.1f s; %" PRIu64 " of %" PRIu64 " requests answered", calls,
	       calls == 1 ? "" : "s", seconds, report->latency.count, report->requests);
	for (size_t kind = 0; kind < ARRAY_SIZE(kind_names); kind++)
		if (report->answers[kind])
			printf(", %" PRIu64 " %s", report->answers[kind], kind_names[kind]);
	for (size_t i = 0; report->latency.count && i < ARRAY_SIZE(percentiles); i++)
		printf("%s %s %.2f", i ? "," : "\nanswer time in ms:", percentiles[i].name, percentile_ms(report, i));
	putchar('\n');
}

uint64_t report_failures(const struct report *report)
{
	uint64_t failures = report->undecodable;

	for (size_t kind = OUTCOME_ABANDONED + 1; kind < ARRAY_SIZE(kind_names); kind++)
		failures += report->answers[kind];
	return failures;
}

uint64_t report_events(const struct report *report)
{
	return report->events;
}
