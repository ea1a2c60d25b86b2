/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What an error may repeat of the line that it is about. */
#include <ctype.h>
#include <string.h>

#include "gw/config/core/internal.h"

#define QUOTED_MAX 120
#define DIGITS "0123456789"
#define DIGITS_OF_A_NUMBER 7 /* or more; fewer are a port or a limit */
#define DIGITS_SHOWN 3

/* The line is a bad one, so its `password` may well be misspelt. */
static bool announces_secret(const char *word, size_t len)
{
	static const char *const signs[] = { "pas", "swor", "pw", "secret", "login" };

	for (size_t i = 0; i < ARRAY_SIZE(signs); i++) {
		const char *found = strcasestr(word, signs[i]);

		if (found && found < word + len)
			return true;
	}
	return false;
}

static size_t keyword_length(const char *word)
{
	size_t len = 0;

	while (isalpha((unsigned char)word[len]) || word[len] == '-')
		len++;
	return len;
}

char *config_quote_line(void *ctx, const char *text, unsigned int number, bool first_word_only)
{
	char *line;

	for (; number > 1 && strchr(text, '\n'); number--)
		text = strchr(text, '\n') + 1;
	text += strspn(text, " \t");
	line = talloc_strndup(ctx, text, OSMO_MIN(strcspn(text, "\n"), QUOTED_MAX));
	for (char *c = line; *c; c++) {
		if ((unsigned char)*c < ' ' || *c == '\177')
			*c = *c == '\t' ? ' ' : '?';
	}
	for (const char *word = line; *word; word += strspn(word, " ")) {
		size_t len = keyword_length(word);

		if (word[len] && (first_word_only || announces_secret(word, len)))
			return talloc_asprintf(ctx, "%.*s ...", (int)(word + len - line), line);
		word += strcspn(word, " ");
	}
	return line;
}

void config_mask_numbers(char *text)
{
	while (*(text += strcspn(text, DIGITS))) {
		size_t len = strspn(text, DIGITS);

		if (len >= DIGITS_OF_A_NUMBER)
			memset(text, 'x', len - DIGITS_SHOWN);
		text += len;
	}
}
