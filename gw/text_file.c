/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include <osmocom/core/talloc.h>

#define UTF8_NO_BREAK_SPACE "\xc2\xa0"
#define UTF8_MAX_GROWTH 3

/* NULL for an encoding of single bytes. Without a mark, UTF-16 shows by the zero half of its first character. */
static const char *wide_encoding(const uint8_t *bytes, size_t len)
{
	if (len < 2)
		return NULL;
	if ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] && !bytes[1]))
		return "UTF-16LE";
	if ((bytes[0] == 0xfe && bytes[1] == 0xff) || (!bytes[0] && bytes[1]))
		return "UTF-16BE";
	return NULL;
}

/* NULL if the bytes are not text in that encoding. */
static char *to_utf8(void *ctx, const char *encoding, const void *bytes, size_t len)
{
	size_t room = len * UTF8_MAX_GROWTH;
	/* One talloc block holds 256 MB at most. */
	char *text = talloc_size(ctx, room + 1) ?: talloc_size(ctx, (room = len) + 1);
	char *in = (char *)bytes, *out = text;
	iconv_t converter = iconv_open("UTF-8", encoding);
	bool whole = false;

	if (converter != (iconv_t)-1) {
		whole = text && iconv(converter, &in, &len, &out, &room) != (size_t)-1;
		iconv_close(converter);
	}
	if (!whole || memchr(text, '\0', out - text)) {
		talloc_free(text);
		return NULL;
	}
	*out = '\0';
	return text;
}

static bool skip(const char **text, const char *prefix)
{
	if (**text != *prefix || strncmp(*text, prefix, strlen(prefix)) != 0)
		return false;
	*text += strlen(prefix);
	return true;
}

static void tidy(char *text)
{
	const char *in = text;

	while (*in) {
		/* Files that were joined have marks in the middle. */
		if (skip(&in, UTF8_BOM))
			continue;
		if (skip(&in, "\r\n") || skip(&in, "\r"))
			*text++ = '\n';
		else if (skip(&in, UTF8_NO_BREAK_SPACE))
			*text++ = ' ';
		else
			*text++ = *in++;
	}
	*text = '\0';
}

char *text_decode(void *ctx, const void *bytes, size_t len, const char **reason)
{
	const char *wide = wide_encoding(bytes, len);
	char *text = to_utf8(ctx, wide ?: "UTF-8", bytes, len);

	if (!text && !wide)
		text = to_utf8(ctx, "WINDOWS-1252", bytes, len);
	/* Another code page uses bytes that this one leaves out. What matters in our files is ASCII in all of them. */
	if (!text && !wide)
		text = to_utf8(ctx, "ISO-8859-1", bytes, len);
	if (!text) {
		*reason = "not a text file";
		return NULL;
	}
	tidy(text);
	return talloc_realloc_size(ctx, text, strlen(text) + 1);
}

static char *read_all(void *ctx, FILE *file, size_t *len, const char **reason)
{
	char *bytes = NULL;

	*len = 0;
	for (size_t size = TEXT_FILE_MAX >> 12; size <= TEXT_FILE_MAX; size *= 2) {
		char *grown = talloc_realloc_size(ctx, bytes, size);

		if (!grown)
			break;
		bytes = grown;
		*len += fread(bytes + *len, 1, size - *len, file);
		if (ferror(file))
			break;
		if (*len < size)
			return bytes;
	}
	*reason = ferror(file) ? strerror(errno) : "too large for a text file";
	talloc_free(bytes);
	return NULL;
}

char *text_file_read(void *ctx, const char *path, const char **reason)
{
	FILE *file = strcmp(path, "-") == 0 ? stdin : fopen(path, "re");
	char *bytes, *text;
	size_t len;

	if (!file) {
		*reason = strerror(errno);
		return NULL;
	}
	bytes = read_all(ctx, file, &len, reason);
	if (file != stdin)
		fclose(file);
	text = bytes ? text_decode(ctx, bytes, len, reason) : NULL;
	talloc_free(bytes);
	return text;
}

char *text_next_line(char **cursor)
{
	return *cursor && **cursor ? strsep(cursor, "\n") : NULL;
}

char *text_trim(char *text)
{
	size_t len;

	text += strspn(text, " \t");
	len = strlen(text);
	while (len && (text[len - 1] == ' ' || text[len - 1] == '\t'))
		len--;
	text[len] = '\0';
	return text;
}

/* The quote that closes the cell which opens at `cell`, or NULL if the cell is not a quoted one after all. */
static char *closing_quote(char *cell, char separator)
{
	char *quote = *cell == '"' ? strchr(cell + 1, '"') : NULL;
	char after;

	while (quote && quote[1] == '"')
		quote = strchr(quote + 2, '"');
	if (!quote)
		return NULL;
	after = quote[1 + strspn(quote + 1, " ")];
	return !after || after == '\n' || after == separator ? quote : NULL;
}

/* Cuts one cell off `*cursor`. `*ending` is the character that ended it. */
static char *next_cell(char **cursor, char separator, char *ending, unsigned int *line_count)
{
	char *cell = *cursor + strspn(*cursor, " ");
	char *quote = closing_quote(cell, separator);
	char *end = quote ?: cell, *out;

	end += strcspn(end, (char[]){ separator, '\n', '\0' });
	*ending = *end;
	*cursor = *end ? end + 1 : end;
	out = quote ? cell : end;
	for (const char *in = cell + 1; quote && in < quote; in += *in == '"' ? 2 : 1) {
		*line_count += *in == '\n';
		*out++ = *in;
	}
	*out = '\0';
	return text_trim(cell);
}

int text_next_row(char **cursor, char separator, const char **cells, int max, unsigned int *line_count)
{
	char ending = separator;
	int count = 0;

	if (!**cursor)
		return -1;
	for (int i = 0; i < max || ending == separator; i++) {
		const char *cell = ending == separator ? next_cell(cursor, separator, &ending, line_count) : "";

		if (i >= max)
			continue;
		cells[i] = cell;
		if (*cell)
			count = i + 1;
	}
	(*line_count)++;
	return count;
}
