/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads a file, a named pipe or standard input on a thread of its own, so that the loop never waits for it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct reader;

/* Called from the loop. */
struct reader_hooks {
	void (*data)(void *priv, const uint8_t *data, size_t len);
	/* The file ended, with 0 or an errno. Unless it is the `last`, a named pipe waits for its next writer. */
	void (*end)(void *priv, int error, bool last);
	void *priv;
};

/* "-" is standard input. Free it with talloc. On failure it is NULL, with errno set. */
struct reader *reader_open(void *ctx, const char *path, const struct reader_hooks *hooks);

/* While it is paused no hook is called, and the thread stops a few buffers ahead. */
void reader_pause(struct reader *reader, bool paused);
