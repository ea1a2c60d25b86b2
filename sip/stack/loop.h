/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Runs sofia's sockets and timers inside the Osmocom select loop, with no idle wake-ups. */
#pragma once

#include <sofia-sip/su_wait.h>

struct sip_loop;

/* Belongs to the talloc context `ctx`. Destroy whatever uses the root first. NULL on failure. */
struct sip_loop *sip_loop_create(void *ctx);
su_root_t *sip_loop_root(const struct sip_loop *loop);

/* Calls `before` each time that sofia is about to handle its sockets. */
void sip_loop_before_step(struct sip_loop *loop, void (*before)(void *priv), void *priv);

/* Call before each osmo_select_main(): any call into sofia may have started one of its timers. */
void sip_loop_prepare(struct sip_loop *loop);
