/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the files of the configuration core share. */
#pragma once

#include "gw/config/section.h"
#include "gw/vty.h"

#define BLOCK_NODE(block) (_LAST_OSMOVTY_NODE + 1 + (int)(block))

/* One of our lines in the VTY's grammar: a command, a setting, or a setting's `no` form. */
struct config_rule {
	struct cmd_element element;
	const struct config_command *command;
	const struct config_section *live_in; /* its section, if the console applies the command in place */
	const struct config_setting *setting;
	bool negated;
	size_t index; /* below config_rule_count() */
};

static inline bool config_rule_opens_block(const struct config_rule *rule)
{
	return rule->command && rule->command->opens != BLOCK_SPIRITS;
}

struct config_origin {
	char *folder;	     /* of the file; absolute, with its closing slash */
	char *library_lines; /* everything outside the `spirits` block */
	unsigned int *rule_lines;
	unsigned int block_line;
	unsigned int error_line;
	char *error;
};

/* config.c. `running` is NULL, or the one whose place it is to take. */
struct config *config_new(void *ctx, const char *file, const struct config *running);
char *config_folder_of(void *ctx, const char *file);
bool config_check(struct config *config);
/* A section's lines: its settings, and also its commands if asked. */
char *config_section_text(void *ctx, const struct config *config, const struct config_section *section, bool commands);

/* quote.c: line `number` of `text`, trimmed, harmless to a terminal, and without a password. */
char *config_quote_line(void *ctx, const char *text, unsigned int number, bool first_word_only);
/* Overwrites most of what could be a telephone number. */
void config_mask_numbers(char *text);

/* setting.c */
void config_setting_reset(struct config *config, const struct config_setting *setting);
void config_setting_apply(struct config_line *line, const struct config_setting *setting, bool negated);
void config_setting_write(FILE *out, const struct config *config, const struct config_setting *setting);

/* grammar.c */
size_t config_rule_count(void);
const struct config_rule *config_rule_at(size_t index);
/* NULL for a command of the libraries. */
const struct config_rule *config_rule_of(const struct cmd_element *element);
const char *config_rule_apply(const struct config_rule *rule, struct config_line *line);

/* reader.c: reads `text` into `config`, without the checks. On failure the origin says why. */
bool config_read(struct config *config, const char *text, enum config_purpose purpose);
int config_read_rule(const struct config_rule *rule, struct vty *vty, int argc, const char **argv);
/* Whether this is one of the commands that every node has, and that make no sense in a file. */
bool config_console_only(const struct cmd_element *element);

#define CONFIG_UNKNOWN_COMMAND "unknown command"
/* advice.c: why no command of `node` matches these words. */
char *config_advice(void *ctx, int node, vector words);

/* edit.c */
int config_edit_rule(const struct config_rule *rule, struct vty *vty, int argc, const char **argv);
struct config *config_running(void);

/* save.c */
int config_print(struct vty *vty);
/* The libraries' blocks as they now stand. */
char *config_library_text(void *ctx);
void config_take_over_write(void);
