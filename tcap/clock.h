/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The clock of links and of the programs. The rest of tcap/ and all of mapping/ are given their time instead. */
#pragma once

#include <stdint.h>

/* Microseconds on the monotonic clock. Any thread may ask. */
int64_t clock_now(void);
