/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How a part of the gateway adds its lines to the `spirits` block: a member of struct config, a file that defines a
 * struct config_section, and a row in sections.c. The same lines then work in the file and on the console.
 *
 * Nothing here may act on the running gateway, or log: a section only fills in the configuration that it is given, and
 * its check() and write() may run on another thread. */
#pragma once

#include <stddef.h>
#include <stdio.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "gw/config/config.h"

enum config_block {
	BLOCK_SPIRITS,
	BLOCK_USER,
	BLOCK_LIST,
	BLOCK_END,
};

/* One line, matched to a command. */
struct config_line {
	struct config *config;
	/* For the text that the functions below return. It is `config`, unless the line is live: then it soon goes. */
	void *ctx;
	bool live;   /* `config` is the running one: see struct config_section */
	void *block; /* the user or list that the line is in. A command that opens a block sets it. */
	int argc;    /* the words that matched a placeholder, a choice or an option */
	const char **argv;
	unsigned int number; /* to keep for config_fail() */
};

/* A line with a meaning of its own. */
struct config_command {
	/* VTY syntax: keyword, PLACEHOLDER, <1-9>, (one|other), [option], and .REST for the remaining words. */
	const char *syntax;
	const char *help; /* one short phrase */
	/* Returns NULL, or the cause of its refusal: a constant, or from config_cause(). */
	const char *(*apply)(struct config_line *line);
	enum config_block in;
	enum config_block opens;
};

enum config_setting_type {
	SETTING_TYPE_FLAG,
	SETTING_TYPE_NUMBER,
	SETTING_TYPE_TEXT,
	SETTING_TYPE_PATH,
};

/* A line that sets one member of struct config. Its default, its `no` form and its writing come by themselves. */
struct config_setting {
	const char *syntax;
	const char *help;
	enum config_setting_type type;
	size_t offset;
	unsigned int default_number;
	const char *default_text;
};

/* The member's offset, provided that it has this type. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses) */
#define CONFIG_MEMBER(member, type) _Generic(((struct config *)0)->member, type : offsetof(struct config, member))

/* clang-format off */
/* SETTING_FLAG("sip accept-202", sip.accept_202, false, "...") */
#define SETTING_FLAG(syntax, member, initial, help) \
	{ syntax, help, SETTING_TYPE_FLAG, CONFIG_MEMBER(member, bool), initial, NULL }
/* SETTING_NUMBER("sip max-expires <1-86400>", sip.max_expires, 3600, "...") */
#define SETTING_NUMBER(syntax, member, initial, help) \
	{ syntax, help, SETTING_TYPE_NUMBER, CONFIG_MEMBER(member, unsigned int), initial, NULL }
/* SETTING_TEXT("sip realm REALM", sip.realm, NULL, "...") */
#define SETTING_TEXT(syntax, member, initial, help) \
	{ syntax, help, SETTING_TYPE_TEXT, CONFIG_MEMBER(member, const char *), 0, initial }
/* SETTING_PATH("state-file .FILE", store.file, "..."): as config_path() gives it, or NULL */
#define SETTING_PATH(syntax, member, help) \
	{ syntax, help, SETTING_TYPE_PATH, CONFIG_MEMBER(member, const char *), 0, NULL }
/* clang-format on */

struct config_section {
	/* If only a restart applies these lines: how to name them to the operator. NULL if a reload does. */
	const char *restart_for;
	const struct config_setting *settings;
	size_t setting_count;
	const struct config_command *commands;
	size_t command_count;
	/* Each of the rest is optional. */
	void (*defaults)(struct config *config);
	/* Runs after the last line, in the order of sections.c, and may derive values. It may read files, but opens no
	 * socket and writes nothing. Returns true, or config_fail(). */
	bool (*check)(struct config *config);
	/* Prints what the commands set, indented by one space, or two inside a block. Lines end in "\n". */
	void (*write)(FILE *out, const struct config *config);

	/* Only for a section whose commands can stand many thousand times. On the console they are live: check() does
	 * not follow, so each refuses what that would, before it changes anything.
	 *
	 * Moves what the commands set to a configuration that differs in other lines. Returns false, having moved
	 * nothing, if it would not hold there. */
	bool (*hand_over)(struct config *to, struct config *from);
	/* Follows a live line, also a refused one. */
	void (*edited)(const struct config_line *line);
};

#define SECTION_SETTINGS(table) .settings = (table), .setting_count = ARRAY_SIZE(table)
#define SECTION_COMMANDS(table) .commands = (table), .command_count = ARRAY_SIZE(table)

/* Ends in NULL. */
extern const struct config_section *const config_sections[];

const char *config_cause(const struct config_line *line, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Records why a check failed, and returns false. Line 0 blames the `spirits` block as a whole. */
bool config_fail(struct config *config, unsigned int line, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

/* The number of the last line whose syntax starts with these words; 0 if there is none. */
unsigned int config_line_of(const struct config *config, const char *words);

/* The arguments from `first` on, joined by spaces. */
char *config_rest(const struct config_line *line, int first);

/* The absolute path that a .FILE at `first` means. A relative name is taken from the configuration file's folder,
 * unless only the working directory has such a file. */
char *config_path(const struct config_line *line, int first);

/* A path from config_path() as `write` prints it. */
const char *config_path_text(const struct config *config, const char *path);

/* Reads a numeric IPv4 or IPv6 address, with or without brackets, into its usual form. Returns NULL or the cause. */
const char *config_address(const struct config_line *line, int index, const char **address);
