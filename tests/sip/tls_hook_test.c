/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/crypto/tls_hook.h"

#include <pthread.h>
#include <sys/socket.h>

#include "tests/unit.h"

static void connection_made(__attribute__((unused)) struct tls_connection *connection)
{
}

static void *use_a_bio(__attribute__((unused)) void *priv)
{
	BIO_free(BIO_new(BIO_s_mem()));
	return NULL;
}

TEST(another_threads_bio_is_not_taken_for_the_connections)
{
	SSL_CTX *context = SSL_CTX_new(TLS_method());
	int fd = socket(AF_UNIX, SOCK_STREAM, 0);
	pthread_t thread;
	BIO *bio;
	SSL *ssl;

	tls_hook_start(connection_made);
	bio = BIO_new_socket(fd, BIO_CLOSE);
	assert_int_equal(pthread_create(&thread, NULL, use_a_bio, NULL), 0);
	pthread_join(thread, NULL);
	ssl = SSL_new(context);
	assert_int_equal(tls_connection_of(ssl)->fd, fd);

	SSL_free(ssl);
	BIO_free(bio);
	SSL_CTX_free(context);
	SSL_CTX_free(context); /* the hook's reference, which sofia gives up */
	tls_hook_stop();
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(another_threads_bio_is_not_taken_for_the_connections),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
