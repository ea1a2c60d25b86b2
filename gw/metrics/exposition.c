/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/metrics/exposition.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <osmocom/core/linuxlist.h>
#include <osmocom/core/talloc.h>

struct sample {
	struct llist_head entry;
	const char *suffix; /* what follows the family's name: the labels, and a histogram's part */
	double value;
};

struct metric_family {
	struct llist_head entry;
	const char *name;
	const char *type;
	const char *help;
	struct llist_head samples;
};

struct exposition {
	struct llist_head families;
};

struct exposition *exposition_new(void *ctx)
{
	struct exposition *exposition = talloc_zero(ctx, struct exposition);

	INIT_LLIST_HEAD(&exposition->families);
	return exposition;
}

struct metric_family *exposition_family(struct exposition *exposition, const char *name, const char *type,
					const char *help)
{
	char *legal = talloc_asprintf(exposition, "spirits_%s", name);
	struct metric_family *family;

	for (char *c = legal; *c; c++)
		*c = isalnum((unsigned char)*c) ? tolower((unsigned char)*c) : '_';
	llist_for_each_entry(family, &exposition->families, entry) {
		if (strcmp(family->name, legal) == 0)
			return family;
	}
	family = talloc(exposition, struct metric_family);
	*family = (struct metric_family){ .name = legal, .type = type, .help = help && *help ? help : legal };
	INIT_LLIST_HEAD(&family->samples);
	llist_add_tail(&family->entry, &exposition->families);
	return family;
}

static void sample_add(struct metric_family *family, const char *suffix, double value)
{
	struct sample *sample;

	llist_for_each_entry(sample, &family->samples, entry) {
		if (strcmp(sample->suffix, suffix) == 0) {
			sample->value += value;
			return;
		}
	}
	sample = talloc(family, struct sample);
	*sample = (struct sample){ .suffix = suffix, .value = value };
	llist_add_tail(&sample->entry, &family->samples);
}

static char *label_append(char *labels, const char *name, const char *value)
{
	labels = talloc_asprintf_append(labels, "%c%s=\"", *labels ? ',' : '{', name);
	for (const char *c = value; *c; c++) {
		labels = talloc_asprintf_append(labels, "%s%c", *c == '"' || *c == '\\' ? "\\" : "",
						isprint((unsigned char)*c) ? *c : '?');
	}
	return talloc_strdup_append(labels, "\"");
}

void metric_add(struct metric_family *family, double value, ...)
{
	char *labels = talloc_strdup(family, "");
	const char *name;
	va_list args;

	va_start(args, value);
	while ((name = va_arg(args, const char *))) {
		const char *text = va_arg(args, const char *);

		if (text)
			labels = label_append(labels, name, text);
	}
	va_end(args);
	sample_add(family, *labels ? talloc_strdup_append(labels, "}") : labels, value);
}

void exposition_histogram(struct exposition *exposition, const char *name, const char *help,
			  const struct histogram *histogram)
{
	struct metric_family *family = exposition_family(exposition, name, "histogram", help);
	uint64_t count = 0;

	for (unsigned int i = 0; i < HISTOGRAM_BOUNDS; i++) {
		count += histogram->buckets[i];
		sample_add(family, talloc_asprintf(family, "_bucket{le=\"%g\"}", histogram_bounds[i] / 1e6), count);
	}
	count += histogram->buckets[HISTOGRAM_BOUNDS];
	sample_add(family, "_bucket{le=\"+Inf\"}", count);
	sample_add(family, "_sum", histogram->sum / 1e6);
	sample_add(family, "_count", count);
}

char *exposition_text(struct exposition *exposition)
{
	char *text = talloc_strdup(exposition, "");
	const struct metric_family *family;
	const struct sample *sample;

	llist_for_each_entry(family, &exposition->families, entry) {
		text = talloc_asprintf_append_buffer(text, "# HELP %s %s\n# TYPE %s %s\n", family->name, family->help,
						     family->name, family->type);
		llist_for_each_entry(sample, &family->samples, entry)
			text = talloc_asprintf_append_buffer(text, "%s%s %.15g\n", family->name, sample->suffix,
							     sample->value);
	}
	return text;
}
