/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `numbering` lines. */
#include <string.h>

#include "gw/config/section.h"

static bool set_digits(struct config *config, const char *words, char *field, size_t size, const char *text)
{
	if (!text)
		return true;
	if (!*text || text[strspn(text, "0123456789")] || strlen(text) >= size)
		return config_fail(config, config_line_of(config, words), "expected 1 to %zu digits", size - 1);
	osmo_strlcpy(field, text, size);
	return true;
}

static bool set_prefix(struct config *config, const char *words, char *field, size_t size, const char *text)
{
	if (text && !config->signalling.country_code)
		return config_fail(config, config_line_of(config, words), "`numbering country-code` is missing");
	if (!text || strcmp(text, "none") != 0)
		return set_digits(config, words, field, size, text);
	field[0] = '\0';
	return true;
}

static bool check(struct config *config)
{
	struct config_signalling *signalling = &config->signalling;
	struct numbering *plan = &signalling->numbering;
	const char *written = signalling->country_code;
	char code[sizeof(plan->country_code)] = "";

	if (written) {
		if (!set_digits(config, "numbering country-code", code, sizeof(code), written + (*written == '+')))
			return false;
		if (code[0] == '0')
			return config_fail(config, config_line_of(config, "numbering country-code"),
					   "a country code does not start with 0");
		numbering_init(plan, code);
	}
	return set_prefix(config, "numbering national-prefix", plan->national_prefix, sizeof(plan->national_prefix),
			  signalling->national_prefix) &&
	       set_prefix(config, "numbering international-prefix", plan->international_prefix,
			  sizeof(plan->international_prefix), signalling->international_prefix);
}

static const struct config_setting settings[] = {
	SETTING_TEXT("numbering country-code DIGITS", signalling.country_code, NULL, "Such as 1 or 44"),
	SETTING_TEXT("numbering national-prefix DIGITS", signalling.national_prefix, NULL, "Such as 0, or none"),
	SETTING_TEXT("numbering international-prefix DIGITS", signalling.international_prefix, NULL,
		     "Such as 00, or none"),
};

/* Subscriptions are indexed by their numbers' normal form, so the plan cannot change under them. */
const struct config_section config_numbering_section = {
	.restart_for = "numbering",
	SECTION_SETTINGS(settings),
	.check = check,
};
