/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Appends lines to a file from a thread of its own, so that a slow disk holds up no call. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

struct journal;

/* A talloc object; freeing it writes what is still queued. It takes over the descriptor. NULL, with errno, on failure.
 */
struct journal *journal_alloc(void *ctx, int fd);
/* What is not yet written goes to this descriptor instead, which it takes over. */
void journal_switch(struct journal *journal, int fd);

/* False if the disk is too far behind. */
bool journal_append(struct journal *journal, const char *line, size_t len);
/* How many lines the disk has refused since the last call, with the last errno. */
size_t journal_take_losses(struct journal *journal, int *error);
