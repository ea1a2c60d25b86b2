/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `role`, `subsystem` and `scf` lines. */
#include <stdlib.h>
#include <string.h>

#include "gw/config/section.h"

static const char *set_role(struct config_line *line)
{
	line->config->signalling.scf = line->argc && strcmp(line->argv[0], "scf") == 0;
	return NULL;
}

static struct config_subsystem *subsystem_of(const struct config_line *line)
{
	return &line->config->signalling.subsystems[strtoul(line->argv[0], NULL, 10)];
}

static const char *set_subsystem(struct config_line *line)
{
	struct config_subsystem *subsystem = subsystem_of(line);

	subsystem->protocol = event_protocol_by_name(line->argv[1]);
	subsystem->initial_dp = line->argc > 2 ? event_by_name(line->argv[2]) : EVENT_NONE;
	if (line->argc > 2 && !event_in(subsystem->initial_dp, EVENTS_CALL))
		return "expected the name of a call event, such as OAI or TAA";
	return NULL;
}

static const char *unset_subsystem(struct config_line *line)
{
	*subsystem_of(line) = (struct config_subsystem){ 0 };
	return NULL;
}

static void write_role(FILE *out, const struct config *config)
{
	fprintf(out, " role %s\n", config->signalling.scf ? "scf" : "monitor");
}

static void write_subsystems(FILE *out, const struct config *config)
{
	for (unsigned int ssn = 0; ssn < SUBSYSTEM_COUNT; ssn++) {
		const struct config_subsystem *subsystem = &config->signalling.subsystems[ssn];

		if (subsystem->protocol == PROTOCOL_NONE)
			continue;
		fprintf(out, " subsystem %u %s", ssn, event_protocol_name(subsystem->protocol));
		if (subsystem->initial_dp != EVENT_NONE)
			fprintf(out, " initial-dp %s", event_name(subsystem->initial_dp));
		fputc('\n', out);
	}
}

static const struct config_command role_commands[] = {
	{ .syntax = "role (monitor|scf)", .help = "Only listen, or answer the switch", .apply = set_role },
	{ .syntax = "no role", .help = "Only listen", .apply = set_role },
};

const struct config_section config_role_section = {
	.restart_for = "role",
	SECTION_COMMANDS(role_commands),
	.write = write_role,
};

static const struct config_setting settings[] = {
	SETTING_NUMBER("scf no-answer-timer <1-2047>", signalling.no_answer_s, 30,
		       "Seconds of ringing before ONA or TNA"),
	SETTING_NUMBER("scf activity-test <0-86400>", signalling.activity_test_s, 300,
		       "Seconds of silence before a call is tested"),
};

static const struct config_command commands[] = {
	{ .syntax = "subsystem <1-255> (inap|cap|win|map)",
	  .help = "The protocol on a subsystem number",
	  .apply = set_subsystem },
	{ .syntax = "subsystem <1-255> (inap|cap) initial-dp EVENT",
	  .help = "The event of an InitialDP that names none",
	  .apply = set_subsystem },
	{ .syntax = "no subsystem <1-255>", .help = "The default protocol", .apply = unset_subsystem },
};

const struct config_section config_subsystem_section = {
	SECTION_SETTINGS(settings),
	SECTION_COMMANDS(commands),
	.write = write_subsystems,
};
