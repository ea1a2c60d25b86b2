/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Our way to the OpenSSL connections that sofia makes, and the clearing up after them that sofia 1.12.11 leaves out.
 * Sofia must be the only maker of SSL objects in the process. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <openssl/ssl.h>

#include <osmocom/core/linuxlist.h>

/* A talloc object, which goes some seconds after its socket has closed. */
struct tls_connection {
	struct llist_head entry;
	SSL *ssl;
	int fd;
	uint64_t cookie; /* tells the socket from a later one with the same descriptor */
	int64_t opened;	 /* its user clears this once the handshake is done; one that takes too long is ended */
	void *data;	 /* its user's */
};

/* `made` is called for each connection, before its handshake. */
void tls_hook_start(void (*made)(struct tls_connection *connection));
/* Call once sofia has closed them all. */
void tls_hook_stop(void);

struct tls_connection *tls_connection_of(const SSL *ssl);
bool tls_connection_is_open(const struct tls_connection *connection);
