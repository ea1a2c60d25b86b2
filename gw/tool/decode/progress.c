/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/decode/progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "tcap/clock.h"
#include "tcap/table.h"

#define INTERVAL (200 * MSEC)
#define MEGABYTE 1000000

/* There is one terminal. */
static int64_t next_due;
static bool visible;

bool progress_due(void)
{
	int64_t now = clock_now(), due = next_due;

	if (now < due)
		return false;
	next_due = now + INTERVAL;
	return due && isatty(STDERR_FILENO);
}

void progress_show(const char *path, uint64_t done, uint64_t size, uint64_t events)
{
	fprintf(stderr, "\r\033[K%.36s: ", basename(path));
	if (size)
		fprintf(stderr, "%" PRIu64 "%% of %" PRIu64 " MB", done * 100 / size, size / MEGABYTE);
	else
		fprintf(stderr, "%" PRIu64 " MB", done / MEGABYTE);
	fprintf(stderr, ", %" PRIu64 " events", events);
	visible = true;
}

void progress_clear(void)
{
	if (visible)
		fputs("\r\033[K", stderr);
	visible = false;
}
