/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `state-file` line, and the part that opens it as gateway->store. Without the line, that stays NULL. */
#pragma once

#include "gw/gateway.h"

extern const struct config_section config_store_section;
extern const struct gateway_part store_part;
