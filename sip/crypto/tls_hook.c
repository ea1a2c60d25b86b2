/* SPDX-License-Identifier: GPL-3.0-or-later */
/* sofia gives no access to OpenSSL's objects. But OpenSSL announces each new one to whoever has registered ex_data. */
#include "sip/crypto/tls_hook.h"

#include <sys/socket.h>

#include <openssl/err.h>
#include <talloc.h>

#include <osmocom/core/timer.h>
#include <osmocom/core/utils.h>

#include "sip/util/timer.h"

#define UNUSED __attribute__((unused))
#define HANDSHAKE_TIMEOUT (20 * SIP_SECOND)
#define SWEEP_SECONDS 5
#define SWEEP_SLACK 64

static struct {
	void (*made)(struct tls_connection *connection);
	int bio_index, ssl_index;
	struct llist_head connections;
	size_t count, sweep_at;
	struct osmo_timer_list sweeper;
} hook = { .connections = LLIST_HEAD_INIT(hook.connections) };

/* Other threads make BIOs too, as when a reload reads certificates. */
static __thread BIO *newest_bio;

static uint64_t socket_cookie(int fd)
{
	uint64_t cookie = 0;

	getsockopt(fd, SOL_SOCKET, SO_COOKIE, &cookie, &(socklen_t){ sizeof(cookie) });
	return cookie;
}

bool tls_connection_is_open(const struct tls_connection *connection)
{
	return socket_cookie(connection->fd) == connection->cookie;
}

struct tls_connection *tls_connection_of(const SSL *ssl)
{
	return SSL_get_ex_data(ssl, hook.ssl_index);
}

/* sofia never frees an SSL. It has given up one of the SSL's two references to its BIO, and its reference to the
 * context. */
static void connection_free(struct tls_connection *connection)
{
	SSL *ssl = connection->ssl;

	if (SSL_get_rbio(ssl))
		BIO_up_ref(SSL_get_rbio(ssl));
	SSL_free(ssl);
}

static void sweep(UNUSED void *priv)
{
	struct tls_connection *connection, *next;
	int64_t now = monotonic_now();

	llist_for_each_entry_safe(connection, next, &hook.connections, entry) {
		if (!tls_connection_is_open(connection))
			connection_free(connection);
		else if (connection->opened && now - connection->opened > HANDSHAKE_TIMEOUT)
			shutdown(connection->fd, SHUT_RDWR);
	}
	hook.sweep_at = 2 * hook.count + SWEEP_SLACK;
	if (hook.count)
		osmo_timer_schedule(&hook.sweeper, SWEEP_SECONDS, 0);
}

/* sofia leaves one connection's errors in OpenSSL's queue, where they turn the next connection's "try again" into a
 * failure. So anybody could end our TLS connections, by one bad handshake each. */
static long forget_old_errors(BIO *bio, int operation, UNUSED const char *data, UNUSED size_t len, UNUSED int argi,
			      UNUSED long argl, int result, UNUSED size_t *done)
{
	if (operation & BIO_CB_RETURN && result <= 0 && BIO_should_retry(bio))
		ERR_clear_error();
	return result;
}

static void bio_made(void *bio, UNUSED void *data, UNUSED CRYPTO_EX_DATA *all, UNUSED int index, UNUSED long argl,
		     UNUSED void *argp)
{
	newest_bio = bio;
}

/* sofia makes a connection's BIO, and straight after it the SSL. */
static void ssl_made(void *ssl, UNUSED void *data, CRYPTO_EX_DATA *all, int index, UNUSED long argl, UNUSED void *argp)
{
	struct tls_connection *connection;
	BIO *bio = newest_bio;

	if (hook.count >= hook.sweep_at)
		sweep(NULL);
	connection = talloc_zero(NULL, struct tls_connection);
	OSMO_ASSERT(connection && bio && BIO_method_type(bio) == BIO_TYPE_SOCKET);
	connection->ssl = ssl;
	connection->fd = BIO_get_fd(bio, NULL);
	connection->cookie = socket_cookie(connection->fd);
	connection->opened = monotonic_now();
	llist_add_tail(&connection->entry, &hook.connections);
	hook.count++;
	CRYPTO_set_ex_data(all, index, connection);
	SSL_CTX_up_ref(SSL_get_SSL_CTX(ssl));
	BIO_set_callback_ex(bio, forget_old_errors);
	hook.made(connection);
	if (!osmo_timer_pending(&hook.sweeper))
		osmo_timer_schedule(&hook.sweeper, SWEEP_SECONDS, 0);
}

/* By us, or by a later sofia that frees its own. */
static void ssl_freed(UNUSED void *ssl, void *data, UNUSED CRYPTO_EX_DATA *all, UNUSED int index, UNUSED long argl,
		      UNUSED void *argp)
{
	struct tls_connection *connection = data;

	if (!connection)
		return;
	llist_del(&connection->entry);
	hook.count--;
	talloc_free(connection);
}

void tls_hook_start(void (*made)(struct tls_connection *connection))
{
	hook.made = made;
	hook.bio_index = BIO_get_ex_new_index(0, NULL, bio_made, NULL, NULL);
	hook.ssl_index = SSL_get_ex_new_index(0, NULL, ssl_made, NULL, ssl_freed);
	osmo_timer_setup(&hook.sweeper, sweep, NULL);
}

void tls_hook_stop(void)
{
	sweep(NULL);
	osmo_timer_del(&hook.sweeper);
	CRYPTO_free_ex_index(CRYPTO_EX_INDEX_BIO, hook.bio_index);
	CRYPTO_free_ex_index(CRYPTO_EX_INDEX_SSL, hook.ssl_index);
}
