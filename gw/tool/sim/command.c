/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `spirits sim`: its options. */
#include <ctype.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "gw/tool/commands.h"
#include "gw/tool/sim/run/run.h"
#include "gw/tool/sim/script/selection.h"

#define DEFAULT_LINE "2025550143"
#define DEFAULT_OTHER "3035550199"
#define DEFAULT_LINES 10000
#define DEFAULT_START (1767225600 * SECOND) /* 2026-01-01 */
#define MAX_DIGITS 15			    /* E.164 */
#define MAX_PARALLEL 1000000

enum {
	OPTION_LIST = OPTION_LONG_ONLY,
	OPTION_SCRIPT,
	OPTION_SEED,
	OPTION_PARALLEL,
	OPTION_PAUSE,
	OPTION_LINES,
	OPTION_OTHER,
	OPTION_CALLER_NAME,
	OPTION_SERVICE_KEY,
	OPTION_SSN,
	OPTION_VARIANT,
	OPTION_START,
	OPTION_TIMEOUT,
	OPTION_ABANDON_AFTER,
	OPTION_DURATION,
	OPTION_HLR,
	OPTION_HLR_UNKNOWN,
	OPTION_HLR_ACTIVE,
	OPTION_SCP_LINK,
	OPTION_SERVER_ID,
};

static const struct command_option options[] = {
	{ "write", 'w', "FILE",
	  "write a capture; - is standard output. With --stp, it records both directions of the link" },
	{ "list", OPTION_LIST, NULL, "print the protocols and the scenarios" },
	{ "protocol", 'p', "LIST", "inap, cap, win, map, or a version of one (default: these four)" },
	{ "scenario", 's', "LIST", "the same as naming them after the options (default: all)" },
	{ "script", OPTION_SCRIPT, "TEXT", "events and pauses of your own, such as 'TAA 2s TA 1h TD:called'" },
	{ "calls", 'n', "N", "play N calls, mixed at random (default: each scenario once)" },
	{ "seed", OPTION_SEED, "N", "for the mix (default 1)" },
	{ "rate", 'r', "N", "start N calls a second (default 10)" },
	{ "parallel", OPTION_PARALLEL, "N", "have at most N in progress (default: 1 without --calls)" },
	{ "pause", OPTION_PAUSE, "DURATION", "between a call's events, in place of the script's" },
	{ "line", 'l', "NUMBER", "the line that the events belong to (default " DEFAULT_LINE ")" },
	{ "lines", OPTION_LINES, "N",
	  "take N lines in turn, from that one up (default: 10000 with --calls and no --line, else 1)" },
	{ "other", OPTION_OTHER, "NUMBER", "the other party (default " DEFAULT_OTHER ")" },
	{ "caller-name", OPTION_CALLER_NAME, "TEXT", "the caller's name, where the protocol has a place for it" },
	{ "service-key", OPTION_SERVICE_KEY, "N", "of INAP's and CAP's triggers (default 1)" },
	{ "ssn", OPTION_SSN, "N", "the far end's subsystem (default: each protocol's usual one)" },
	{ "variant", OPTION_VARIANT, "NAME", "of point codes and addresses: itu (default), ansi, japan or china" },
	{ "start", OPTION_START, "TIME", "when a capture starts: now, or as the default, 2026-01-01T00:00:00Z" },
	{ "json", 'j', NULL, "print what is sent and instructed as one JSON object a line" },
	{ "quiet", 'q', NULL, "on a link, print only the summary; for a file, nothing" },
	LINK_OPTIONS,
	{ "timeout", OPTION_TIMEOUT, "DURATION",
	  "how long a request waits, unless a ResetTimer says otherwise (default 30s)" },
	{ "abandon-after", OPTION_ABANDON_AFTER, "DURATION", "the caller hangs up when a call is held this long" },
	{ "duration", OPTION_DURATION, "DURATION", "stop then, and abort the calls in progress" },
	{ "hlr", OPTION_HLR, NULL,
	  "play the HLR until stopped; a scenario, if named, is played by each mobile whose M-CSI is switched on" },
	{ "hlr-unknown", OPTION_HLR_UNKNOWN, "NUMBER", "the HLR refuses this number, or these if it ends in *" },
	{ "hlr-active", OPTION_HLR_ACTIVE, "NUMBER", "their M-CSI is on from the start" },
	{ "scp-link", OPTION_SCP_LINK, "ADDRESS:PORT",
	  "play an SCP that asks this gateway about busy lines, over UDP" },
	{ "server-id", OPTION_SERVER_ID, "N", "the SCP unbinds unless the gateway has this id" },
	{ 0 },
};

static void read_party(const struct command_line *line, struct number *number)
{
	const char *digits = number->text;

	option_number(line, number);
	digits += digits[0] == '+';
	if (strlen(digits) > MAX_DIGITS)
		option_error(line, "expected at most %d digits", MAX_DIGITS);
}

