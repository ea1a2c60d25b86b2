/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `spirits COMMAND`: finds the command and runs it. */
#include <string.h>

#include <osmocom/core/application.h>
#include <osmocom/core/talloc.h>

#include "config.h"
#include "gw/log.h"
#include "gw/tool/commands.h"

static const struct command *const commands[] = {
	&decode_command, &vectors_command, &watch_command, &sim_command, &replay_command, &passwd_command, NULL,
};

static void print_help(FILE *out)
{
	fprintf(out, "Usage: spirits COMMAND [OPTION]...\n\n"
		     "The tool that comes with spirits-gw, the gateway from SS7 to SIP (RFC 3910).\n\n"
		     "Commands:\n");
	for (const struct command *const *command = commands; *command; command++)
		fprintf(out, "  %-9s %s\n", (*command)->name, (*command)->summary);
	fprintf(out, "\nOptions:\n"
		     "  -h, --help     print this help; 'spirits COMMAND --help' prints a command's\n"
		     "  -V, --version  print the version\n\n"
		     "Exit status: 0 success, 1 failure while working, 2 bad usage.\n\n"
		     "Examples:\n"
		     "  spirits sim --write calls.pcap\n"
		     "  spirits decode calls.pcap\n");
}

static const struct command *find_command(const char *name)
{
	for (const struct command *const *command = commands; *command; command++)
		if (strcmp((*command)->name, name) == 0)
			return *command;
	usage_error("unknown %s '%s'", name[0] == '-' ? "option" : "command", name);
}

static bool is_any(const char *word, const char *letter, const char *option)
{
	return strcmp(word, letter) == 0 || strcmp(word, option) == 0 || strcmp(word, option + strlen("--")) == 0;
}

static void start_logging(void)
{
	osmo_init_logging2(NULL, &gw_log_info);
	log_set_use_color(osmo_stderr_target, 0);
	log_set_print_category(osmo_stderr_target, 0);
	log_set_print_category_hex(osmo_stderr_target, 0);
	log_set_print_filename2(osmo_stderr_target, LOG_FILENAME_NONE);
	/* The default is a queue that only the event loop empties, and most commands run none. */
	log_target_file_switch_to_stream(osmo_stderr_target);
}

int main(int argc, char **argv)
{
	/* Kept in memory, so that a command which exits from where it stands leaks nothing. */
	static void *volatile ctx;
	int status;

	if (argc < 2) {
		print_help(stderr);
		return EXIT_USAGE;
	}
	if (is_any(argv[1], "-V", "--version")) {
		printf("spirits %s\n", PACKAGE_VERSION);
		return EXIT_SUCCESS;
	}
	if (is_any(argv[1], "-h", "--help")) {
		if (argc > 2)
			command_print_help(find_command(argv[2]));
		else
			print_help(stdout);
		return EXIT_SUCCESS;
	}
	start_logging();
	ctx = talloc_named_const(NULL, 1, "spirits"); /* LeakSanitizer sees no pointer to an empty block */
	status = command_run(find_command(argv[1]), ctx, argc - 1, argv + 1);
	talloc_free(ctx);
	return status;
}
