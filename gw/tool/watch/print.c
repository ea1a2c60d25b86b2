/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <ctype.h>

#include <sofia-sip/msg_header.h>
#include <sofia-sip/sip_header.h>
#include <sofia-sip/su_string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "gw/tool/watch/watch.h"

#define CLOCK_AT 11 /* in an RFC 3339 time */
#define CLOCK_LEN 8

/* What a person wants beside the time, the event and the line, and how it is put. */
static const struct {
	const char *key;
	const char *lead;
} phrases[] = {
	{ "calling", "from " }, { "called", "to " },	  { "dialled", "dialled " }, { "cause", "cause " },
	{ "cell", "cell " },	{ "status", "" },	  { "activity", "" },	     { "state", "" },
	{ "direction", "" },	{ "remote", "with " },	  { "reason", "" },	     { "location", "at " },
	{ "note", "note: " },	{ "disposition", "-> " },
};

static const char *const meanings[EVENT_TYPE_END] = {
	[EVENT_OAA] = "call attempt", [EVENT_OCI] = "digits collected", [EVENT_OAI] = "digits analysed",
	[EVENT_OA] = "answered",      [EVENT_OTS] = "ringing",		[EVENT_ONA] = "no answer",
	[EVENT_OCPB] = "busy",	      [EVENT_ORSF] = "no route",	[EVENT_OMC] = "mid-call",
	[EVENT_OAB] = "abandoned",    [EVENT_OD] = "call ended",	[EVENT_TA] = "answered",
	[EVENT_TNA] = "no answer",    [EVENT_TMC] = "mid-call",		[EVENT_TAB] = "abandoned",
	[EVENT_TD] = "call ended",    [EVENT_TAA] = "incoming call",	[EVENT_TFSA] = "ringing",
	[EVENT_TB] = "busy",	      [EVENT_LUSV] = "location update", [EVENT_LUDV] = "moved",
	[EVENT_REG] = "registered",   [EVENT_UNREGMS] = "switched off", [EVENT_UNREGNTWK] = "detached",
};

/* C0 and C1 control characters, but for those in `kept`, become `?`. */
static char *harmless(char *text, const char *kept)
{
	for (unsigned char *c = (unsigned char *)text; *c; c++) {
		if (c[0] == 0xc2 && c[1] >= 0x80 && c[1] < 0xa0)
			c[0] = c[1] = '?';
		if (iscntrl(*c) && !strchr(kept, *c))
			*c = '?';
	}
	return text;
}

const char *printable(void *ctx, const char *text)
{
	return harmless(talloc_strdup(ctx, text), "");
}

static const char *text_of(const json_t *report, const char *key)
{
	return json_string_value(json_object_get(report, key));
}

static void print_row(const struct watch *watch, const json_t *report)
{
	const char *when = text_of(report, "time"), *event = text_of(report, "event") ?: "?";
	const char *line = text_of(report, "line") ?: "?", *meaning = meanings[event_by_name(event)];
	char now[EVENT_TIME_SIZE];
	char *row;

	if (!when || strlen(when) < CLOCK_AT + CLOCK_LEN)
		when = event_time_format(now, &(struct timespec){ .tv_sec = time(NULL) });
	row = talloc_asprintf(watch, "%.*s  %-9s  %-15s", CLOCK_LEN, when + CLOCK_AT, event, line);
	if (meaning)
		row = talloc_asprintf_append(row, "  %-15s", meaning);
	for (size_t i = 0; i < ARRAY_SIZE(phrases); i++) {
		const char *value = text_of(report, phrases[i].key);

		if (value && strcmp(value, line) != 0)
			row = talloc_asprintf_append(row, "  %s%s", phrases[i].lead, value);
	}
	for (size_t len = strlen(row); row[len - 1] == ' ';)
		row[--len] = '\0';
	puts(harmless(row, ""));
	talloc_free(row);
}

void print_report(const struct watch *watch, json_t *report)
{
	if (watch->options.json) {
		json_dumpf(report, stdout, JSON_COMPACT);
		putchar('\n');
	} else {
		print_row(watch, report);
	}
}

void print_notify(const struct watch *watch, const struct sip_request *request, const struct mime_entity *body)
{
	su_home_t home = SU_HOME_INIT(home);
	char *text = talloc_strdup(watch, "\n");

	for (const msg_header_t *header = *msg_chain_head(request->msg); header; header = header->sh_succ) {
		const msg_hclass_t *class = header->sh_class;
		const char *name = class->hc_name ?: "";
		char *value;

		if (class == sip_separator_class || class == sip_payload_class)
			break;
		value = sip_header_as_string(&home, (const sip_header_t *)header);
		if (value)
			text = talloc_asprintf_append(text, "%s%s%.*s\n", name, *name ? ": " : "",
						      (int)strcspn(value, "\r\n"), value);
	}
	text = talloc_strdup_append(text, "\n");
	for (struct mime_span rest = body->content; rest.len; rest.data++, rest.len--)
		if (*rest.data != '\r')
			text = talloc_strndup_append_buffer(text, rest.data, 1);
	fprintf(watch->options.json ? stderr : stdout, "%s\n", harmless(text, "\n\t"));
	talloc_free(text);
	su_home_deinit(&home);
}
