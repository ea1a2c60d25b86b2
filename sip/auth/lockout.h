/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Counts failed attempts, and says who must wait.
 *
 * Many users share a proxy's address. So failures lock one name at one address; and when so many names fail that the
 * whole address is locked, the users who have logged in from it are spared. Names need not exist. */
#pragma once

#include "sip/auth/settings.h"

struct lockout;

/* A talloc object of fixed size. */
struct lockout *lockout_alloc(void *ctx);

/* The tag by which an address is counted. An IPv6 network of 64 bits is one address. */
uint32_t lockout_origin(const struct lockout *lockout, const struct sip_address *address);

/* The seconds that an attempt must wait, or 0. */
unsigned int lockout_wait(const struct lockout *lockout, uint32_t origin, const char *name, uint32_t now_s);
void lockout_fail(struct lockout *lockout, const struct lockout_limits *limits, uint32_t origin, const char *name,
		  uint32_t now_s);
void lockout_pass(struct lockout *lockout, uint32_t origin, const char *name);
