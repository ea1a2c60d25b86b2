/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The kinds of value that options take. */
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <string.h>

#include <osmocom/core/utils.h>

#include "gw/tool/command.h"
#include "tcap/table.h"

#define LONGEST_DURATION (24 * HOUR * 366)

void option_error(const struct command_line *line, const char *fmt, ...)
{
	char reason[512];
	va_list args;

	va_start(args, fmt);
	vsnprintf(reason, sizeof(reason), fmt, args);
	va_end(args);
	usage_error("--%s %s: %s", line->option->name, osmo_quote_str(line->value, -1), reason);
}

int64_t option_integer(const struct command_line *line, int64_t min, int64_t max)
{
	char *end;
	int64_t value;

	errno = 0;
	value = strtoll(line->value, &end, 10);
	if (errno || end == line->value || *end || value < min || value > max)
		option_error(line, "expected a whole number from %" PRId64 " to %" PRId64, min, max);
	return value;
}

double option_real(const struct command_line *line, double min, double max)
{
	char *end;
	double value = strtod(line->value, &end);

	if (end == line->value || *end || !(value >= min && value <= max))
		option_error(line, "expected a number from %.10g to %.10g", min, max);
	return value;
}

bool duration_parse(int64_t *duration, const char *text)
{
	static const struct {
		const char *suffix;
		int64_t length;
	} units[] = { { "", SECOND }, { "ms", MSEC }, { "s", SECOND }, { "m", MINUTE }, { "h", HOUR } };
	char *end;
	double count = strtod(text, &end);

	for (size_t i = 0; end != text && i < ARRAY_SIZE(units); i++) {
		double length = count * (double)units[i].length;

		if (strcmp(end, units[i].suffix) == 0 && length >= 0 && length <= (double)LONGEST_DURATION) {
			*duration = (int64_t)length;
			return true;
		}
	}
	return false;
}

int64_t option_duration(const struct command_line *line)
{
	int64_t duration;

	if (!duration_parse(&duration, line->value))
		option_error(line, "expected a duration such as 250ms, 1.5s, 10m or 2h");
	return duration;
}

int option_choice(const struct command_line *line, const char *const *choices)
{
	char list[400] = "";
	struct osmo_strbuf text = { .buf = list, .len = sizeof(list) };

	for (int i = 0; choices[i]; i++) {
		if (strcasecmp(line->value, choices[i]) == 0)
			return i;
		OSMO_STRBUF_PRINTF(text, "%s%s", i == 0 ? "" : choices[i + 1] ? ", " : " or ", choices[i]);
	}
	option_error(line, "expected %s", list);
}

enum ss7_variant option_variant(const struct command_line *line)
{
	int variant = get_string_value(ss7_variant_names, line->value);

	if (variant < 0)
		option_error(line, "expected itu, ansi, japan or china");
	return variant;
}

void option_number(const struct command_line *line, struct number *number)
{
	const char *reason = number_parse(number, line->value);

	if (reason)
		option_error(line, "%s", reason);
}

static event_set events_named(const char *word, size_t len)
{
	char name[16] = "";

	for (size_t i = 0; i < len && i < sizeof(name) - 1; i++)
		name[i] = (char)toupper((unsigned char)word[i]);
	if (strcmp(name, "ALL") == 0)
		return EVENTS_CALL | EVENTS_MOBILITY;
	if (strcmp(name, "CALLS") == 0)
		return EVENTS_CALL;
	if (strcmp(name, "MOBILITY") == 0)
		return EVENTS_MOBILITY;
	return EVENT_BIT(event_by_name(name)) & ~EVENT_BIT(EVENT_NONE);
}

static _Noreturn void refuse_events(const struct command_line *line)
{
	char list[200] = "";
	struct osmo_strbuf text = { .buf = list, .len = sizeof(list) };

	for (enum event_type type = EVENT_NONE + 1; type < EVENT_TYPE_END; type++)
		OSMO_STRBUF_PRINTF(text, "%s, ", event_name(type));
	option_error(line, "the events are %sand the groups calls, mobility and all", list);
}

event_set option_events(const struct command_line *line)
{
	static const char separators[] = ", ";
	const char *word = line->value + strspn(line->value, separators);
	event_set events = 0;

	do {
		size_t len = strcspn(word, separators);
		event_set named = events_named(word, len);

		if (!named)
			refuse_events(line);
		events |= named;
		word += len + strspn(word + len, separators);
	} while (*word);
	return events;
}
