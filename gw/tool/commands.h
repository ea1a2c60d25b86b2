/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The commands of `spirits`. */
#pragma once

#include "gw/tool/command.h"

extern const struct command decode_command;
extern const struct command passwd_command;
extern const struct command replay_command;
extern const struct command sim_command;
extern const struct command vectors_command;
extern const struct command watch_command;
