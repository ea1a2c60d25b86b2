/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A configuration's life: made with its defaults, loaded, checked, written and compared. */
#include "gw/config/config.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "gw/chore.h"
#include "gw/config/core/internal.h"
#include "gw/text_file.h"

/* A file on its way to a configuration. The talloc parent of both, and with no parent of its own: threads use it. */
struct loading {
	struct config *config;
	enum config_purpose purpose;
	const char *text;
	const char *cause; /* why there is no text */
	bool good;
};

struct config *config_new(void *ctx, const char *file, const struct config *running)
{
	struct config *config = talloc_zero(ctx, struct config);

	config->file = talloc_strdup(config, file);
	config->plan = running ? running->plan : &config->signalling.numbering;
	config->origin = talloc_zero(config, struct config_origin);
	config->origin->folder = config_folder_of(config, file);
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

static void free_tree(void *tree)
{
	talloc_free(tree);
}

void config_free(struct config *config)
{
	chore_beside(free_tree, talloc_steal(NULL, config));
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

static void read_file(void *priv)
{
	struct loading *loading = priv;
	const char *file = loading->config->file;
	struct stat status;

	/* A pipe would keep every later chore waiting. */
	if (loading->purpose == CONFIG_RELOAD &&
	    (strcmp(file, "-") == 0 || (stat(file, &status) == 0 && !S_ISREG(status.st_mode))))
		loading->cause = "only a regular file can be read again";
	else
		loading->text = text_file_read(loading, file, &loading->cause);
}

static void check(void *priv)
{
	struct loading *loading = priv;

	loading->good = config_check(loading->config);
}

static char *describe_error(void *ctx, struct loading *loading)
{
	const struct config *config = loading->config;
	const struct config_origin *origin = config->origin;
	bool for_log = loading->purpose == CONFIG_RELOAD;
	char *line;

	if (!loading->text)
		return talloc_asprintf(ctx, "%s: %s", config->file, loading->cause);
	line = config_quote_line(loading, loading->text, origin->error_line,
				 for_log && strcmp(origin->error, CONFIG_UNKNOWN_COMMAND) == 0);
	if (for_log)
		config_mask_numbers(line);
	return talloc_asprintf(ctx, "%s:%u: %s%s%s", config->file, origin->error_line, line, *line ? ": " : "",
			       origin->error);
}

/* Takes over `config`, which is empty. */
static struct config *load(void *ctx, struct config *config, enum config_purpose purpose, char **error)
{
	struct loading *loading = talloc_zero(NULL, struct loading);

	loading->config = talloc_steal(loading, config);
	loading->purpose = purpose;
	config->only_checking = purpose == CONFIG_CHECK;
	chore_beside(read_file, loading);
	if (loading->text && config_read(config, loading->text, purpose))
		chore_beside(check, loading);
	config = loading->good ? talloc_steal(ctx, config) : NULL;
	if (!config)
		*error = describe_error(ctx, loading);
	chore_beside(free_tree, loading);
	return config;
}

struct config *config_load(void *ctx, const char *file, enum config_purpose purpose, char **error)
{
	return load(ctx, config_new(NULL, file, NULL), purpose, error);
}

struct config *config_reload(void *ctx, const struct config *running, char **error)
{
	return load(ctx, config_new(NULL, running->file, running), CONFIG_RELOAD, error);
}

char *config_section_text(void *ctx, const struct config *config, const struct config_section *section, bool commands)
{
	char *buffer = NULL, *text;
	size_t size;
	FILE *out = open_memstream(&buffer, &size);

	OSMO_ASSERT(out);
	for (size_t i = 0; i < section->setting_count; i++)
		config_setting_write(out, config, &section->settings[i]);
	if (commands && section->write)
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
		char *part = config_section_text(ctx, config, *section, true);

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
	written = config_new(ctx, running->file, running);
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
		if ((*section)->restart_for && strcmp(config_section_text(scratch, running, *section, true),
						      config_section_text(scratch, fresh, *section, true)) != 0)
			names = list_add(ctx, names, (*section)->restart_for);
	}
	talloc_free(scratch);
	return names;
}
