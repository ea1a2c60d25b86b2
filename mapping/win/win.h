/* SPDX-License-Identifier: GPL-3.0-or-later */
/* ANSI-41 and WIN, as one of the mapper's protocols. */
#pragma once

#include "mapping/protocol.h"

extern const struct protocol win_protocol;