static void read_name(const struct command_line *line, char name[EVENT_NAME_SIZE])
{
	size_t len = 0;

	while (isascii(line->value[len]) && isprint((unsigned char)line->value[len]))
		len++;
	if (line->value[len] || len >= EVENT_NAME_SIZE)
		option_error(line, "the network carries at most %d ASCII characters", EVENT_NAME_SIZE - 1);
	memcpy(name, line->value, len + 1);
}

static int64_t read_time(const struct command_line *line)
{
	struct tm utc = { 0 };
	const char *rest = strptime(line->value, "%Y-%m-%dT%H:%M:%SZ", &utc);

	if (strcmp(line->value, "now") == 0)
		return sim_now();
	if (!rest || *rest || timegm(&utc) < 0 || timegm(&utc) > INT32_MAX)
		option_error(line, "expected now, or a time in UTC from 1970 to 2037, such as 2026-01-01T00:00:00Z");
	return timegm(&utc) * SECOND;
}

/* Each of these returns whether the option was one of its own. */
static bool read_selection_option(const struct command_line *line, struct selection *selection)
{
	switch (line->option->id) {
	case OPTION_LIST:
		plot_print_list();
		exit(EXIT_SUCCESS);
	case 'p':
		selection_add_protocols(selection, line);
		return true;
	case 's':
		selection_add_scenarios(selection, line->value);
		return true;
	case OPTION_SCRIPT:
		selection_add_script(selection, line);
		return true;
	case OPTION_PAUSE:
		selection->pause = option_duration(line);
		selection->has_pause = true;
		return true;
	default:
		return false;
	}
}

static bool read_traffic_option(const struct command_line *line, struct sim_config *config)
{
	switch (line->option->id) {
	case 'n':
		config->calls = option_integer(line, 1, INT32_MAX);
		return true;
	case OPTION_SEED:
		config->seed = option_integer(line, 0, INT64_MAX);
		return true;
	case 'r':
		config->rate = option_real(line, 0.001, 1e6);
		return true;
	case OPTION_PARALLEL:
		config->parallel = option_integer(line, 1, MAX_PARALLEL);
		return true;
	case 'l':
		read_party(line, &config->line);
		return true;
	case OPTION_LINES:
		config->lines = option_integer(line, 1, INT32_MAX);
		return true;
	case OPTION_OTHER:
		read_party(line, &config->other);
		return true;
	case OPTION_CALLER_NAME:
		read_name(line, config->caller_name);
		return true;
	case OPTION_SERVICE_KEY:
		config->service_key = option_integer(line, 0, INT32_MAX);
		return true;
	case OPTION_SSN:
		config->ssn = option_integer(line, 2, UINT8_MAX);
		return true;
	default:
		return false;
	}
}

static bool read_run_option(const struct command_line *line, struct sim_options *sim)
{
	switch (line->option->id) {
	case 'w':
		sim->capture = line->value;
		return true;
	case OPTION_VARIANT:
		sim->variant = option_variant(line);
		sim->has_variant = true;
		return true;
	case OPTION_START:
		sim->start = read_time(line);
		return true;
	case 'j':
		sim->json = true;
		return true;
	case 'q':
		sim->quiet = true;
		return true;
	default:
		return false;
	}
}

static void read_pattern(const struct command_line *line, struct number_pattern *pattern)
{
	const char *reason = number_parse_pattern(&pattern->number, &pattern->is_prefix, line->value);

	if (reason)
		option_error(line, "%s", reason);
}

static void read_live_option(void *ctx, const struct command_line *line, struct sim_options *sim)
{
	switch (line->option->id) {
	case OPTION_TIMEOUT:
		sim->config.timeout = option_duration(line);
		break;
	case OPTION_ABANDON_AFTER:
		sim->config.abandon_after = option_duration(line);
		break;
	case OPTION_DURATION:
		sim->duration = option_duration(line);
		break;
	case OPTION_HLR:
		sim->plays_hlr = true;
		break;
	case OPTION_HLR_UNKNOWN:
	case OPTION_HLR_ACTIVE:
		read_pattern(line, line->option->id == OPTION_HLR_ACTIVE ? &sim->hlr.active : &sim->hlr.unknown);
		sim->plays_hlr = true;
		break;
	case OPTION_SCP_LINK:
		link_options_take(&sim->link, ctx, line, OPTION_STP);
		if (!sim->link.mtp.remote_port)
			option_error(line, "expected an address and a port, such as 127.0.0.1:5900");
		sim->plays_scp = true;
		break;
	case OPTION_SERVER_ID:
		sim->server_id = option_integer(line, 1, INT32_MAX);
		break;
	default:
		link_options_take(&sim->link, ctx, line, line->option->id);
	}
}

/* The HLR starts no calls of its own accord. */
static void complete_hlr(void *ctx, struct sim_config *config, const struct selection *selection)
{
	if (config->calls)
		usage_error("--calls does not go with --hlr");
	if (selection->scenarios || selection->script_count)
		config->plots = selection_plots(ctx, selection, true, &config->plot_count);
}

