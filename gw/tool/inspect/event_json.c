/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/inspect/event_json.h"

#include <string.h>

/* No value is longer. With all of them so long, and every character escaped, the object still fits. */
#define VALUE_MAX sizeof(struct number)
#define TEXT_MEMBERS 12

_Static_assert(TEXT_MEMBERS * 2 * VALUE_MAX + 240 < EVENT_JSON_SIZE, "an event may not fit");

static char *put_text(char *out, const char *key, const char *text)
{
	if (!text || !*text)
		return out;
	out = stpcpy(out, key);
	*out++ = '"';
	for (size_t i = 0; text[i] && i < VALUE_MAX; i++) {
		if (text[i] == '"' || text[i] == '\\')
			*out++ = '\\';
		*out++ = text[i] >= ' ' && text[i] <= '~' ? text[i] : '?';
	}
	return stpcpy(out, "\",");
}

static char *put_count(char *out, const char *key, uint64_t count)
{
	char digits[20], *first = digits + sizeof(digits);

	if (!count)
		return out;
	for (; count; count /= 10)
		*--first = (char)('0' + count % 10);
	out = mempcpy(stpcpy(out, key), first, digits + sizeof(digits) - first);
	*out++ = ',';
	return out;
}

#define KEY(name) "\"" name "\":"

size_t event_json(char buf[EVENT_JSON_SIZE], const struct event *event)
{
	char time[EVENT_TIME_SIZE];
	char *out = buf;

	*out++ = '{';
	/* A pasted message has no time. */
	if (event->frame || event->time.tv_sec)
		out = put_text(out, KEY("time"), event_time_format(time, &event->time));
	out = put_count(out, KEY("frame"), event->frame);
	out = put_text(out, KEY("protocol"), event_protocol_name(event->protocol));
	out = put_text(out, KEY("operation"), event->operation);
	out = put_text(out, KEY("event"), event_name(event->type));
	out = put_text(out, KEY("line"), event->line.text);
	out = put_text(out, KEY("calling"), event->calling.text);
	if (event->calling_restricted)
		out = stpcpy(out, KEY("calling_restricted") "true,");
	out = put_text(out, KEY("called"), event->called.text);
	out = put_text(out, KEY("dialled"), event->dialled.text);
	out = put_text(out, KEY("cell"), event->cell);
	out = put_text(out, KEY("cause"), event_cause_name(event->cause));
	out = put_count(out, KEY("call"), event->call);
	out = put_text(out, KEY("trigger"), event->trigger);
	out = put_text(out, KEY("dp_type"), dp_type_name(event->dp_type));
	out[-1] = '}';
	return out - buf;
}
