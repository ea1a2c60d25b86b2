/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/number.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include <osmocom/core/utils.h>

#define DIGITS "0123456789"
#define UNMASKED_DIGITS 3
#define SHORTEST_NATIONAL 4
#define LONGEST_LEAD 6 /* an international prefix and a country code */

bool number_equal(const struct number *a, const struct number *b)
{
	return strcmp(a->text, b->text) == 0;
}

/* The length of the separator at `text`, or 0. Word processors bring the no-break space and the Unicode dashes. */
static size_t separator_len(const char *text)
{
	const unsigned char *c = (const unsigned char *)text;

	if (isspace(c[0]) || strchr(".-()[]", c[0]))
		return 1;
	if (c[0] == 0xc2 && c[1] == 0xa0)
		return 2;
	if (c[0] == 0xe2 && c[1] == 0x80 && ((c[2] >= 0x90 && c[2] <= 0x95) || c[2] == 0xaf))
		return 3;
	return 0;
}

/* Appends the digits of `text` up to any character of `stop`. */
static const char *number_append(struct number *number, const char *text, const char *stop)
{
	size_t len = strlen(number->text);

	while (!strchr(stop, *text)) {
		size_t skip = separator_len(text);
		char digit = *text;

		text += skip ? skip : 1;
		if (skip)
			continue;
		if (digit == '%' && strncmp(text, "23", 2) == 0) { /* the only way to write # in a URI */
			digit = '#';
			text += 2;
		}
		if (!strchr(DIGITS "*#", digit) && (digit != '+' || len > 0))
			return "a number holds only digits, * and #, after an optional +";
		if (len == NUMBER_MAX_DIGITS + (size_t)(number->text[0] == '+'))
			return "the number is too long";
		number->text[len++] = digit;
		number->text[len] = '\0';
	}
	return NULL;
}

const char *number_parse(struct number *number, const char *text)
{
	const char *stop = "";
	const char *why;

	number->text[0] = '\0';
	while (isspace((unsigned char)*text))
		text++;
	if (strncasecmp(text, "tel:", 4) == 0) {
		text += 4;
		stop = ";";
	}
	why = number_append(number, text, stop);
	if (!why && !number->text[number->text[0] == '+'])
		why = "the number has no digits";
	if (why)
		number->text[0] = '\0';
	return why;
}

const char *number_parse_pattern(struct number *number, bool *is_prefix, const char *text)
{
	const char *why = number_parse(number, text);
	size_t len = strlen(number->text);

	*is_prefix = !why && number->text[len - 1] == '*';
	if (*is_prefix)
		number->text[len - 1] = '\0';
	return why;
}

const char *number_mask(struct number *out, const struct number *number)
{
	size_t len = strlen(number->text);
	size_t shown = OSMO_MIN(len / 2, UNMASKED_DIGITS);

	*out = *number;
	memset(out->text, 'x', len - shown);
	return out->text;
}

void numbering_init(struct numbering *plan, const char *country_code)
{
	static const struct numbering unusual[] = {
		{ "1", "1", "011" }, { "7", "8", "810" },   { "36", "06", "00" },
		{ "39", "", "00" },  { "61", "0", "0011" }, { "81", "0", "010" },
	};

	*plan = (struct numbering){ .national_prefix = "0", .international_prefix = "00" };
	OSMO_STRLCPY_ARRAY(plan->country_code, country_code);
	for (size_t i = 0; i < ARRAY_SIZE(unusual); i++)
		if (strcmp(unusual[i].country_code, country_code) == 0)
			*plan = unusual[i];
}

static bool skip_prefix(const char **digits, const char *prefix)
{
	size_t len = strlen(prefix);

	if (!len || strncmp(*digits, prefix, len) != 0)
		return false;
	*digits += len;
	return true;
}

void number_normalise(struct number *out, const struct number *number, const struct numbering *plan)
{
	const char *digits = number->text;
	const char *country = "";
	struct number normal;

	/* International already, or a service code, which has no such form. */
	if (!plan || !plan->country_code[0] || !digits[0] || digits[strspn(digits, DIGITS)]) {
		*out = *number;
		return;
	}
	if (!skip_prefix(&digits, plan->international_prefix)) {
		skip_prefix(&digits, plan->national_prefix);
		country = plan->country_code;
	}
	if (1 + strlen(country) + strlen(digits) < sizeof(normal.text))
		stpcpy(stpcpy(stpcpy(normal.text, "+"), country), digits);
	else
		normal = *number;
	*out = normal;
}

bool number_differs_in_form(const struct number *a, const struct number *b)
{
	const char *shorter = a->text + strspn(a->text, "+0");
	const char *longer = b->text + strspn(b->text, "+0");
	size_t lead;

	if (strlen(shorter) > strlen(longer))
		return number_differs_in_form(b, a);
	lead = strlen(longer) - strlen(shorter);
	return !number_equal(a, b) && strlen(shorter) >= SHORTEST_NATIONAL && lead <= LONGEST_LEAD &&
	       strcmp(longer + lead, shorter) == 0;
}
