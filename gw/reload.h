/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How a new configuration reaches the parts of a running gateway. Both of these are chores. */
#pragma once

#include "gw/gateway.h"

/* Reopens the log files, and loads the configuration again. Returns false, with nothing changed, if that is bad.
 * `*note`, under `ctx`, says what happened. */
bool gateway_reload(struct gateway *gateway, void *ctx, char **note);

/* As struct config_owner has it. */
void gateway_apply(void *priv, struct config *fresh, const char *only_user);
