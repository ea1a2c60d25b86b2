/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Makes sofia's TLS transport use our certificates and verify its peers. There is one such transport in a process.
 *
 * Each connection takes the certificate and the authorities that are configured when it is made, so a reload needs
 * no new listener. A caller's certificate is optional: one that does not verify only fails to identify it. */
#pragma once

#include <sofia-sip/tport.h>

#include "sip/auth/auth.h"
#include "sip/stack/address.h"

/* tport_tbind() for TLS. Borrows `auth` until tls_stop(). */
int tls_bind(tport_t *master, const tp_name_t *name, const struct auth *auth);
/* Call after tport_destroy(). */
void tls_stop(void);

/* A connection that sofia opens between tls_calling(host) and tls_calling(NULL) must prove to be that host, by name
 * or address. Any other that it opens fails. */
void tls_calling(const char *host);

/* The names in the verified certificate of an open connection's peer, closed by NULL. NULL if it showed none. */
const char *const *tls_peer_names(const struct sip_address *remote, uint16_t listener_port);
