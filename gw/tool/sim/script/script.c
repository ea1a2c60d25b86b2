/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/sim/script/script.h"

#include <ctype.h>
#include <string.h>

#include <osmocom/core/utils.h>

#include "gw/tool/command.h"
#include "tcap/table.h"

#define DEFAULT_PAUSE (20 * MSEC)
#define STEP_FIRST_ONLY (STEP_NOTIFY | STEP_WITHHELD | STEP_FORWARDED)

const struct scenario scenarios[] = {
	{ "outgoing", EVENT_OA, 24, "OAA OCI OAI OTS 2s OA 5s OD" },
	{ "outgoing-busy", EVENT_OCPB, 4, "OCI OAI OCPB" },
	{ "outgoing-no-answer", EVENT_ONA, 4, "OCI OAI OTS 5s ONA" },
	{ "outgoing-no-route", EVENT_ORSF, 1, "OCI OAI ORSF" },
	{ "outgoing-service", EVENT_OAI, 1, "OAI OTS 2s OA 5s OD" },
	{ "outgoing-abandoned", EVENT_OAB, 3, "OCI OAI OTS 2s OAB" },
	{ "outgoing-mid-call", EVENT_OMC, 1, "OCI OAI OTS 2s OA 2s OMC 3s OD:called" },
	{ "outgoing-forwarded", EVENT_OA, 1, "OCI:forwarded OAI OTS 2s OA 5s OD" },
	{ "incoming", EVENT_TA, 24, "TAA TFSA 2s TA 5s TD" },
	{ "incoming-busy", EVENT_TB, 4, "TAA TB" },
	{ "incoming-unreachable", EVENT_TB, 2, "TAA 2s TB:unreachable" },
	{ "incoming-no-answer", EVENT_TNA, 4, "TAA TFSA 5s TNA" },
	{ "incoming-abandoned", EVENT_TAB, 3, "TAA TFSA 2s TAB" },
	{ "incoming-mid-call", EVENT_TMC, 1, "TAA TFSA 2s TA 2s TMC 3s TD:called" },
	{ "incoming-withheld", EVENT_TA, 2, "TAA:withheld TFSA 2s TA 5s TD" },
	{ "mobile-moves", EVENT_LUDV, 4, "REG 3s LUSV 3s LUDV 3s UNREGNTWK" },
	{ "mobile-off", EVENT_UNREGMS, 4, "REG 3s UNREGMS" },
	{ 0 },
};

static const struct {
	const char *name;
	enum step_flag flag;
	event_set events;
} qualifiers[] = {
	{ "unreachable", STEP_UNREACHABLE, EVENT_BIT(EVENT_TB) },
	{ "called", STEP_BY_CALLED, EVENT_BIT(EVENT_OD) | EVENT_BIT(EVENT_TD) },
	{ "notify", STEP_NOTIFY, EVENTS_CALL },
	{ "withheld", STEP_WITHHELD, EVENTS_CALL },
	{ "forwarded", STEP_FORWARDED, EVENTS_ORIGINATING },
};

static bool add_qualifier(struct step *step, const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(qualifiers); i++) {
		if (strcasecmp(name, qualifiers[i].name) == 0 && event_in(step->event, qualifiers[i].events)) {
			step->flags |= qualifiers[i].flag;
			return true;
		}
	}
	return false;
}

static const char *parse_step(struct step *step, char *word)
{
	char *name = strsep(&word, ":");

	for (char *letter = name; *letter; letter++)
		*letter = (char)toupper((unsigned char)*letter);
	step->event = event_by_name(name);
	if (step->event == EVENT_NONE)
		return "is neither an RFC 3910 event nor a pause";
	while (word)
		if (!add_qualifier(step, strsep(&word, ":")))
			return "has a qualifier that its event does not take";
	return NULL;
}

static const char *parse_word(struct script *script, int64_t *pause, char *word)
{
	struct step step = { .pause = script->count ? *pause : 0 };
	const char *reason;

	if (duration_parse(pause, word))
		return NULL;
	if (script->count == SCRIPT_MAX_STEPS)
		return "is one step too many";
	reason = parse_step(&step, word);
	if (reason)
		return reason;
	if (script->count && step.flags & STEP_FIRST_ONLY)
		return "has a qualifier that only the first event takes";
	script->steps[script->count++] = step;
	*pause = DEFAULT_PAUSE;
	return NULL;
}

static bool is_one_kind(event_set events)
{
	return !(events & ~EVENTS_ORIGINATING) || !(events & ~EVENTS_TERMINATING) || !(events & ~EVENTS_MOBILITY);
}

const char *script_parse(struct script *script, const char *text)
{
	static const char separators[] = ", \t";
	static char message[160];
	int64_t pause = 0;

	script->count = 0;
	while (*(text += strspn(text, separators))) {
		int len = (int)strcspn(text, separators);
		const char *reason;
		char word[64];

		snprintf(word, sizeof(word), "%.*s", len, text);
		reason = parse_word(script, &pause, word);
		if (reason) {
			snprintf(message, sizeof(message), "%s %s", osmo_quote_str(text, OSMO_MIN(len, 40)), reason);
			return message;
		}
		text += len;
	}
	if (!script->count)
		return "it has no event";
	return is_one_kind(script_events(script)) ? NULL : "it mixes originating, terminating and mobility events";
}

event_set script_events(const struct script *script)
{
	event_set events = 0;

	for (size_t i = 0; i < script->count; i++)
		events |= EVENT_BIT(script->steps[i].event);
	return events;
}

void script_keep(struct script *script, event_set first, event_set later)
{
	unsigned int call_flags = script->steps[0].flags & STEP_FIRST_ONLY;
	int64_t pause = 0;
	size_t kept = 0;

	for (size_t i = 0; i < script->count; i++) {
		pause += script->steps[i].pause;
		if (!event_in(script->steps[i].event, kept ? later : first))
			continue;
		script->steps[kept] = script->steps[i];
		script->steps[kept].pause = kept ? pause : 0;
		kept++;
		pause = 0;
	}
	script->count = kept;
	script->steps[0].flags |= call_flags;
}
