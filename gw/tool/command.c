/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/command.h"

#include <errno.h>
#include <getopt.h>
#include <stdarg.h>
#include <string.h>

#include <osmocom/core/utils.h>

#include "config.h"

#define MAX_OPTIONS 64
#define HELP_WIDTH 80
#define HELP_OPTION_WIDTH 28
#define OPTION_VERSION 0x7fff

static char program[32] = "spirits";

static void report(const char *fmt, va_list args)
{
	/* Keeps the two streams in order where they share a terminal or a pipe. */
	fflush(stdout);
	fprintf(stderr, "%s: ", program);
	vfprintf(stderr, fmt, args);
	fputc('\n', stderr);
}

void command_warn(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	report(fmt, args);
	va_end(args);
}

int command_fail(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	report(fmt, args);
	va_end(args);
	return EXIT_FAILURE;
}

void usage_error(const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	report(fmt, args);
	va_end(args);
	fprintf(stderr, "Try '%s --help'.\n", program);
	exit(EXIT_USAGE);
}

/* The cursor is already at `indent`. */
static void print_wrapped(const char *text, int indent)
{
	int column = indent;

	while (*text) {
		int word = (int)strcspn(text + 1, " \n") + 1;

		if (*text == '\n' || (*text == ' ' && column + word > HELP_WIDTH)) {
			column = printf("\n%*s", text[1] == '\n' ? 0 : indent, "") - 1;
			text++;
			continue;
		}
		column += printf("%.*s", word, text);
		text += word;
	}
	putchar('\n');
}

static void print_option(const struct command_option *option)
{
	int column = option->id < OPTION_LONG_ONLY ? printf("  -%c, ", option->id) : printf("      ");

	column += printf("--%s", option->name);
	if (option->argument)
		column += printf(" %s", option->argument);
	if (column > HELP_OPTION_WIDTH - 2) {
		putchar('\n');
		column = 0;
	}
	printf("%*s", HELP_OPTION_WIDTH - column, "");
	print_wrapped(option->help, HELP_OPTION_WIDTH);
}

void command_print_help(const struct command *command)
{
	printf("Usage: spirits %s %s\n\n", command->name, command->synopsis);
	print_wrapped(command->description, 0);
	printf("\nOptions:\n");
	for (const struct command_option *option = command->options; option && option->name; option++)
		print_option(option);
	print_option(&(struct command_option){ "help", 'h', NULL, "print this help" });
	printf("\nExamples:\n");
	for (const char *line = command->examples; *line; line += *line == '\n') {
		int len = (int)strcspn(line, "\n");

		printf("  %.*s\n", len, line);
		line += len;
	}
}

static int argument_need(const struct command_option *option)
{
	if (!option->argument)
		return no_argument;
	return option->argument[0] == '[' ? optional_argument : required_argument;
}

static int call_getopt(struct command_line *line)
{
	struct option names[MAX_OPTIONS] = { { "help", no_argument, NULL, 'h' },
					     { "version", no_argument, NULL, OPTION_VERSION } };
	char letters[2 * MAX_OPTIONS] = ":h";
	size_t name_count = 2, letter_count = 2;

	for (const struct command_option *option = line->command->options; option && option->name; option++) {
		OSMO_ASSERT(name_count < MAX_OPTIONS - 1);
		names[name_count++] = (struct option){ option->name, argument_need(option), NULL, option->id };
		if (option->id >= OPTION_LONG_ONLY)
			continue;
		letters[letter_count++] = (char)option->id;
		if (option->argument)
			letters[letter_count++] = ':';
	}
	return getopt_long(line->argc, line->argv, letters, names, NULL);
}

static const struct command_option *find_option(const struct command *command, int id)
{
	for (const struct command_option *option = command->options; option && option->name; option++)
		if (option->id == id)
			return option;
	return NULL;
}

static _Noreturn void refuse_option(const struct command_line *line)
{
	const struct command_option *option = find_option(line->command, optopt);

	if (option && option->argument)
		usage_error("--%s needs a value: %s", option->name, option->argument);
	if (option)
		usage_error("--%s takes no value", option->name);
	if (optopt > 0 && optopt < OPTION_LONG_ONLY)
		usage_error("unknown option '-%c'", optopt);
	usage_error("unknown option '%s'", line->argv[optind - 1]);
}

int command_next_option(struct command_line *line)
{
	int id = call_getopt(line);

	switch (id) {
	case -1:
		line->operands = line->argv + optind;
		line->operand_count = line->argc - optind;
		return 0;
	case 'h':
		command_print_help(line->command);
		exit(EXIT_SUCCESS);
	case OPTION_VERSION:
		printf("spirits %s\n", PACKAGE_VERSION);
		exit(EXIT_SUCCESS);
	case ':':
	case '?':
		refuse_option(line);
	default:
		line->option = find_option(line->command, id);
		line->value = optarg;
		return id;
	}
}

int command_run(const struct command *command, void *ctx, int argc, char **argv)
{
	struct command_line line = { .command = command, .argc = argc, .argv = argv };
	int status;

	snprintf(program, sizeof(program), "spirits %s", command->name);
	status = command->run(ctx, &line);
	if (fflush(stdout) != 0)
		return command_fail("cannot write the output: %s", strerror(errno));
	return ferror(stdout) ? command_fail("cannot write the output") : status;
}
