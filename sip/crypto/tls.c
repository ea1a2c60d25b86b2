/* SPDX-License-Identifier: GPL-3.0-or-later */
/* sofia 1.12.11 loads one certificate from a fixed file, without its chain; cannot ask for a client's certificate
 * without demanding it; matches no IP address; and never frees a connection's SSL. It gives no access to OpenSSL's
 * objects either. But OpenSSL announces each new object to whoever has registered ex_data, and that is our way in. */
#include "sip/crypto/tls.h"

#include <string.h>
#include <sys/socket.h>

#include <openssl/err.h>
#include <openssl/ssl.h>
#include <talloc.h>

#include <osmocom/core/timer.h>
#include <osmocom/core/utils.h>

#include "sip/crypto/certificate.h"
#include "sip/log.h"
#include "sip/util/lookup.h"
#include "sip/util/timer.h"

#define UNUSED __attribute__((unused))
#define CIPHERS "ECDHE+AESGCM:ECDHE+CHACHA20:ECDHE+AES:!aNULL:!AESCCM" /* for TLS 1.2 */
#define CHAIN_DEPTH 8
#define HANDSHAKE_TIMEOUT (20 * SIP_SECOND)
#define SWEEP_SECONDS 5
#define SWEEP_SLACK 64

/* What tells a connection from all others that are open. */
struct ends {
	struct sip_address remote;
	uint16_t listener_port; /* 0 where we called */
};

struct connection {
	struct lookup_entry by_ends;
	struct ends ends;
	const char **names;
	struct llist_head entry;
	SSL *ssl;
	int fd;
	uint64_t cookie; /* tells the socket from a later one with the same descriptor */
	int64_t opened;	 /* 0 once the handshake is done */
	char *host;	 /* whom we called */
};

static struct {
	const struct auth *auth;
	int bio_index, ssl_index;
	BIO *newest_bio;
	const char *calling;
	struct trust *system_trust;
	struct llist_head connections;
	struct lookup established;
	size_t count, sweep_at;
	struct osmo_timer_list sweeper;
	int64_t next_complaint;
} tls = { .connections = LLIST_HEAD_INIT(tls.connections) };

static uint64_t socket_cookie(int fd)
{
	uint64_t cookie = 0;

	getsockopt(fd, SOL_SOCKET, SO_COOKIE, &cookie, &(socklen_t){ sizeof(cookie) });
	return cookie;
}

/* sofia has given up one of the SSL's two references to its BIO, and its reference to the context. */
static void connection_free(struct connection *connection)
{
	SSL *ssl = connection->ssl;

	if (SSL_get_rbio(ssl))
		BIO_up_ref(SSL_get_rbio(ssl));
	SSL_free(ssl);
}

static void sweep(UNUSED void *priv)
{
	struct connection *connection, *next;
	int64_t now = monotonic_now();

	llist_for_each_entry_safe(connection, next, &tls.connections, entry) {
		if (socket_cookie(connection->fd) != connection->cookie)
			connection_free(connection);
		else if (connection->opened && now - connection->opened > HANDSHAKE_TIMEOUT)
			shutdown(connection->fd, SHUT_RDWR);
	}
	tls.sweep_at = 2 * tls.count + SWEEP_SLACK;
	if (tls.count)
		osmo_timer_schedule(&tls.sweeper, SWEEP_SECONDS, 0);
}

/* All zeros where the socket has no such address. */
static struct sip_address address_of(const struct connection *connection, typeof(getpeername) *get)
{
	struct osmo_sockaddr socket = { 0 };
	struct sip_address address = { 0 };

	if (get(connection->fd, &socket.u.sa, &(socklen_t){ sizeof(socket) }) == 0)
		sip_address_from_socket(&address, &socket.u.sa);
	return address;
}

static void complain(const struct connection *connection, const char *what, const char *cause)
{
	struct sip_address peer = address_of(connection, getpeername);
	char text[SIP_ADDRESS_SIZE];

	if (monotonic_now() < tls.next_complaint)
		return;
	tls.next_complaint = monotonic_now() + SIP_SECOND;
	LOGP(DSIP, LOGL_NOTICE, "TLS with %s: %s: %s\n", sip_address_format(text, &peer), what, cause);
}

