/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `role` and `subsystem` lines. */
#include <stdlib.h>
#include <string.h>

#include "gw/config/section.h"

static const char *set_role(struct config_line *line)
{
	line->config->signalling.scf = strcmp(line->argv[0], "scf") == 0;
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

static const struct config_command commands[] = {
	{ .syntax = "role (monitor|scf)", .help = "Only listen, or answer the switch", .apply = set_role },
	{ .syntax = "subsystem <1-255> (inap|cap|win|map)",
	  .help = "The protocol on a subsystem number",
	  .apply = set_subsystem },
	{ .syntax = "subsystem <1-255> (inap|cap) initial-dp EVENT",
	  .help = "The event of an InitialDP that names none",
	  .apply = set_subsystem },
	{ .syntax = "no subsystem <1-255>", .help = "The default protocol", .apply = unset_subsystem },
};

const struct config_section config_role_section = {
	.restart_for = "role and subsystem",
	SECTION_COMMANDS(commands),
	.write = write_role,
};
