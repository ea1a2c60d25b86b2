/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Joins the marks in the HLR to the notifier, the store and the link. gateway->hlr is NULL if none is configured. */
#pragma once

#include "gw/gateway.h"

extern const struct gateway_part hlr_part;

/* The notifier's hooks; `priv` is the gateway. */
void hlr_mark(void *priv, const struct number *line);
void hlr_unmark(void *priv, const struct number *line);
