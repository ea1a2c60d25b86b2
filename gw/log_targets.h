/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Where the daemon's log goes: standard error and log files, neither of which may hold up a call. */
#pragma once

/* Starts libosmocore's logging. What it allocates under `ctx` must last until the process ends. */
void log_targets_init(void *ctx);

/* Has `log stderr`, `log file` and `logging enable` set up our kind of target. Once the VTY has its logging commands.
 */
void log_targets_take_over_commands(void);

/* Opens each log file again, as after a rotation. One that cannot be opened stays as it is. A chore. */
void log_targets_reopen_files(void);
