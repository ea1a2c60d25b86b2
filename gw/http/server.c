/* SPDX-License-Identifier: GPL-3.0-or-later */
/* libmicrohttpd, run from our loop through its epoll descriptor. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <osmocom/core/select.h>
#include <osmocom/core/sockaddr_str.h>
#include <osmocom/core/socket.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/timer.h>

#include "gw/config/section.h"
#include "gw/http/exchange.h"
#include "gw/log.h"

#define CONNECTIONS_MAX 4096
#define IDLE_SECONDS 30
#define TLS_PRIORITIES "NORMAL:-VERS-ALL:+VERS-TLS1.3:+VERS-TLS1.2"

struct http {
	struct gateway *gateway;
	struct config_http config; /* a copy of what it runs with */
	struct MHD_Daemon *daemon;
	struct osmo_fd epoll;
	struct osmo_timer_list timer;
	struct llist_head exchanges;
	bool closing;
};

static struct exchange *exchange_new(struct http *http, struct MHD_Connection *connection, const char *method,
				     const char *path)
{
	struct exchange *exchange = talloc_zero(http, struct exchange);

	exchange->connection = connection;
	exchange->run_server = &http->timer;
	exchange->closing = http->closing;
	exchange->request = (struct http_request){
		.gateway = http->gateway,
		.method = method,
		.path = path,
		.body = "",
		.peer = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr,
		.tls = http->config.certificate_pem != NULL,
	};
	llist_add_tail(&exchange->entry, &http->exchanges);
	return exchange;
}

/* Called once for the headers, once for each piece of the body, and once at its end. */
static enum MHD_Result on_request(void *priv, struct MHD_Connection *connection, const char *path, const char *method,
				  __attribute__((unused)) const char *version, const char *data, size_t *len,
				  void **state)
{
	struct exchange *exchange = *state;

	if (!exchange) {
		*state = exchange_new(priv, connection, method, path);
		return MHD_YES;
	}
	if (*len) {
		exchange_add_body(exchange, data, *len);
		*len = 0;
		return MHD_YES;
	}
	exchange_answer(exchange);
	return exchange->answered ? MHD_YES : MHD_NO;
}

static void on_completed(__attribute__((unused)) void *priv, __attribute__((unused)) struct MHD_Connection *connection,
			 void **state, __attribute__((unused)) enum MHD_RequestTerminationCode code)
{
	struct exchange *exchange = *state;

	if (exchange)
		llist_del(&exchange->entry);
	TALLOC_FREE(*state);
}

/* At its limit, libmicrohttpd stops watching its port, and starts again only in a later run. It asks for none. */
static void on_connection(void *priv, __attribute__((unused)) struct MHD_Connection *connection,
			  __attribute__((unused)) void **state, enum MHD_ConnectionNotificationCode code)
{
	struct http *http = priv;

	if (code == MHD_CONNECTION_NOTIFY_CLOSED)
		osmo_timer_schedule(&http->timer, 0, 0);
}

static void run(void *priv)
{
	struct http *http = priv;
	MHD_UNSIGNED_LONG_LONG milliseconds;

	osmo_timer_del(&http->timer);
	MHD_run(http->daemon);
	/* A resumed stream or a closed connection may have asked for another run at once. */
	if (!osmo_timer_pending(&http->timer) && MHD_get_timeout(http->daemon, &milliseconds) == MHD_YES)
		osmo_timer_schedule(&http->timer, milliseconds / 1000, milliseconds % 1000 * 1000);
}

static int on_ready(struct osmo_fd *epoll, __attribute__((unused)) unsigned int what)
{
	run(epoll->data);
	return 0;
}

static int http_close(struct http *http)
{
	struct exchange *exchange;

	/* libmicrohttpd aborts if it is stopped with a connection suspended. Its last run can begin new streams. */
	http->closing = true;
	llist_for_each_entry(exchange, &http->exchanges, entry)
		http_stream_close(&exchange->request);
	MHD_run(http->daemon);
	osmo_fd_unregister(&http->epoll);
	MHD_stop_daemon(http->daemon);
	osmo_timer_del(&http->timer);
	return 0;
}

