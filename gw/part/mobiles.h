/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Gives the mapper's register of mobiles its limit, its directory and its place in the store. */
#pragma once

#include "gw/gateway.h"

extern const struct gateway_part mobiles_part;
