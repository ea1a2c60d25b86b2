/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/util/text.h"

#include <stdarg.h>
#include <stdio.h>

#include "sip/util/memory.h"

#define FIRST_SIZE 256

char *text_reserve(struct text *text, size_t len)
{
	size_t needed = text->len + len + 1;

	if (needed > text->size) {
		text->size = OSMO_MAX(OSMO_MAX(needed, 2 * text->size), FIRST_SIZE);
		text->data = must_realloc(text->data, text->size);
		text->data[text->len] = '\0';
	}
	return text->data + text->len;
}

void text_free(struct text *text)
{
	free(text->data);
	*text = (struct text){ 0 };
}

void text_truncate(struct text *text, size_t len)
{
	text->len = len;
	if (text->data)
		text->data[len] = '\0';
}

void text_add_all(struct text *text, const char *const strings[])
{
	while (*strings)
		text_add(text, *strings++);
}

void text_add_decimal(struct text *text, uint64_t value)
{
	char digits[20];
	size_t first = sizeof(digits);

	do
		digits[--first] = (char)('0' + value % 10);
	while (value /= 10);
	text_add_bytes(text, digits + first, sizeof(digits) - first);
}

void text_add_hex(struct text *text, uint64_t value)
{
	char digits[16];

	for (size_t i = sizeof(digits); i-- > 0; value >>= 4)
		digits[i] = "0123456789abcdef"[value & 0xf];
	text_add_bytes(text, digits, sizeof(digits));
}

void text_printf(struct text *text, const char *format, ...)
{
	va_list args;
	int len;

	va_start(args, format);
	len = vsnprintf(NULL, 0, format, args);
	va_end(args);
	if (len < 0)
		return;
	va_start(args, format);
	text->len += vsnprintf(text_reserve(text, len), len + 1, format, args);
	va_end(args);
}

static const char *xml_escape(unsigned char c)
{
	switch (c) {
	case '<':
		return "&lt;";
	case '>':
		return "&gt;";
	case '&':
		return "&amp;";
	case '"':
		return "&quot;";
	default:
		return c < ' ' && c != '\n' && c != '\t' ? " " : NULL;
	}
}

void text_add_xml(struct text *text, const char *string)
{
	const char *plain = string;

	for (; *string; string++) {
		const char *escape = xml_escape(*string);

		if (escape) {
			text_add_bytes(text, plain, string - plain);
			text_add(text, escape);
			plain = string + 1;
		}
	}
	text_add_bytes(text, plain, string - plain);
}

void text_add_quoted(struct text *text, const char *string)
{
	text_add(text, "\"");
	for (; *string; string++) {
		if (*string == '"' || *string == '\\')
			text_add(text, "\\");
		text_add_bytes(text, *string >= ' ' && *string <= '~' ? string : "?", 1);
	}
	text_add(text, "\"");
}
