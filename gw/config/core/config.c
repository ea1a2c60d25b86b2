/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A configuration's life: made with its defaults, loaded, checked, written and compared. */
#include "gw/config/config.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "gw/config/core/internal.h"
#include "gw/text_file.h"

#define QUOTED_LINE_MAX 120

struct config *config_new(void *ctx, const char *file, const char *folder)
{
	struct config *config = talloc_zero(ctx, struct config);

	config->file = talloc_strdup(config, file);
	config->origin = talloc_zero(config, struct config_origin);
	config->origin->folder = talloc_strdup(config, folder);
	config->origin->library_lines = talloc_strdup(config, "");
	config->origin->rule_lines = talloc_zero_array(config, unsigned int, config_rule_count());
	for (const struct config_section *const *section = config_sections; *section; section++) {
		if ((*section)->defaults)
			(*section)->defaults(config);
		for (size_t i = 0; i < (*section)->setting_count; i++)
			config_setting_reset(config, &(*section)->settings[i]);
	}
	return config;
}

bool config_check(struct config *config)
{
	if (!config->origin->block_line)
		return config_fail(config, 1, "there is no `spirits` block, which needs `sip listen` and a `source`");
	for (const struct config_section *const *section = config_sections; *section; section++) {
		if ((*section)->check && !(*section)->check(config))
			return false;
	}
	return true;
}

char *config_folder_of(void *ctx, const char *file)
{
	const char *slash = strrchr(file, '/');
	char *folder = talloc_strndup(ctx, file, slash ? slash - file + 1 : 0);
	char resolved[PATH_MAX];

	if (!realpath(*folder ? folder : ".", resolved))
		return folder;
	return talloc_asprintf(ctx, "%s%s", resolved, strcmp(resolved, "/") == 0 ? "" : "/");
}

/* The line as an error quotes it: trimmed, harmless to a terminal, and without a password. */
static char *quote_line(void *ctx, const char *text, unsigned int number)
{
	char *line, *secret;

	for (; number > 1 && strchr(text, '\n'); number--)
		text = strchr(text, '\n') + 1;
	text += strspn(text, " \t");
	line = talloc_strndup(ctx, text, OSMO_MIN(strcspn(text, "\n"), QUOTED_LINE_MAX));
	for (char *c = line; *c; c++) {
		if ((unsigned char)*c < ' ' || *c == '\177')
			*c = *c == '\t' ? ' ' : '?';
	}
	secret = strstr(line, "password");
	secret = secret ? strchr(secret, ' ') : NULL;
	return secret ? talloc_asprintf(ctx, "%.*s ...", (int)(secret - line), line) : line;
}

struct config *config_load(void *ctx, const char *file, enum config_purpose purpose, char **error)
{
	void *scratch = talloc_new(ctx);
	struct config *config = config_new(scratch, file, config_folder_of(scratch, file));
	const struct config_origin *origin = config->origin;
	const char *cause;
	const char *text = text_file_read(scratch, file, &cause);

	config->only_checking = purpose == CONFIG_CHECK;
	if (!text) {
		*error = talloc_asprintf(ctx, "%s: %s", file, cause);
		config = NULL;
	} else if (!config_read(config, text, purpose) || !config_check(config)) {
		const char *line = quote_line(scratch, text, origin->error_line);

		*error = talloc_asprintf(ctx, "%s:%u: %s%s%s", file, origin->error_line, line, *line ? ": " : "",
					 origin->error);
		config = NULL;
	}
	talloc_steal(ctx, config);
	talloc_free(scratch);
	return config;
}

static char *section_text(void *ctx, const struct config *config, const struct config_section *section)
{
	char *buffer = NULL, *text;
	size_t size;
	FILE *out = open_memstream(&buffer, &size);

	OSMO_ASSERT(out);
	for (size_t i = 0; i < section->setting_count; i++)
		config_setting_write(out, config, &section->settings[i]);
	if (section->write)
		section->write(out, config);
	fclose(out);
	text = talloc_strdup(ctx, buffer);
	free(buffer);
	return text;
}

char *config_text(void *ctx, const struct config *config)
{
	char *text = talloc_strdup(ctx, "spirits\n");

	for (const struct config_section *const *section = config_sections; *section; section++) {
		char *part = section_text(ctx, config, *section);

		text = talloc_strdup_append_buffer(text, part);
		talloc_free(part);
	}
	return text;
}

static char *list_add(void *ctx, char *list, const char *name)
{
	return list ? talloc_asprintf_append(list, ", %s", name) : talloc_strdup(ctx, name);
}

/* They are in force if they are the ones that the daemon started with, or the ones that `write` gives. */
static bool library_lines_in_force(void *ctx, const struct config *running, const struct config *fresh)
{
	struct config *written;

	if (strcmp(running->origin->library_lines, fresh->origin->library_lines) == 0)
		return true;
	written = config_new(ctx, running->file, running->origin->folder);
	return config_read(written, config_library_text(ctx), CONFIG_RELOAD) &&
	       strcmp(written->origin->library_lines, fresh->origin->library_lines) == 0;
}

char *config_restart_needed(void *ctx, const struct config *running, const struct config *fresh)
{
	void *scratch = talloc_new(ctx);
	char *names = NULL;

	if (!library_lines_in_force(scratch, running, fresh))
		names = list_add(ctx, names, "lines outside the `spirits` block");
	for (const struct config_section *const *section = config_sections; *section; section++) {
		if ((*section)->restart_for &&
		    strcmp(section_text(scratch, running, *section), section_text(scratch, fresh, *section)) != 0)
			names = list_add(ctx, names, (*section)->restart_for);
	}
	talloc_free(scratch);
	return names;
}
