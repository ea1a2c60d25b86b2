/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `list` blocks, and the `presence` lines. */
#pragma once

#include "sip/presence/settings.h"

extern const struct config_section config_presence_section;
