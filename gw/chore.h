/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Slow work for the operator, such as a reload or a console command, that holds up no call.
 *
 * A chore is straight code that runs between two turns of the loop, and gives the loop further turns as it goes. Chores
 * run one at a time, so across such a turn the configuration and the VTY stay as they are. All that traffic touches may
 * change. Outside a chore, as at start-up or on another thread, no turn is given. */
#pragma once

#include <stdbool.h>

/* One turn of the loop, which waits for work if `block` is set. Returns whether there was any. */
typedef bool chore_turn_fn(void *priv, bool block);

/* What runs between these two is a chore. Never call them from a callback of the loop, which is not re-entrant. */
void chore_begin(chore_turn_fn *turn, void *priv);
void chore_end(void);

/* Call this often: once in a millisecond it lets the loop catch up, or more rarely if that takes long. */
void chore_pause(void);

/* Runs `work` on a thread, and the loop until that is done. It may read the configuration, but must not log, count, or
 * allocate under a talloc context that the loop uses. */
void chore_beside(void (*work)(void *priv), void *priv);
