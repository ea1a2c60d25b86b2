/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Text files as people, editors and spreadsheets save them. */
#pragma once

#include <stddef.h>

#define TEXT_FILE_MAX ((size_t)128 << 20)
#define UTF8_BOM "\xef\xbb\xbf"

/* Reads a whole file or pipe (`-` is standard input) into UTF-8 with LF line ends and no byte-order mark. It may be
 * saved as UTF-8, UTF-16 or Windows-1252, with LF, CRLF or CR. No-break spaces become spaces.
 * Returns a talloc string under `ctx`, or NULL with the cause, a constant, in `reason`. */
char *text_file_read(void *ctx, const char *path, const char **reason);

/* The same for bytes in memory. */
char *text_decode(void *ctx, const void *bytes, size_t len, const char **reason);

/* Cuts the next line off `*cursor`, in place. NULL after the last. */
char *text_next_line(char **cursor);

/* Drops blanks at both ends, in place. */
char *text_trim(char *text);

/* Cuts the next row of a CSV or TSV table off `*cursor`, in place, into trimmed and unquoted cells. Cells beyond
 * `max` are dropped, and those that the row lacks are empty. Adds the lines that the row took to `*line_count`.
 * Returns how many cells reach to the last one that is not empty, or -1 after the last row. */
int text_next_row(char **cursor, char separator, const char **cells, int max, unsigned int *line_count);
