/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Our own subscription to a list member that another server knows, in the watcher's name (RFC 4662, 6). It is kept
 * up, and made anew after a failure, for as long as the list is watched. */
#pragma once

#include "sip/presence/list/list.h"

struct backend *backend_start(struct member *member);
/* The list was refreshed. One that was turned down asks again. */
void backend_refresh(struct backend *backend);
/* Frees it; `backend` may be NULL. */
void backend_end(struct backend *backend, bool unsubscribe);

struct instance backend_instance(const struct backend *backend);
/* The member's whole state, while the instance is active. */
const xmlDoc *backend_document(const struct backend *backend);
