/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Unguessable values for tags, branches and hash keys. */
#pragma once

#include <stdint.h>

uint64_t random_u64(void);
