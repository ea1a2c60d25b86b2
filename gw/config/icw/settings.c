/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `icw` lines that stand once. */
#include <string.h>

#include "gw/config/section.h"

static const char *set_voicemail(struct config_line *line)
{
	line->config->icw.voicemail = (struct number){ 0 };
	return line->argc ? number_parse(&line->config->icw.voicemail, config_rest(line, 0)) : NULL;
}

static const char *set_activation_prefix(struct config_line *line)
{
	line->config->icw.activation_prefix = (struct number){ 0 };
	return line->argc ? number_parse(&line->config->icw.activation_prefix, line->argv[0]) : NULL;
}

static const char *set_default(struct config_line *line)
{
	return treatment_by_name(&line->config->icw.default_treatment, line->argc ? line->argv[0] : "continue")
		       ? NULL
		       : "expected continue, reject or voicemail";
}

static bool check(struct config *config)
{
	const struct icw_settings *icw = &config->icw;

	if (icw->default_treatment == TREATMENT_VOICEMAIL && !number_known(&icw->voicemail))
		return config_fail(config, config_line_of(config, "icw default"), "`icw voicemail` is missing");
	if (icw->require_priming && !number_known(&icw->activation_prefix) && !icw->access_number_count)
		return config_fail(config, config_line_of(config, "icw require-priming"),
				   "nothing could prime a line: add `icw activation-prefix` or `icw access-number`");
	return true;
}

static void write_lines(FILE *out, const struct config *config)
{
	const struct icw_settings *icw = &config->icw;

	if (number_known(&icw->voicemail))
		fprintf(out, " icw voicemail %s\n", icw->voicemail.text);
	if (number_known(&icw->activation_prefix))
		fprintf(out, " icw activation-prefix %s\n", icw->activation_prefix.text);
	if (icw->default_treatment != TREATMENT_CONTINUE)
		fprintf(out, " icw default %s\n", treatment_name(icw->default_treatment));
}

static const struct config_setting settings[] = {
	SETTING_NUMBER("icw answer-timeout <1-120>", icw.answer_timeout, ICW_DEFAULT_ANSWER_TIMEOUT,
		       "Seconds that a call waits for its owner's answer"),
	SETTING_NUMBER("icw connect-delay <0-30000>", icw.connect_delay_ms, ICW_DEFAULT_CONNECT_DELAY_MS,
		       "Milliseconds that the owner has to free the line"),
	SETTING_NUMBER("icw voip-timeout <1-86400>", icw.voip_timeout, ICW_DEFAULT_VOIP_TIMEOUT,
		       "Seconds after which a call by VoIP is hung up"),
	SETTING_NUMBER("icw max-waiting <1-1000>", icw.max_waiting, ICW_DEFAULT_MAX_WAITING,
		       "Calls that can wait on one line"),
	SETTING_NUMBER("icw log days <0-3650>", icw.log_days, ICW_DEFAULT_LOG_DAYS, "How long the call log is kept"),
	SETTING_NUMBER("icw log calls <0-500>", icw.log_calls, ICW_DEFAULT_LOG_CALLS, "Calls in one line's log"),
	SETTING_FLAG("icw at-attempt", icw.at_attempt, false, "Ask at TAA, without waiting for the line to be busy"),
	SETTING_FLAG("icw require-priming", icw.require_priming, false, "A line is online only while it is primed too"),
	SETTING_FLAG("icw web-page", icw_web_page, true, "Serve the page on the HTTP port"),
};

static const struct config_command commands[] = {
	{ .syntax = "icw voicemail .NUMBER", .help = "Where voice mail is", .apply = set_voicemail },
	{ .syntax = "no icw voicemail", .help = "Offer no voice mail", .apply = set_voicemail },
	{ .syntax = "icw activation-prefix DIGITS",
	  .help = "Dialled before a number, it primes the line",
	  .apply = set_activation_prefix },
	{ .syntax = "no icw activation-prefix", .help = "Have no such prefix", .apply = set_activation_prefix },
	{ .syntax = "icw default (continue|reject|voicemail)",
	  .help = "For an unanswered call, unless the owner has chosen",
	  .apply = set_default },
	{ .syntax = "no icw default", .help = "Let an unanswered call go on", .apply = set_default },
};

const struct config_section config_icw_section = {
	SECTION_SETTINGS(settings),
	SECTION_COMMANDS(commands),
	.check = check,
	.write = write_lines,
};
