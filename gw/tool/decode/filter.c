/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/decode/filter.h"

#include <string.h>

#include <osmocom/core/talloc.h>

#include "gw/tool/command.h"

const char *filter_add_line(void *ctx, struct filter *filter, const char *text)
{
	struct filter_line line;
	const char *reason = number_parse_pattern(&line.number, &line.is_prefix, text);

	if (reason)
		return reason;
	filter->lines = talloc_realloc(ctx, filter->lines, struct filter_line, filter->line_count + 1);
	filter->lines[filter->line_count++] = line;
	return NULL;
}

void filter_prepare(struct filter *filter)
{
	for (size_t i = 0; i < filter->line_count; i++)
		number_normalise(&filter->lines[i].number, &filter->lines[i].number, &filter->numbering);
}

bool filter_is_set(const struct filter *filter)
{
	return filter->events || filter->line_count;
}

bool filter_passes_type(const struct filter *filter, enum event_type type)
{
	return !filter->events || event_in(type, filter->events);
}

static bool covers(const struct filter_line *wanted, const struct number *line)
{
	if (!wanted->is_prefix)
		return number_equal(&wanted->number, line);
	return strncmp(line->text, wanted->number.text, strlen(wanted->number.text)) == 0;
}

static void warn_of_form(struct filter *filter, const struct number *line)
{
	for (size_t i = 0; i < filter->line_count && !filter->warned && !filter->numbering.country_code[0]; i++) {
		const struct filter_line *wanted = &filter->lines[i];

		filter->warned = !wanted->is_prefix && number_differs_in_form(&wanted->number, line);
		if (filter->warned)
			command_warn(
				"--line %s does not match %s; if they are one line, give the numbering with --country-code",
				wanted->number.text, line->text);
	}
}

bool filter_passes_line(struct filter *filter, const struct number *line)
{
	struct number normal;

	if (!filter->line_count)
		return true;
	number_normalise(&normal, line, &filter->numbering);
	for (size_t i = 0; i < filter->line_count; i++)
		if (covers(&filter->lines[i], &normal))
			return true;
	warn_of_form(filter, line);
	return false;
}