static struct MHD_Daemon *daemon_start(struct http *http)
{
	const struct config_http *config = &http->config;
	unsigned int flags = MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME;
	struct osmo_sockaddr address = { 0 };
	struct MHD_OptionItem options[] = {
		{ MHD_OPTION_SOCK_ADDR, 0, &address.u.sa },
		{ MHD_OPTION_CONNECTION_LIMIT, CONNECTIONS_MAX, NULL },
		{ MHD_OPTION_PER_IP_CONNECTION_LIMIT, config->address_connections, NULL },
		{ MHD_OPTION_CONNECTION_TIMEOUT, IDLE_SECONDS, NULL },
		{ config->certificate_pem ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0,
		  (void *)config->certificate_pem },
		{ MHD_OPTION_HTTPS_MEM_KEY, 0, (void *)config->key_pem },
		{ MHD_OPTION_HTTPS_PRIORITIES, 0, TLS_PRIORITIES },
		{ MHD_OPTION_END, 0, NULL },
	};
	struct osmo_sockaddr_str text;

	osmo_sockaddr_str_from_str(&text, config->address, config->port);
	osmo_sockaddr_str_to_sockaddr(&text, &address.u.sas);
	flags |= (text.af == AF_INET6 ? MHD_USE_IPv6 : 0) | (config->certificate_pem ? MHD_USE_TLS : 0);
	errno = 0;
	return MHD_start_daemon(flags, config->port, NULL, NULL, on_request, http, MHD_OPTION_NOTIFY_COMPLETED,
				on_completed, http, MHD_OPTION_NOTIFY_CONNECTION, on_connection, http, MHD_OPTION_ARRAY,
				options, MHD_OPTION_END);
}

static struct config_http config_copy(void *ctx, const struct config_http *config)
{
	return (struct config_http){
		.address = talloc_strdup(ctx, config->address),
		.port = config->port,
		.address_connections = config->address_connections,
		.certificate_pem = talloc_strdup(ctx, config->certificate_pem),
		.key_pem = talloc_strdup(ctx, config->key_pem),
	};
}

/* Returns NULL, or why it failed. */
static const char *http_open(struct gateway *gateway, const struct config_http *config)
{
	struct http *http;

	if (!config->address)
		return NULL;
	http = talloc_zero(gateway, struct http);
	http->gateway = gateway;
	http->config = config_copy(http, config);
	INIT_LLIST_HEAD(&http->exchanges);
	http->daemon = daemon_start(http);
	if (!http->daemon) {
		const char *cause = errno ? strerror(errno) : "the certificate or its key cannot be used";

		talloc_free(http);
		return cause;
	}
	osmo_timer_setup(&http->timer, run, http);
	osmo_fd_setup(&http->epoll, MHD_get_daemon_info(http->daemon, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd, OSMO_FD_READ,
		      on_ready, http, 0);
	osmo_fd_register(&http->epoll);
	talloc_set_destructor(http, http_close);
	gateway->http = http;
	return NULL;
}

static int start(struct gateway *gateway)
{
	const struct config_http *config = &gateway->config->http;
	const char *cause = http_open(gateway, config);

	return cause ? gateway_fail(gateway, EXIT_FAILURE, config_line_of(gateway->config, "http listen"),
				    "http listen %s %u: %s", config->address, config->port, cause)
		     : 0;
}

static void stop(struct gateway *gateway)
{
	TALLOC_FREE(gateway->http);
}

static bool same(const char *a, const char *b)
{
	return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool config_equal(const struct config_http *a, const struct config_http *b)
{
	return same(a->address, b->address) && a->port == b->port && a->address_connections == b->address_connections &&
	       same(a->certificate_pem, b->certificate_pem) && same(a->key_pem, b->key_pem);
}

static void reload(struct gateway *gateway)
{
	const struct config_http *wanted = &gateway->config->http;
	struct config_http before = { 0 };
	const char *cause;

	if (gateway->http && config_equal(&gateway->http->config, wanted))
		return;
	if (gateway->http)
		before = config_copy(OTC_SELECT, &gateway->http->config);
	stop(gateway);
	cause = http_open(gateway, wanted);
	if (cause) {
		LOGP(DGW, LOGL_ERROR, "http listen %s %u: %s; HTTP stays as it was\n", wanted->address, wanted->port,
		     cause);
		http_open(gateway, &before);
		gateway->partly_applied = true;
	}
}

const struct gateway_part http_part = {
	.start = start,
	.reload = reload,
	.stop = stop,
};
