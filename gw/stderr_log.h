/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The daemon's log as it is without a `log` block: standard error, which may never hold up a call. */
#pragma once

/* Starts libosmocore's logging. What it allocates under `ctx` must last until the process ends. */
void stderr_log_init(void *ctx);