/* The link has one request, for TB, and no protocols to choose from. */
static void complete_scp(void *ctx, struct sim_options *sim, struct selection *selection)
{
	struct sim_config *config = &sim->config;

	if (sim->capture || sim->plays_hlr || selection->dialects)
		usage_error("--scp-link does not go with --write, --hlr or --protocol");
	if (!selection->scenarios && !selection->script_count)
		script_parse(&selection->scripts[selection->script_count++], "TB");
	selection->dialects = 1; /* INAP, the table's first row */
	config->plots = selection_plots(ctx, selection, true, &config->plot_count);
	for (size_t i = 0; i < config->plot_count; i++)
		if (!event_in(EVENT_TB, script_events(&config->plots[i].script)))
			usage_error("an SCP asks only about TB: name a scenario or a script that has it");
}

static void complete_traffic(struct sim_config *config)
{
	struct number last;

	config->mixed = config->calls > 0;
	if (!config->lines)
		config->lines = config->mixed && !number_known(&config->line) ? DEFAULT_LINES : 1;
	if (!number_known(&config->line))
		config->line = (struct number){ DEFAULT_LINE };
	if (!config->parallel)
		config->parallel = config->mixed ? MAX_PARALLEL : 1;
	if (!config->mixed)
		config->calls = config->plot_count;
	if (!sim_line_after(&last, &config->line, config->lines - 1))
		usage_error("--lines: so many lines do not fit in the digits of %s", config->line.text);
}

static void check_output(const struct sim_options *sim)
{
	if (!sim->capture && !sim->link.mtp.remote_host)
		usage_error("say where the calls go: --write FILE, or --stp ADDRESS");
	if (!sim->capture || strcmp(sim->capture, "-") != 0)
		return;
	if (sim->json || sim->link.mtp.remote_host)
		usage_error("%s and --write - cannot share standard output", sim->json ? "--json" : "--stp");
	if (isatty(STDOUT_FILENO))
		usage_error("a capture is not for a terminal: name a file, or pipe it");
}

static int sim_main(void *ctx, struct command_line *line)
{
	struct sim_options sim = {
		.config = { .seed = 1,
			    .rate = 10,
			    .other = { DEFAULT_OTHER },
			    .service_key = 1,
			    .timeout = 30 * SECOND,
			    .abandon_after = -1 },
		.start = DEFAULT_START,
	};
	struct selection selection = { 0 };
	const char *live_option = NULL;
	bool live;

	link_options_init(&sim.link);
	while (command_next_option(line)) {
		if (read_selection_option(line, &selection) || read_traffic_option(line, &sim.config) ||
		    read_run_option(line, &sim))
			continue;
		read_live_option(ctx, line, &sim);
		live_option = line->option->name;
	}
	for (int i = 0; i < line->operand_count; i++)
		selection_add_scenarios(&selection, line->operands[i]);
	live = sim.link.mtp.remote_host != NULL;
	if (live_option && !live)
		usage_error("--%s is for a link, and needs --stp", live_option);
	if (sim.plays_scp) {
		complete_scp(ctx, &sim, &selection);
		complete_traffic(&sim.config);
		return sim_scp(ctx, &sim);
	}
	check_output(&sim);
	if (sim.plays_hlr) {
		complete_hlr(ctx, &sim.config, &selection);
	} else {
		sim.config.plots = selection_plots(ctx, &selection, live, &sim.config.plot_count);
		complete_traffic(&sim.config);
	}
	return live ? sim_live(ctx, &sim) : sim_record(ctx, &sim);
}

const struct command sim_command = {
	.name = "sim",
	.summary = "play a switch, over a link or into a capture file",
	.synopsis = "--write FILE [OPTION]... [SCENARIO]...\n"
		    "       spirits sim --stp ADDRESS[:PORT] [OPTION]... [SCENARIO]...\n"
		    "       spirits sim --scp-link ADDRESS:PORT [OPTION]... [SCENARIO]...",
	.description =
		"Plays scripted calls and registrations.\n\n"
		"Into a file it plays the SCP and the HLR as well, and the same options always give the same file.\n\n"
		"On a link it faces a gateway in the scf role. It reports each call's first event and then only what "
		"is armed, obeys and prints what it is instructed, and ends with the answer times.",
	.options = options,
	.examples = "spirits sim --list\n"
		    "spirits sim --write busy.pcap --protocol win --line 2025550161 incoming-busy\n"
		    "spirits sim --write - --calls 1000 --seed 7 | spirits decode --event TB -\n"
		    "spirits sim --stp 127.0.0.1:5000 --protocol cap incoming\n"
		    "spirits sim --stp 127.0.0.1:5000 --calls 10000 --rate 1000 --quiet\n"
		    "spirits sim --scp-link 127.0.0.1:5900 --caller-name Ada",
	.run = sim_main,
};
