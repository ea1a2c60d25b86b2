/* SPDX-License-Identifier: GPL-3.0-or-later */
/* spirits-gw: the daemon's command line. */
#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

#include <osmocom/core/application.h>
#include <osmocom/core/logging.h>
#include <osmocom/core/msgb.h>
#include <osmocom/core/talloc.h>

#include <config.h>

#include "gw/gateway.h"
#include "gw/log_targets.h"

#define KEEP_GOING (-1)

struct options {
	const char *file;
	bool check;
};

static const char help[] = "Usage: spirits-gw -c FILE [--check]\n"
			   "Tell SIP subscribers what SS7 signalling says of their telephone lines (RFC 3910).\n"
			   "\n"
			   "Options:\n"
			   "  -c, --config FILE  the configuration\n"
			   "      --check        report the first error in the configuration, and open nothing\n"
			   "  -h, --help         print this help\n"
			   "  -V, --version      print the version\n"
			   "\n"
			   "The daemon stays in the foreground and logs to standard error. SIGHUP reloads the\n"
			   "configuration and the certificates. SIGTERM lets held calls go on, then stops it.\n"
			   "Exit status: 0 success, 1 failure while working, 2 bad usage or configuration.\n"
			   "\n"
			   "Example:\n"
			   "  printf 'spirits\\n sip listen udp 127.0.0.1 5060\\n source capture -\\n' > example.cfg\n"
			   "  spirits-gw -c example.cfg --check\n";

static int usage_error(const char *cause, const char *word)
{
	if (cause)
		fprintf(stderr, "spirits-gw: %s%s\n", cause, word);
	fputs("Usage: spirits-gw -c FILE [--check]. See spirits-gw --help.\n", stderr);
	return EXIT_BAD_CONFIG;
}

/* Returns KEEP_GOING or the exit status. */
static int parse_options(struct options *options, int argc, char **argv)
{
	static const struct option known[] = {
		{ "config", required_argument, NULL, 'c' },
		{ "check", no_argument, NULL, 'C' },
		{ "help", no_argument, NULL, 'h' },
		{ "version", no_argument, NULL, 'V' },
		{ 0 },
	};
	int option;

	while ((option = getopt_long(argc, argv, "c:hV", known, NULL)) != -1) {
		switch (option) {
		case 'c':
			options->file = optarg;
			break;
		case 'C':
			options->check = true;
			break;
		case 'h':
			fputs(help, stdout);
			return EXIT_SUCCESS;
		case 'V':
			puts(PACKAGE_STRING);
			return EXIT_SUCCESS;
		default:
			return usage_error(NULL, NULL);
		}
	}
	if (optind < argc)
		return usage_error("unexpected argument: ", argv[optind]);
	return options->file ? KEEP_GOING : usage_error("no configuration file was given", "");
}

/* One that comes while a large file is still being read is a reload, not the end. */
static void defer_sighup(void)
{
	sigset_t set;

	sigemptyset(&set);
	sigaddset(&set, SIGHUP);
	sigprocmask(SIG_BLOCK, &set, NULL);
}

int main(int argc, char **argv)
{
	/* The libraries keep pointers into this until the process ends. */
	static void *ctx;
	struct options options = { 0 };
	int status = parse_options(&options, argc, argv);
	struct config *config;
	char *error;

	if (status != KEEP_GOING)
		return status;
	ctx = talloc_named_const(NULL, 0, PACKAGE_NAME);
	msgb_talloc_ctx_init(ctx, 0);
	log_targets_init(ctx);
	config_grammar_init(ctx);
	log_targets_take_over_commands();
	/* The libraries would log their own version of an error ahead of ours. */
	if (options.check)
		log_set_log_level(osmo_stderr_target, LOGL_FATAL);
	else
		defer_sighup();

	config = config_load(ctx, options.file, options.check ? CONFIG_CHECK : CONFIG_START, &error);
	if (!config) {
		fprintf(stderr, "%s\n", error);
		return EXIT_BAD_CONFIG;
	}
	if (!options.check)
		return gateway_run(ctx, config);
	printf("%s: OK\n", options.file);
	return EXIT_SUCCESS;
}
