/* SPDX-License-Identifier: GPL-3.0-or-later */
/* INAP and CAP, which share their call model and most operations, as two of the mapper's protocols. */
#pragma once

#include "mapping/protocol.h"

extern const struct protocol inap_protocol;
extern const struct protocol cap_protocol;
