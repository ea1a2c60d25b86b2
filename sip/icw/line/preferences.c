/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a line's owner has chosen beforehand: the default, and rules for particular callers. One record for a line. */
#include "sip/icw/line/line.h"
#include "sip/util/pack.h"

struct preferences {
	int64_t id;
	char *user; /* who set them */
	struct choice fallback;
	size_t rule_count;
	struct icw_rule rules[];
};

/* Those of a former owner do not count. */
static const struct preferences *preferences_of(const struct line *line)
{
	return line && line->preferences && icw_controller(line->icw, line->preferences->user, &line->number)
		       ? line->preferences
		       : NULL;
}

static bool is_allowed(const struct line *line, const struct choice *choice)
{
	const struct user *user = icw_controller(line->icw, line->preferences->user, &line->number);
	const char *fault = choice_fault(choice, icw_settings(line->icw), user, &line->number);

	if (fault) {
		icw_count(line->icw, ICW_DROPPED_CHOICE);
		notifier_say(line->icw->notifier, &line->number, "call waiting: a stored choice is passed over: %s",
			     fault);
	}
	return !fault;
}

struct choice preferences_default(const struct line *line)
{
	const struct preferences *preferences = preferences_of(line);

	if (preferences && is_allowed(line, &preferences->fallback))
		return preferences->fallback;
	return (struct choice){ .treatment = icw_settings(line->icw)->default_treatment };
}

/* 0 if the rule is not for this caller, and otherwise more the closer it is. */
static size_t rule_fit(const struct icw *icw, const struct icw_rule *rule, const struct icw_caller *caller)
{
	struct icw_pattern pattern;
	struct number normal;

	if (strcmp(rule->caller.text, ICW_ANONYMOUS) == 0)
		return caller->withheld ? SIZE_MAX : 0;
	icw_normalise(icw, &normal, &caller->number);
	if (number_parse_pattern(&pattern.number, &pattern.is_prefix, rule->caller.text) ||
	    !icw_matches(icw, &pattern, &normal))
		return 0;
	icw_normalise(icw, &normal, &pattern.number);
	return pattern.is_prefix ? 1 + strlen(normal.text) : SIZE_MAX;
}

const struct choice *preferences_rule(const struct line *line, const struct icw_caller *caller)
{
	const struct preferences *preferences = preferences_of(line);
	const struct choice *best = NULL;
	size_t best_fit = 0;

	for (size_t i = 0; preferences && i < preferences->rule_count; i++) {
		size_t fit = rule_fit(line->icw, &preferences->rules[i], caller);

		if (fit > best_fit) {
			best = &preferences->rules[i].choice;
			best_fit = fit;
		}
	}
	return best && is_allowed(line, best) ? best : NULL;
}

struct icw_preferences icw_preferences(struct icw *icw, const struct number *number)
{
	const struct preferences *preferences = preferences_of(line_find(icw, number));

	if (!preferences)
		return (struct icw_preferences){ .fallback.treatment = icw_settings(icw)->default_treatment };
	return (struct icw_preferences){ preferences->fallback, preferences->rules, preferences->rule_count };
}

/* Takes the place of the line's present ones; NULL leaves it with none. */
static void install(struct line *line, int64_t id, const char *user, const struct icw_preferences *from)
{
	struct preferences *old = line->preferences, *next = NULL;

	if (from) {
		next = talloc_size(line, sizeof(*next) + from->rule_count * sizeof(*from->rules));
		OSMO_ASSERT(next);
		*next = (struct preferences){ id, talloc_strdup(next, user), from->fallback, from->rule_count };
		for (size_t i = 0; i < from->rule_count; i++)
			next->rules[i] = from->rules[i];
	}
	if (old && (!next || old->id != id))
		icw_unstore(line->icw, STORE_LINE_SETTINGS, old->id);
	talloc_free(old);
	line->preferences = next;
	line_changed(line);
}

static void pack_choice(struct text *record, const struct choice *choice)
{
	pack_number(record, choice->treatment);
	pack_string(record, choice->target);
}

static void unpack_choice(struct unpack *record, struct choice *choice)
{
	choice->treatment = unpack_number(record);
	OSMO_STRLCPY_ARRAY(choice->target, unpack_string(record));
	record->damaged |= choice->treatment >= TREATMENT_VOIP;
}

static void save(const struct line *line)
{
	const struct preferences *preferences = line->preferences;
	struct text record = { 0 };

	pack_string(&record, line->number.text);
	pack_string(&record, preferences->user);
	pack_choice(&record, &preferences->fallback);
	pack_number(&record, preferences->rule_count);
	for (size_t i = 0; i < preferences->rule_count; i++) {
		pack_string(&record, preferences->rules[i].caller.text);
		pack_choice(&record, &preferences->rules[i].choice);
	}
	icw_store(line->icw, STORE_LINE_SETTINGS, preferences->id, &record);
	text_free(&record);
}

void icw_set_preferences(struct icw *icw, const struct number *number, const char *user,
			 const struct icw_preferences *preferences)
{
	struct line *line = line_get(icw, number);

	if (!line)
		return;
	install(line, line->preferences ? line->preferences->id : notifier_new_id(icw->notifier), user, preferences);
	if (line->preferences)
		save(line);
}

static void restore_one(void *priv, const struct store_record *stored)
{
	struct icw *icw = priv;
	struct unpack record = { .next = stored->data, .left = stored->len };
	struct icw_rule rules[ICW_RULES_MOST];
	struct icw_preferences preferences = { .rules = rules };
	struct number number;
	struct line *line;
	const char *user;

	OSMO_STRLCPY_ARRAY(number.text, unpack_string(&record));
	user = unpack_string(&record);
	unpack_choice(&record, &preferences.fallback);
	preferences.rule_count = unpack_number(&record);
	record.damaged |= preferences.rule_count > ICW_RULES_MOST;
	for (size_t i = 0; !record.damaged && i < preferences.rule_count; i++) {
		OSMO_STRLCPY_ARRAY(rules[i].caller.text, unpack_string(&record));
		unpack_choice(&record, &rules[i].choice);
	}
	icw_normalise(icw, &number, &number);
	if (record.damaged)
		icw_count(icw, ICW_DROPPED_RECORD);
	else if ((line = line_get(icw, &number)))
		install(line, stored->id, user, &preferences);
}

void preferences_restore(struct icw *icw)
{
	icw_load(icw, STORE_LINE_SETTINGS, restore_one);
}
