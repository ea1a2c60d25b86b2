/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What sections use to read their arguments and to report errors. */
#include "gw/config/section.h"

#include <arpa/inet.h>
#include <limits.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "gw/config/core/internal.h"

const char *config_cause(const struct config_line *line, const char *format, ...)
{
	va_list args;
	char *cause;

	va_start(args, format);
	cause = talloc_vasprintf(line->ctx, format, args);
	va_end(args);
	return cause;
}

bool config_fail(struct config *config, unsigned int line, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	config->origin->error = talloc_vasprintf(config, format, args);
	va_end(args);
	config->origin->error_line = line ? line : config->origin->block_line;
	return false;
}

unsigned int config_line_of(const struct config *config, const char *words)
{
	size_t length = strlen(words);
	unsigned int last = 0;

	for (size_t i = 0; i < config_rule_count(); i++) {
		const char *syntax = config_rule_at(i)->element.string;

		if (strncmp(syntax, words, length) == 0 && (syntax[length] == ' ' || syntax[length] == '\0'))
			last = OSMO_MAX(last, config->origin->rule_lines[i]);
	}
	return last;
}

char *config_rest(const struct config_line *line, int first)
{
	char *text = talloc_strdup(line->ctx, "");

	for (int i = first; i < line->argc; i++)
		text = talloc_asprintf_append(text, "%s%s", i > first ? " " : "", line->argv[i]);
	return text;
}

char *config_path(const struct config_line *line, int first)
{
	char *name = config_rest(line, first);
	size_t length = strlen(name);
	char directory[PATH_MAX];
	char *beside;

	if (length > 2 && name[0] == '"' && name[length - 1] == '"')
		name = talloc_strndup(line->ctx, name + 1, length - 2);
	if (name[0] == '/')
		return name;
	beside = talloc_asprintf(line->ctx, "%s%s", line->config->origin->folder, name);
	if (access(beside, F_OK) != 0 && access(name, F_OK) == 0 && getcwd(directory, sizeof(directory)))
		return talloc_asprintf(line->ctx, "%s/%s", directory, name);
	return beside;
}

const char *config_path_text(const struct config *config, const char *path)
{
	size_t length = strlen(config->origin->folder);

	return strncmp(path, config->origin->folder, length) == 0 && path[length] ? path + length : path;
}

const char *config_address(const struct config_line *line, int index, const char **address)
{
	const char *word = line->argv[index];
	size_t length = strlen(word);
	char text[INET6_ADDRSTRLEN];
	struct in6_addr binary;
	int family = strchr(word, ':') ? AF_INET6 : AF_INET;

	if (length > 2 && word[0] == '[' && word[length - 1] == ']')
		word = talloc_strndup(line->ctx, word + 1, length - 2);
	if (inet_pton(family, word, &binary) != 1)
		return "the address must be a numeric IPv4 or IPv6 address";
	*address = talloc_strdup(line->ctx, inet_ntop(family, &binary, text, sizeof(text)));
	return NULL;
}