static struct connection *connection_find(const struct ends *ends)
{
	lookup_for_each(entry, &tls.established, lookup_hash(ends, sizeof(*ends), 0)) {
		struct connection *connection = container_of(entry, struct connection, by_ends);

		if (memcmp(&connection->ends, ends, sizeof(*ends)) == 0)
			return connection;
	}
	return NULL;
}

static void connection_establish(struct connection *connection)
{
	X509 *peer = SSL_get0_peer_certificate(connection->ssl);
	struct connection *closed;
	int at;

	connection->opened = 0;
	connection->ends.remote = address_of(connection, getpeername);
	connection->ends.listener_port = connection->host ? 0 : address_of(connection, getsockname).port;
	closed = connection_find(&connection->ends);
	if (closed)
		lookup_del(&tls.established, &closed->by_ends);
	lookup_add(&tls.established, &connection->by_ends, lookup_hash(&connection->ends, sizeof(connection->ends), 0));
	if (peer && SSL_get_verify_result(connection->ssl) == X509_V_OK)
		connection->names = certificate_names(connection, peer);
	/* sofia is about to copy the alternative names, a stranger's too, and would never free them. */
	while (peer && (at = X509_get_ext_by_NID(peer, NID_subject_alt_name, -1)) >= 0)
		X509_EXTENSION_free(X509_delete_ext(peer, at));
}

const char *const *tls_peer_names(const struct sip_address *remote, uint16_t listener_port)
{
	const struct connection *connection = connection_find(&(struct ends){ *remote, listener_port });

	if (!connection || socket_cookie(connection->fd) != connection->cookie)
		connection = connection_find(&(struct ends){ *remote, 0 });
	return connection ? connection->names : NULL;
}

static int verify(int good, X509_STORE_CTX *store)
{
	SSL *ssl = X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx());
	const struct connection *connection = SSL_get_ex_data(ssl, tls.ssl_index);

	if (good && !SSL_is_server(ssl) && X509_STORE_CTX_get_error_depth(store) == 0 &&
	    !(connection->host && certificate_names_host(X509_STORE_CTX_get_current_cert(store), connection->host))) {
		X509_STORE_CTX_set_error(store, X509_V_ERR_HOSTNAME_MISMATCH);
		good = false;
	}
	if (!good)
		complain(connection, "its certificate is not accepted",
			 X509_verify_cert_error_string(X509_STORE_CTX_get_error(store)));
	/* The error stays on record, so such a client has no names. */
	return good || SSL_is_server(ssl);
}

