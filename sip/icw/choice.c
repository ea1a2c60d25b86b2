/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/icw/choice.h"

#include <string.h>

#include "sip/auth/user.h"
#include "sip/icw/settings.h"

static const char *const treatments[TREATMENT_END] = {
	[TREATMENT_CONTINUE] = "continue",   [TREATMENT_REJECT] = "reject",   [TREATMENT_ANSWER] = "answer",
	[TREATMENT_VOICEMAIL] = "voicemail", [TREATMENT_FORWARD] = "forward", [TREATMENT_ANNOUNCEMENT] = "announcement",
	[TREATMENT_VOIP] = "voip",	     [TREATMENT_MISSED] = "missed",   [TREATMENT_UNREACHABLE] = "unreachable",
};

static const char *const deciders[DECIDER_END] = {
	[DECIDER_NETWORK] = "network", [DECIDER_PHONE] = "phone",     [DECIDER_PAGE] = "page",
	[DECIDER_RULE] = "rule",       [DECIDER_DEFAULT] = "default",
};

const char *treatment_name(enum treatment treatment)
{
	return treatments[treatment];
}

bool treatment_by_name(enum treatment *treatment, const char *name)
{
	for (enum treatment each = 0; each < TREATMENT_VOIP; each++) {
		if (strcmp(treatments[each], name) == 0) {
			*treatment = each;
			return true;
		}
	}
	return false;
}

const char *decider_name(enum decider decider)
{
	return deciders[decider];
}

bool choice_destination(const struct choice *choice, const struct icw_settings *settings, struct number *number)
{
	*number = (struct number){ 0 };
	if (choice->treatment == TREATMENT_FORWARD)
		number_parse(number, choice->target);
	if (choice->treatment == TREATMENT_VOICEMAIL)
		*number = settings->voicemail;
	for (size_t i = 0; choice->treatment == TREATMENT_ANNOUNCEMENT && i < settings->announcement_count; i++)
		if (strcmp(settings->announcements[i].name, choice->target) == 0)
			*number = settings->announcements[i].number;
	return number_known(number);
}

const char *choice_fault(const struct choice *choice, const struct icw_settings *settings, const struct user *user,
			 const struct number *line)
{
	struct number destination;
	bool exists = choice_destination(choice, settings, &destination);

	switch (choice->treatment) {
	case TREATMENT_VOICEMAIL:
		return exists ? NULL : "there is no voice mail";
	case TREATMENT_ANNOUNCEMENT:
		return exists ? NULL : "there is no such announcement";
	case TREATMENT_FORWARD:
		if (!exists)
			return "that is not a telephone number";
		return user && user_may_route(user, line, &destination) ? NULL
									: "calls may not be forwarded to that number";
	default:
		return NULL;
	}
}
