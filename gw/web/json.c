/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/web/json.h"

#include <string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "tcap/table.h"

/* NULL for what is empty, which json_pack() then leaves out. */
static const char *optional(const char *text)
{
	return text[0] ? text : NULL;
}

json_t *json_of_account(const struct user *user, const struct icw_settings *settings)
{
	json_t *lines = json_array(), *announcements = json_array();
	const struct grant *grant;
	bool more_lines = false;

	llist_for_each_entry(grant, &user->allow->list, entry) {
		if (!(grant->rights & RIGHT_CONTROL))
			continue;
		if (grant->is_prefix || json_array_size(lines) == PAGE_LINES_MOST)
			more_lines = true;
		else
			json_array_append_new(lines, json_string(grant->written));
	}
	for (size_t i = 0; i < settings->announcement_count; i++)
		json_array_append_new(announcements, json_string(settings->announcements[i].name));
	return json_pack("{ss so sb sb so}", "user", user->name, "lines", lines, "more_lines", more_lines, "voicemail",
			 number_known(&settings->voicemail), "announcements", announcements);
}

static json_t *json_of_choice(const struct choice *choice)
{
	return json_pack("{ss ss*}", "action", treatment_name(choice->treatment), "target", optional(choice->target));
}

static void add_call(void *list, const struct icw_call_info *call)
{
	const struct timespec arrival = { call->time / SECOND, call->time % SECOND * 1000 };
	char time[EVENT_TIME_SIZE];
	json_t *object = json_pack("{sI ss ss* sb ss}", "id", (json_int_t)call->id, "time",
				   event_time_format(time, &arrival), "number", optional(call->caller.number.text),
				   "withheld", call->caller.withheld, "name", call->caller.name);

	if (call->decided) {
		json_object_set_new(object, "outcome", json_of_choice(&call->outcome));
		json_object_set_new(object, "by", json_string(decider_name(call->decider)));
	} else {
		json_object_set_new(object, "ms_left", json_integer(call->time_left / MSEC));
	}
	json_array_append_new(list, object);
}

json_t *json_of_line(struct icw *icw, const struct number *line, const char *written)
{
	const struct icw_preferences preferences = icw_preferences(icw, line);
	json_t *waiting = json_array(), *log = json_array(), *rules = json_array();

	icw_each_waiting(icw, line, add_call, waiting);
	icw_each_logged(icw, line, add_call, log);
	for (size_t i = 0; i < preferences.rule_count; i++) {
		json_t *rule = json_of_choice(&preferences.rules[i].choice);

		json_object_set_new(rule, "caller", json_string(preferences.rules[i].caller.text));
		json_array_append_new(rules, rule);
	}
	return json_pack("{ss sb so so so so}", "line", written, "online", icw_line_info(icw, line).online, "waiting",
			 waiting, "log", log, "default", json_of_choice(&preferences.fallback), "rules", rules);
}

const char *json_to_choice(struct choice *choice, const json_t *object, const struct chooser *chooser)
{
	const char *target = json_text(object, "target") ?: "";
	struct number number;

	*choice = (struct choice){ 0 };
	if (!treatment_by_name(&choice->treatment, json_text(object, "action") ?: ""))
		return "there is no such action";
	if (choice->treatment == TREATMENT_FORWARD && !number_parse(&number, target))
		OSMO_STRLCPY_ARRAY(choice->target, number.text);
	if (choice->treatment == TREATMENT_ANNOUNCEMENT)
		OSMO_STRLCPY_ARRAY(choice->target, target);
	return choice_fault(choice, chooser->settings, chooser->user, &chooser->line);
}

static const char *json_to_rule(struct icw_rule *rule, const json_t *object, const struct chooser *chooser)
{
	const char *caller = json_text(object, "caller") ?: "";

	if (strcasecmp(caller, ICW_ANONYMOUS) == 0)
		rule->caller = (struct number){ ICW_ANONYMOUS };
	else if (number_parse(&rule->caller, caller))
		return "a caller must be a number, a prefix that ends in *, or anonymous";
	return json_to_choice(&rule->choice, object, chooser);
}

const char *json_to_preferences(void *ctx, struct icw_preferences *preferences, const json_t *object,
				const struct chooser *chooser)
{
	const json_t *list = json_object_get(object, "rules");
	const char *why = json_to_choice(&preferences->fallback, json_object_get(object, "default"), chooser);
	struct icw_rule *rules;

	if (!json_is_array(list) || json_array_size(list) > ICW_RULES_MOST)
		return "there must be a list of at most " OSMO_STRINGIFY_VAL(ICW_RULES_MOST) " rules";
	preferences->rule_count = json_array_size(list);
	preferences->rules = rules = talloc_zero_array(ctx, struct icw_rule, preferences->rule_count);
	for (size_t i = 0; !why && i < preferences->rule_count; i++)
		why = json_to_rule(&rules[i], json_array_get(list, i), chooser);
	return why;
}
