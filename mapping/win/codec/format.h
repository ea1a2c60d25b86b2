/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How ANSI-41's octet strings are shown to people. */
#pragma once

#include "mapping/protocol.h"

extern const struct parameter_format win_formats[];