static void progressed(const SSL *ssl, int where, int value)
{
	struct connection *connection = SSL_get_ex_data(ssl, tls.ssl_index);

	if (where & SSL_CB_HANDSHAKE_START && !SSL_is_server(ssl))
		SSL_set_verify((SSL *)ssl, SSL_VERIFY_PEER, verify); /* even without a host to expect */
	else if (where & SSL_CB_HANDSHAKE_DONE && connection->opened)
		connection_establish(connection);
	else if (where & SSL_CB_ALERT && value >> 8 == SSL3_AL_FATAL && connection->opened)
		complain(connection, "the handshake failed", SSL_alert_desc_string_long(value));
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

static X509_STORE *authorities(const struct auth_settings *settings)
{
	const char *error;

	if (settings->tls_trust)
		return settings->tls_trust->store;
	if (!tls.system_trust)
		tls.system_trust = trust_load(NULL, NULL, &error);
	return tls.system_trust->store;
}

static void connection_configure(const struct connection *connection, const struct auth_settings *settings)
{
	const struct certificate *own = settings->tls_certificate;
	SSL *ssl = connection->ssl;
	struct sip_address address;

	SSL_set_min_proto_version(ssl, TLS1_2_VERSION);
	SSL_set_cipher_list(ssl, CIPHERS);
	SSL_set_mode(ssl, SSL_MODE_RELEASE_BUFFERS);
	/* No resumption: a resumed session would outlive a change of authorities. */
	SSL_set_options(ssl, SSL_OP_NO_RENEGOTIATION | SSL_OP_NO_TICKET | SSL_OP_CIPHER_SERVER_PREFERENCE |
				     SSL_OP_IGNORE_UNEXPECTED_EOF);
	SSL_set_num_tickets(ssl, 0);
	SSL_CTX_set_session_cache_mode(SSL_get_SSL_CTX(ssl), SSL_SESS_CACHE_OFF);
	SSL_set_info_callback(ssl, progressed);
	if (own && !SSL_use_cert_and_key(ssl, own->leaf, own->key, own->chain, 1))
		complain(connection, "our certificate cannot be used", ERR_reason_error_string(ERR_peek_last_error()));
	SSL_set_verify(ssl, connection->host || settings->tls_trust ? SSL_VERIFY_PEER : SSL_VERIFY_NONE, verify);
	SSL_set_verify_depth(ssl, CHAIN_DEPTH);
	if (connection->host || settings->tls_trust)
		SSL_set1_verify_cert_store(ssl, authorities(settings));
	if (connection->host && !sip_address_parse(&address, connection->host, 0))
		SSL_set_tlsext_host_name(ssl, connection->host);
	ERR_clear_error();
}

static void bio_made(void *bio, UNUSED void *data, UNUSED CRYPTO_EX_DATA *all, UNUSED int index, UNUSED long argl,
		     UNUSED void *argp)
{
	tls.newest_bio = bio;
}

/* sofia makes a connection's BIO, and straight after it the SSL. */
static void ssl_made(void *ssl, UNUSED void *data, CRYPTO_EX_DATA *all, int index, UNUSED long argl, UNUSED void *argp)
{
	struct connection *connection;
	BIO *bio = tls.newest_bio;

	if (tls.count >= tls.sweep_at)
		sweep(NULL);
	connection = talloc_zero(NULL, struct connection);
	OSMO_ASSERT(connection && bio && BIO_method_type(bio) == BIO_TYPE_SOCKET);
	connection->ssl = ssl;
	connection->fd = BIO_get_fd(bio, NULL);
	connection->cookie = socket_cookie(connection->fd);
	connection->opened = monotonic_now();
	if (tls.calling) {
		const char *host = tls.calling + (tls.calling[0] == '[');

		connection->host = talloc_strndup(connection, host, strcspn(host, "]"));
	}
	llist_add_tail(&connection->entry, &tls.connections);
	tls.count++;
	CRYPTO_set_ex_data(all, index, connection);
	SSL_CTX_up_ref(SSL_get_SSL_CTX(ssl));
	BIO_set_callback_ex(bio, forget_old_errors);
	connection_configure(connection, auth_settings(tls.auth));
	if (!osmo_timer_pending(&tls.sweeper))
		osmo_timer_schedule(&tls.sweeper, SWEEP_SECONDS, 0);
}

/* By us, or by a later sofia that frees its own. */
static void ssl_freed(UNUSED void *ssl, void *data, UNUSED CRYPTO_EX_DATA *all, UNUSED int index, UNUSED long argl,
		      UNUSED void *argp)
{
	struct connection *connection = data;

	if (!connection)
		return;
	llist_del(&connection->entry);
	lookup_del(&tls.established, &connection->by_ends);
	tls.count--;
	talloc_free(connection);
}

int tls_bind(tport_t *master, const tp_name_t *name, const struct auth *auth)
{
	static const char *const protocols[] = { "tls", NULL };
	int rc;

	if (!tls.auth) {
		tls.bio_index = BIO_get_ex_new_index(0, NULL, bio_made, NULL, NULL);
		tls.ssl_index = SSL_get_ex_new_index(0, NULL, ssl_made, NULL, ssl_freed);
		osmo_timer_setup(&tls.sweeper, sweep, NULL);
	}
	tls.auth = auth;
	/* A folder in which sofia can find no file of its own. */
	rc = tport_tbind(master, name, protocols, TPTAG_CERTIFICATE("/dev/null"), TAG_END());
	ERR_clear_error();
	return rc;
}

void tls_stop(void)
{
	if (!tls.auth)
		return;
	sweep(NULL);
	osmo_timer_del(&tls.sweeper);
	CRYPTO_free_ex_index(CRYPTO_EX_INDEX_BIO, tls.bio_index);
	CRYPTO_free_ex_index(CRYPTO_EX_INDEX_SSL, tls.ssl_index);
	TALLOC_FREE(tls.system_trust);
	lookup_free(&tls.established);
	tls.auth = NULL;
}

void tls_calling(const char *host)
{
	tls.calling = host;
}
