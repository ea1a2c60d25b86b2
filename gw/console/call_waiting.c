/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `show icw` and `icw forget`. */
#include "gw/console/command.h"
#include "sip/icw/icw.h"

static void print_contact(void *priv, const char *contact, const char *user, unsigned int expires_in)
{
	console_print(priv, "  contact %s, user %s, expires in %u s", contact, user, expires_in);
}

static void print_call(void *priv, const struct icw_call_info *call)
{
	const char *caller = number_known(&call->caller.number) ? call->caller.number.text : "unknown";

	console_print(priv, "  a call from %s waits, for %d s more", call->caller.withheld ? ICW_ANONYMOUS : caller,
		      (int)(call->time_left / 1000000));
}

static const char *show_line(struct console_call *call)
{
	struct icw *icw = icw_of(call->gateway->notifier);
	struct icw_preferences preferences;
	struct icw_line_info info;
	struct number line;
	const char *cause = console_number(call, call->argc, &line);

	if (cause)
		return cause;
	info = icw_line_info(icw, &line);
	preferences = icw_preferences(icw, &line);
	console_print(call->vty, "%s: %s%s; pages: %zu, default: %s, rules: %zu", line.text,
		      info.online ? "online" : "offline", info.primed ? ", primed" : "", info.pages,
		      treatment_name(preferences.fallback.treatment), preferences.rule_count);
	icw_each_contact(icw, &line, print_contact, call->vty);
	icw_each_waiting(icw, &line, print_call, call->vty);
	return NULL;
}

static const char *forget_line(struct console_call *call)
{
	struct icw *icw = icw_of(call->gateway->notifier);
	struct number line;
	const char *cause = console_number(call, call->argc, &line);

	if (cause)
		return cause;
	icw_clear_log(icw, &line);
	icw_set_preferences(icw, &line, NULL, NULL);
	console_print(call->vty, "Removed the call log and settings of %s", line.text);
	return NULL;
}

const struct console_command console_call_waiting_commands[] = {
	{ "show icw .NUMBER", "Show running system information\nCall waiting on a line\nIts number\n", show_line,
	  false },
	{ "icw forget .NUMBER", "Act on call waiting\nRemove a line's call log and settings\nIts number\n", forget_line,
	  true },
	{ 0 },
};
