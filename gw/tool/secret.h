/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Gets a password by ways that keep it off the command line, where every user of the machine could read it. */
#pragma once

#include <stdbool.h>

#define SECRET_VARIABLE "SPIRITS_PASSWORD"

/* The first line of `file` ("-" is standard input); else the environment's; else what is typed at a prompt, twice if
 * `confirm`; else the first line of standard input. It belongs to `ctx`. NULL, with a message, if there is none. */
char *secret_read(void *ctx, const char *file, const char *user, bool confirm);
