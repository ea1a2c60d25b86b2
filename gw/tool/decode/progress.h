/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One line on standard error that says how far a long file is read. It shows only on a terminal. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Whether it is time to show it: the work has taken a while, and the line was not just drawn. */
bool progress_due(void);
/* `size` is 0 if it is not known. */
void progress_show(const char *path, uint64_t done, uint64_t size, uint64_t events);
/* Call it before anything else is written to the terminal. */
void progress_clear(void);
