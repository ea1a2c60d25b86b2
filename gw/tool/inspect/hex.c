/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/inspect/hex.h"

#include <ctype.h>
#include <string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#define SEPARATORS " \t\r\n:,-"
#define HEX_DIGITS "0123456789abcdefABCDEF"
#define DUMP_LINE_DIGITS 32

static const char *skip_radix(const char *text)
{
	return (text[0] == '0' || text[0] == '\\') && tolower((unsigned char)text[1]) == 'x' ? text + 2 : text;
}

static bool is_dump(const char *text)
{
	const char *offset = skip_radix(text + strspn(text, " \t\r\n"));
	size_t zeros = strspn(offset, "0");

	return zeros >= 4 && (strncmp(offset + zeros, ": ", 2) == 0 || strncmp(offset + zeros, "  ", 2) == 0);
}

/* A line is an offset, up to 16 octets, and after a wider gap the same as text. */
static void copy_dump_line(char *digits, const char *line)
{
	size_t count = 0;

	line += strcspn(line, " \t\n");
	line += strspn(line, " \t");
	while (count < DUMP_LINE_DIGITS) {
		size_t len = strspn(line, HEX_DIGITS), gap = strspn(line + len, " ");

		if (!len || len % 2 || (line[len] && !isspace((unsigned char)line[len])))
			break;
		strncat(digits, line, len);
		count += len;
		/* Wireshark leaves two spaces after the eighth octet. */
		if (gap > (count == DUMP_LINE_DIGITS / 2 && len == 2 ? 2 : 1))
			break;
		line += len + gap;
	}
}

static void copy_dump(char *digits, const char *text)
{
	while (*(text += strspn(text, " \t\r\n"))) {
		copy_dump_line(digits, text);
		digits += strlen(digits);
		text += strcspn(text, "\n");
	}
}

/* Returns where it stopped. */
static const char *copy_digits(char *digits, const char *text)
{
	while (*(text += strspn(text, SEPARATORS))) {
		const char *word = skip_radix(text);
		size_t len = 0;

		while (isxdigit((unsigned char)word[len]) && skip_radix(word + len) == word + len)
			len++;
		if (!len)
			return text;
		if (word != text && len == 1)
			*digits++ = '0';
		digits = mempcpy(digits, word, len);
		text = word + len;
	}
	return text;
}

const char *hex_parse(void *ctx, struct asn1_bytes *bytes, const char *text)
{
	char *digits = talloc_zero_size(ctx, strlen(text) + 1);
	const char *rest = "";
	uint8_t *data;
	size_t count;

	if (is_dump(text))
		copy_dump(digits, text);
	else
		rest = copy_digits(digits, text);
	if (*rest)
		return talloc_asprintf(ctx, "character %td, %s, is no hex digit", rest - text + 1,
				       osmo_quote_str(rest, 1));
	count = strlen(digits);
	if (count % 2)
		return talloc_asprintf(ctx, "it has an odd number of hex digits (%zu)", count);
	data = talloc_size(ctx, count / 2);
	osmo_hexparse(digits, data, count / 2);
	*bytes = (struct asn1_bytes){ data, count / 2 };
	return NULL;
}
