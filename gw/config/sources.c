/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `source` lines. */
#include <stdlib.h>
#include <string.h>

#include "gw/config/array.h"
#include "gw/config/section.h"
#include "tcap/link/mtp.h"

const char *source_kind_name(enum source_kind kind)
{
	static const char *const names[SOURCE_KIND_END] = {
		[SOURCE_CAPTURE] = "capture",
		[SOURCE_SIGTRAN] = "sigtran",
		[SOURCE_INTERFACE] = "interface",
	};

	return names[kind];
}

bool config_has_link(const struct config_signalling *signalling)
{
	for (size_t i = 0; i < signalling->source_count; i++) {
		if (signalling->sources[i].kind == SOURCE_SIGTRAN)
			return true;
	}
	return false;
}

/* The number of sources, if there is no such one. */
static size_t source_index(const struct config_signalling *signalling, enum source_kind kind, const char *name)
{
	size_t i = 0;

	while (i < signalling->source_count &&
	       (signalling->sources[i].kind != kind || strcmp(signalling->sources[i].name, name) != 0))
		i++;
	return i;
}

static const char *add(struct config_line *line, enum source_kind kind, const char *name, const char *filter)
{
	struct config_signalling *signalling = &line->config->signalling;
	const struct config_source added = { kind, talloc_strdup(line->config, name), filter, line->number };

	CONFIG_ARRAY_PUT(line->config, signalling->sources, signalling->source_count,
			 source_index(signalling, kind, name), added);
	return NULL;
}

static const char *capture_name(const struct config_line *line, int first)
{
	return strcmp(config_rest(line, first), "-") == 0 ? "-" : config_path(line, first);
}

static const char *add_capture(struct config_line *line)
{
	return add(line, SOURCE_CAPTURE, capture_name(line, 0), NULL);
}

static const char *add_sigtran(struct config_line *line)
{
	return add(line, SOURCE_SIGTRAN, talloc_asprintf(line->config, "%lu", strtoul(line->argv[0], NULL, 10)), NULL);
}

static const char *add_interface(struct config_line *line)
{
	return add(line, SOURCE_INTERFACE, line->argv[0], line->argc > 1 ? config_rest(line, 1) : NULL);
}

static const char *remove_source(struct config_line *line)
{
	struct config_signalling *signalling = &line->config->signalling;
	enum source_kind kind = 0;
	size_t index;

	while (kind < SOURCE_KIND_END - 1 && strcmp(source_kind_name(kind), line->argv[0]) != 0)
		kind++;
	index = source_index(signalling, kind, kind == SOURCE_CAPTURE ? capture_name(line, 1) : line->argv[1]);
	return CONFIG_ARRAY_REMOVE(signalling->sources, signalling->source_count, index) ? "there is no such source"
											 : NULL;
}

static bool check(struct config *config)
{
	/* A daemon that starts finds the same faults when it opens the link. */
	for (size_t i = 0; config->only_checking && i < config->signalling.source_count; i++) {
		const struct config_source *source = &config->signalling.sources[i];
		const char *fault =
			source->kind == SOURCE_SIGTRAN ? mtp_check(config, strtoul(source->name, NULL, 10)) : NULL;

		if (fault)
			return config_fail(config, source->line, "%s", fault);
	}
	return config->signalling.source_count || config->scp_link.listen.port ||
	       config_fail(config, 0, "no source: add `source sigtran`, `source interface` or `source capture`");
}

static void write_sources(FILE *out, const struct config *config)
{
	for (size_t i = 0; i < config->signalling.source_count; i++) {
		const struct config_source *source = &config->signalling.sources[i];

		fprintf(out, " source %s %s", source_kind_name(source->kind), config_path_text(config, source->name));
		if (source->filter)
			fprintf(out, " filter %s", source->filter);
		fputc('\n', out);
	}
}

static const struct config_command commands[] = {
	{ .syntax = "source capture .FILE", .help = "A capture file, a named pipe, or -", .apply = add_capture },
	{ .syntax = "source sigtran <0-15>", .help = "The links of a cs7 instance", .apply = add_sigtran },
	{ .syntax = "source interface NAME", .help = "A tap on a network interface", .apply = add_interface },
	{ .syntax = "source interface NAME filter .EXPRESSION",
	  .help = "A tap, with a pcap filter",
	  .apply = add_interface },
	{ .syntax = "no source (capture|sigtran|interface) .NAME", .help = "Remove a source", .apply = remove_source },
};

const struct config_section config_sources_section = {
	.restart_for = "source",
	SECTION_COMMANDS(commands),
	.check = check,
	.write = write_sources,
};
