/* SPDX-License-Identifier: GPL-3.0-or-later */
#include <errno.h>
#include <netdb.h>
#include <signal.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <osmocom/core/select.h>
#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "gw/tool/commands.h"
#include "gw/tool/secret.h"
#include "gw/tool/watch/watch.h"
#include "sip/auth/auth.h"
#include "sip/crypto/certificate.h"

#define FAREWELL_TIME (2 * SIP_SECOND)
#define LARGEST_NOTIFY (16 << 20)

void watch_stop(struct watch *watch, int status)
{
	watch->status = watch->status ?: status;
	if (watch->stopping)
		return;
	watch->stopping = true;
	sip_timer_start(watch->stack, &watch->deadline, FAREWELL_TIME);
	subscribers_stop(watch);
}

bool watch_log_in(struct watch *watch)
{
	struct digest_login *login = &watch->settings->login;
	sigset_t none, before;

	if (login->username)
		return false;
	/* The prompt must be interruptible. */
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, &before);
	login->password = secret_read(watch, watch->options.password_file, watch->options.user, false);
	sigprocmask(SIG_SETMASK, &before, NULL);
	if (login->password)
		login->username = talloc_strdup(watch, watch->options.user);
	return login->password;
}

static void deadline_passed(struct sip_timer *timer)
{
	struct watch *watch = container_of(timer, struct watch, deadline);

	if (watch->stopping)
		watch->done = true;
	else if (!watch->was_accepted)
		watch_stop(watch, command_fail("no answer from %s in time", watch->config.outbound_proxy));
	else if (watch->options.count)
		watch_stop(watch, command_fail("timed out after %lld of %lld", (long long)watch->printed,
					       (long long)watch->options.count));
	else
		watch_stop(watch, EXIT_SUCCESS);
}

static int signalled(struct osmo_fd *signals, __attribute__((unused)) unsigned int what)
{
	struct watch *watch = signals->data;
	struct signalfd_siginfo info;

	if (read(signals->fd, &info, sizeof(info)) != sizeof(info))
		return 0;
	watch->done = watch->stopping;
	watch_stop(watch, EXIT_SUCCESS);
	return 0;
}

/* Whatever belongs to none of our subscriptions. */
static void stray_request(__attribute__((unused)) void *priv, struct sip_request *request)
{
	sip_method_t method = request->sip->sip_request->rq_method;
	int status = method == sip_method_notify ? 481 : method == sip_method_options ? 200 : 405;

	sip_request_reply(request, &(struct sip_reply){ .status = status, .headers = "Allow: NOTIFY, OPTIONS\r\n" });
}

static const char *load_keys(struct watch *watch)
{
	const struct watch_options *options = &watch->options;
	struct smime_link *smime = &watch->smime;
	const char *error = NULL;

	if (options->ca)
		watch->settings->tls_trust = trust_load(watch, options->ca, &error);
	if (options->certificate)
		watch->settings->tls_certificate =
			certificate_load_with_key(watch, options->certificate, options->key, &error);
	if (options->smime_certificate)
		smime->own = certificate_load_with_key(watch, options->smime_certificate, options->smime_key, &error);
	if (options->smime_peer)
		smime->peer = certificate_load(watch, options->smime_peer, &error);
	smime->policy = (smime->own ? SMIME_SIGN : 0) | (smime->peer ? SMIME_ENCRYPT | SMIME_REQUIRE_SIGNED : 0);
	return error ?: smime_link_fault(smime);
}

static bool resolve(struct sip_address *address, const struct watch_place *place)
{
	struct addrinfo *found;
	int rc;

	if (sip_address_parse(address, place->host, place->port))
		return true;
	rc = getaddrinfo(place->host, NULL, &(struct addrinfo){ .ai_socktype = SOCK_STREAM }, &found);
	if (rc) {
		command_warn("%s: %s", place->host, gai_strerror(rc));
		return false;
	}
	/* IPv4 where there is a choice: `localhost` is both, and a gateway often listens on one. */
	for (const struct addrinfo *each = found; each; each = each->ai_next)
		if (each == found || (each->ai_family == AF_INET && !sip_address_is_ip4(address)))
			sip_address_from_socket(address, each->ai_addr);
	address->port = place->port;
	freeaddrinfo(found);
	return true;
}

