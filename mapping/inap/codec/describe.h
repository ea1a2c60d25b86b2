/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How numbers, causes and texts are shown to people. */
#pragma once

#include "mapping/protocol.h"

extern const struct parameter_format inap_formats[];
