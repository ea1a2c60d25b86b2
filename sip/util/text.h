/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A buffer that grows, for writing messages and records. All zeros is empty; the owner calls text_free().
 * Running out of memory aborts. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

struct text {
	char *data; /* NULL, or closed by a NUL that `len` does not count */
	size_t len;
	size_t size;
};

/* Makes room for `len` more bytes and a NUL, and returns where they go. */
char *text_reserve(struct text *text, size_t len);
void text_free(struct text *text);
void text_truncate(struct text *text, size_t len);

static inline void text_add_bytes(struct text *text, const void *bytes, size_t len)
{
	char *end = text->len + len < text->size ? text->data + text->len : text_reserve(text, len);

	if (len)
		memcpy(end, bytes, len);
	end[len] = '\0';
	text->len += len;
}

static inline void text_add(struct text *text, const char *string)
{
	text_add_bytes(text, string, strlen(string));
}

static inline const char *text_string(const struct text *text)
{
	return text->data ? text->data : "";
}

/* Adds each of the strings. */
#define text_join(text, ...) text_add_all(text, (const char *const[]){ __VA_ARGS__, NULL })
void text_add_all(struct text *text, const char *const strings[]);

void text_add_decimal(struct text *text, uint64_t value);
/* Always 16 digits. */
void text_add_hex(struct text *text, uint64_t value);
void text_printf(struct text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* UTF-8 as XML character data or an attribute's value. Control characters become spaces. */
void text_add_xml(struct text *text, const char *string);
/* As a SIP quoted-string, with the quotes. Anything but printable ASCII becomes `?`. */
void text_add_quoted(struct text *text, const char *string);
