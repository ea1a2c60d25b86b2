/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the commands of `spirits` share: how one is declared, its options and help, and how it reports trouble. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include "mapping/event.h"
#include "tcap/sccp/unitdata.h"

/* Beside EXIT_SUCCESS, and EXIT_FAILURE for a failure while working. */
#define EXIT_USAGE 2

/* An `id` from here up has no one-letter form. */
#define OPTION_LONG_ONLY 256

struct command_option {
	const char *name;
	int id;		      /* a letter, which is then the short form too, or OPTION_LONG_ONLY + n */
	const char *argument; /* its name in the help, in brackets if it may be left out; NULL for a flag */
	const char *help;     /* wrapped when printed */
};

struct command_line;

/* To add a command, define one of these and name it in commands.h and main.c. */
struct command {
	const char *name;
	const char *summary;
	const char *synopsis;		      /* what follows the name in the usage line */
	const char *description;	      /* wrapped when printed; a newline starts a new line */
	const struct command_option *options; /* closed by an empty row; --help is added */
	const char *examples;		      /* lines that work as typed */
	/* Returns the exit status. The caller frees the talloc context `ctx` and flushes standard output. */
	int (*run)(void *ctx, struct command_line *line);
};

struct command_line {
	const struct command *command;
	int argc;
	char **argv;
	/* The option that command_next_option() last returned. */
	const struct command_option *option;
	const char *value;
	/* What is not an option; set once command_next_option() has returned 0. */
	char **operands;
	int operand_count;
};

/* `argv[0]` is the command's name. */
int command_run(const struct command *command, void *ctx, int argc, char **argv);
void command_print_help(const struct command *command);

/* The next option's id, or 0 after the last. Exits on --help and --version, and on an option that is wrong. */
int command_next_option(struct command_line *line);

/* Seconds, or a number with ms, s, m or h, into microseconds. */
bool duration_parse(int64_t *duration, const char *text);

/* The current option's value. Each exits with a usage error that names the option if the value is not of its kind. */
int64_t option_integer(const struct command_line *line, int64_t min, int64_t max);
double option_real(const struct command_line *line, double min, double max);
int64_t option_duration(const struct command_line *line);
/* The index of the value, in either case, among `choices`, which NULL closes. */
int option_choice(const struct command_line *line, const char *const *choices);
enum ss7_variant option_variant(const struct command_line *line);
void option_number(const struct command_line *line, struct number *number);
/* RFC 3910 mnemonics in either case, `calls`, `mobility` or `all`, separated by commas. */
event_set option_events(const struct command_line *line);
_Noreturn void option_error(const struct command_line *line, const char *fmt, ...)
	__attribute__((format(printf, 2, 3)));

/* Each writes "spirits COMMAND: " and one line to standard error. */
void command_warn(const char *fmt, ...) __attribute__((format(printf, 1, 2)));
/* Returns EXIT_FAILURE. */
int command_fail(const char *fmt, ...) __attribute__((format(printf, 1, 2)));
/* Points to --help, and exits with EXIT_USAGE. */
_Noreturn void usage_error(const char *fmt, ...) __attribute__((format(printf, 1, 2)));
