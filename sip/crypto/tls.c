/* SPDX-License-Identifier: GPL-3.0-or-later */
/* sofia 1.12.11 loads one certificate from a fixed file, without its chain; cannot ask for a client's certificate
 * without demanding it; and matches no IP address. So we set up each of its connections ourselves. */
#include "sip/crypto/tls.h"

#include <string.h>

#include <openssl/err.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#include "sip/crypto/certificate.h"
#include "sip/crypto/tls_hook.h"
#include "sip/log.h"
#include "sip/util/lookup.h"
#include "sip/util/timer.h"

#define CIPHERS "ECDHE+AESGCM:ECDHE+CHACHA20:ECDHE+AES:!aNULL:!AESCCM" /* for TLS 1.2 */
#define CHAIN_DEPTH 8

/* What tells a connection from all others that are open. */
struct ends {
	struct sip_address remote;
	uint16_t listener_port; /* 0 where we called */
};

/* Who is at the other end. A talloc child of its connection. */
struct peer {
	struct lookup_entry by_ends;
	struct ends ends;
	struct tls_connection *connection;
	char *host;	    /* whom we called */
	const char **names; /* what it has proved */
};

static struct {
	const struct auth *auth;
	const char *calling;
	struct trust *system_trust;
	struct lookup established;
	int64_t next_complaint;
} tls;

static void complain(const struct peer *peer, const char *what, const char *cause)
{
	struct sip_address remote = { 0 };
	char text[SIP_ADDRESS_SIZE];

	if (monotonic_now() < tls.next_complaint)
		return;
	tls.next_complaint = monotonic_now() + SIP_SECOND;
	sip_address_of_remote_end(&remote, peer->connection->fd);
	LOGP(DSIP, LOGL_NOTICE, "TLS with %s: %s: %s\n", sip_address_format(text, &remote), what,
	     cause ?: "no cause is known");
}

static struct peer *peer_find(const struct ends *ends)
{
	lookup_for_each(entry, &tls.established, lookup_hash(ends, sizeof(*ends), 0)) {
		struct peer *peer = container_of(entry, struct peer, by_ends);

		if (memcmp(&peer->ends, ends, sizeof(*ends)) == 0)
			return peer;
	}
	return NULL;
}

static void peer_establish(struct peer *peer)
{
	struct tls_connection *connection = peer->connection;
	X509 *certificate = SSL_get0_peer_certificate(connection->ssl);
	struct sip_address local;
	struct peer *closed;
	int at;

	connection->opened = 0;
	sip_address_of_remote_end(&peer->ends.remote, connection->fd);
	if (!peer->host && sip_address_of_local_end(&local, connection->fd))
		peer->ends.listener_port = local.port;
	closed = peer_find(&peer->ends);
	if (closed)
		lookup_del(&tls.established, &closed->by_ends);
	lookup_add(&tls.established, &peer->by_ends, lookup_hash(&peer->ends, sizeof(peer->ends), 0));
	if (certificate && SSL_get_verify_result(connection->ssl) == X509_V_OK)
		peer->names = certificate_names(peer, certificate);
	/* sofia is about to copy the alternative names, a stranger's too, and would never free them. */
	while (certificate && (at = X509_get_ext_by_NID(certificate, NID_subject_alt_name, -1)) >= 0)
		X509_EXTENSION_free(X509_delete_ext(certificate, at));
}

const char *const *tls_peer_names(const struct sip_address *remote, uint16_t listener_port)
{
	const struct peer *peer = peer_find(&(struct ends){ *remote, listener_port });

	if (!peer || !tls_connection_is_open(peer->connection))
		peer = peer_find(&(struct ends){ *remote, 0 });
	return peer ? peer->names : NULL;
}

static int verify(int good, X509_STORE_CTX *store)
{
	SSL *ssl = X509_STORE_CTX_get_ex_data(store, SSL_get_ex_data_X509_STORE_CTX_idx());
	const struct peer *peer = tls_connection_of(ssl)->data;

	if (good && !SSL_is_server(ssl) && X509_STORE_CTX_get_error_depth(store) == 0 &&
	    !(peer->host && certificate_names_host(X509_STORE_CTX_get_current_cert(store), peer->host))) {
		X509_STORE_CTX_set_error(store, X509_V_ERR_HOSTNAME_MISMATCH);
		good = false;
	}
	if (!good)
		complain(peer, "its certificate is not accepted",
			 X509_verify_cert_error_string(X509_STORE_CTX_get_error(store)));
	/* The error stays on record, so such a client has no names. */
	return good || SSL_is_server(ssl);
}

static void progressed(const SSL *ssl, int where, int value)
{
	const struct tls_connection *connection = tls_connection_of(ssl);

	if (where & SSL_CB_HANDSHAKE_START && !SSL_is_server(ssl))
		SSL_set_verify((SSL *)ssl, SSL_VERIFY_PEER, verify); /* even without a host to expect */
	else if (where & SSL_CB_HANDSHAKE_DONE && connection->opened)
		peer_establish(connection->data);
	else if (where & SSL_CB_ALERT && value >> 8 == SSL3_AL_FATAL && connection->opened)
		complain(connection->data, "the handshake failed", SSL_alert_desc_string_long(value));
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

static void peer_configure(const struct peer *peer, const struct auth_settings *settings)
{
	const struct certificate *own = settings->tls_certificate;
	SSL *ssl = peer->connection->ssl;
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
		complain(peer, "our certificate cannot be used", ERR_reason_error_string(ERR_peek_last_error()));
	SSL_set_verify(ssl, peer->host || settings->tls_trust ? SSL_VERIFY_PEER : SSL_VERIFY_NONE, verify);
	SSL_set_verify_depth(ssl, CHAIN_DEPTH);
	if (peer->host || settings->tls_trust)
		SSL_set1_verify_cert_store(ssl, authorities(settings));
	if (peer->host && !sip_address_parse(&address, peer->host, 0))
		SSL_set_tlsext_host_name(ssl, peer->host);
	ERR_clear_error();
}

static int peer_destroy(struct peer *peer)
{
	lookup_del(&tls.established, &peer->by_ends);
	return 0;
}

/* As certificates and SNI have it: without an address's brackets, or a name's closing dot. */
static char *bare_host(void *ctx, const char *host)
{
	size_t len = strcspn(host += host[0] == '[', "]");

	return talloc_strndup(ctx, host, len - (len && host[len - 1] == '.'));
}

static void connection_made(struct tls_connection *connection)
{
	struct peer *peer = talloc_zero(connection, struct peer);

	OSMO_ASSERT(peer);
	connection->data = peer;
	peer->connection = connection;
	peer->host = tls.calling ? bare_host(peer, tls.calling) : NULL;
	talloc_set_destructor(peer, peer_destroy);
	peer_configure(peer, auth_settings(tls.auth));
}

int tls_bind(tport_t *master, const tp_name_t *name, const struct auth *auth)
{
	static const char *const protocols[] = { "tls", NULL };
	int rc;

	if (!tls.auth)
		tls_hook_start(connection_made);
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
	tls_hook_stop();
	TALLOC_FREE(tls.system_trust);
	lookup_free(&tls.established);
	tls.auth = NULL;
}

void tls_calling(const char *host)
{
	tls.calling = host;
}
