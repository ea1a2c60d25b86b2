/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Lines that set one member of struct config. */
#include <stdlib.h>
#include <string.h>

#include "gw/config/core/internal.h"

#define MEMBER(type, config, setting) (*(type *)((char *)(config) + (setting)->offset))

void config_setting_reset(struct config *config, const struct config_setting *setting)
{
	if (setting->type == SETTING_TYPE_FLAG)
		MEMBER(bool, config, setting) = setting->default_number;
	else if (setting->type == SETTING_TYPE_NUMBER)
		MEMBER(unsigned int, config, setting) = setting->default_number;
	else
		MEMBER(const char *, config, setting) = setting->default_text;
}

void config_setting_apply(struct config_line *line, const struct config_setting *setting, bool negated)
{
	if (setting->type == SETTING_TYPE_FLAG)
		MEMBER(bool, line->config, setting) = !negated;
	else if (negated)
		config_setting_reset(line->config, setting);
	else if (setting->type == SETTING_TYPE_NUMBER)
		MEMBER(unsigned int, line->config, setting) = strtoul(line->argv[0], NULL, 10);
	else if (setting->type == SETTING_TYPE_TEXT)
		MEMBER(const char *, line->config, setting) = config_rest(line, 0);
	else
		MEMBER(const char *, line->config, setting) = config_path(line, 0);
}

void config_setting_write(FILE *out, const struct config *config, const struct config_setting *setting)
{
	const char *syntax = setting->syntax;
	const char *text;

	if (setting->type == SETTING_TYPE_FLAG) {
		bool value = MEMBER(const bool, config, setting);

		if (value != (bool)setting->default_number)
			fprintf(out, " %s%s\n", value ? "" : "no ", syntax);
		return;
	}

	int keywords = strrchr(syntax, ' ') - syntax;

	if (setting->type == SETTING_TYPE_NUMBER) {
		if (MEMBER(const unsigned int, config, setting) != setting->default_number)
			fprintf(out, " %.*s %u\n", keywords, syntax, MEMBER(const unsigned int, config, setting));
		return;
	}
	text = MEMBER(const char *const, config, setting);
	if (text && setting->type == SETTING_TYPE_PATH)
		text = config_path_text(config, text);
	if (text && text != setting->default_text)
		fprintf(out, " %.*s %s\n", keywords, syntax, text);
}