/* Replaces `address` by the one that a socket gets from bind() or connect(). Neither sends anything. */
static bool ask_kernel(struct sip_address *address, int type, typeof(bind) *call)
{
	struct osmo_sockaddr socket_address;
	socklen_t len = sip_address_to_socket(address, &socket_address);
	int probe = socket(socket_address.u.sa.sa_family, type | SOCK_CLOEXEC, 0);
	bool good =
		probe >= 0 && call(probe, &socket_address.u.sa, len) == 0 && sip_address_of_local_end(address, probe);
	char text[SIP_ADDRESS_SIZE];

	if (!good)
		command_warn("%s: %s", sip_address_ip(text, address), strerror(errno));
	if (probe >= 0)
		close(probe);
	return good;
}

static bool choose_local(struct sip_address *local, const struct watch_options *options, const struct watch_place *hop)
{
	if (!resolve(local, options->local.host[0] ? &options->local : hop))
		return false;
	if (!options->local.host[0] && !ask_kernel(local, SOCK_DGRAM, connect))
		return false;
	local->port = options->local.port;
	return local->port || ask_kernel(local, options->transport == SIP_UDP ? SOCK_DGRAM : SOCK_STREAM, bind);
}

/* Every request goes the way of the first, whatever the gateway's Contact says: that is the name that TLS verified,
 * and the address that is known to be in reach. */
static bool configure(struct watch *watch)
{
	struct watch_options *options = &watch->options;
	struct watch_place *hop = options->proxy.host[0] ? &options->proxy : &options->server;
	struct sip_config *config = &watch->config;

	hop->port = hop->port ?: sip_transport_default_port(options->transport);
	*config = sip_config_defaults;
	config->max_message_size = LARGEST_NOTIFY;
	config->listen_count = 1;
	config->listen[0].transport = options->transport;
	snprintf(config->outbound_proxy, sizeof(config->outbound_proxy), "sip:%.220s:%u;transport=%.3s", hop->host,
		 hop->port, sip_transport_name(options->transport));
	return choose_local(&config->listen[0].address, options, hop);
}

static void run_loop(struct watch *watch)
{
	struct osmo_fd signals;
	sigset_t ending;

	signal(SIGPIPE, SIG_IGN);
	sigemptyset(&ending);
	sigaddset(&ending, SIGINT);
	sigaddset(&ending, SIGTERM);
	sigprocmask(SIG_BLOCK, &ending, NULL);
	osmo_fd_setup(&signals, signalfd(-1, &ending, SFD_CLOEXEC), OSMO_FD_READ, signalled, watch, 0);
	osmo_fd_register(&signals);
	watch->deadline.fire = deadline_passed;
	if (watch->options.timeout)
		sip_timer_start(watch->stack, &watch->deadline, watch->options.timeout);
	subscribers_start(watch);
	for (;;) {
		sip_stack_run_timers(watch->stack);
		sip_stack_flush(watch->stack, SIP_NEVER);
		if (watch->done)
			break;
		osmo_select_main(0);
	}
	osmo_fd_close(&signals);
}

static int run(void *ctx, struct command_line *line)
{
	struct watch *watch = talloc_zero(ctx, struct watch);
	struct auth *auth = auth_alloc(watch);
	struct text error = { 0 };
	const char *cause;

	watch_options_read(&watch->options, line);
	INIT_LLIST_HEAD(&watch->subscribers);
	watch->settings = auth_settings_alloc(watch);
	auth_configure(auth, watch->settings);
	cause = load_keys(watch);
	if (cause)
		usage_error("%s", cause);
	if ((watch->options.password_file || getenv(SECRET_VARIABLE)) && !watch_log_in(watch))
		return EXIT_USAGE;
	if (!configure(watch))
		return EXIT_FAILURE;
	watch->stack =
		sip_stack_create(watch, &watch->config, auth, &(struct sip_stack_user){ stray_request, NULL }, &error);
	if (watch->stack)
		run_loop(watch);
	else
		watch->status = command_fail("%s", error.data);
	text_free(&error);
	subscribers_free(watch);
	talloc_free(watch->stack);
	return watch->status;
}

const struct command watch_command = {
	.name = "watch",
	.summary = "subscribe to lines, and print each notification",
	.synopsis = "[OPTION]... LINE...",
	.description =
		"Subscribes to each LINE, a number or a prefix that ends in *, and prints what happens to it until it is interrupted. "
		"For presence, dialogs and lists, a LINE may also be a URI.\n"
		"The password comes from --password-file, " SECRET_VARIABLE ", a prompt or standard input.",
	.options = watch_option_table,
	.examples = "spirits watch --user alice 2025550143\n"
		    "spirits watch -s gw.example.net -t tls -u alice -e TA,TD --json '202555*'\n"
		    "spirits watch -u alice --disposition route:2025550199 2025550143\n"
		    "spirits watch -u alice --dialog --list sip:team@example.net\n",
	.run = run,
};
