/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `spirits sim --scp-link`: plays an SCP that keeps its calls, and asks the gateway about each (docs/scp-link.md). */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include <osmocom/core/select.h>
#include <osmocom/core/talloc.h>

#include "gw/tool/sim/run/run.h"
#include "gw/tool/sim/scene.h"
#include "mapping/scp/client.h"
#include "sip/stack/address.h"
#include "tcap/clock.h"

#define ACTIVITY_INTERVAL_MS 1000
#define TICK (10 * MSEC)

static const struct dialect scp_dialect = { .name = "scp" };

struct scp_request {
	struct table_entry entry; /* its hash is its id */
	struct plot plot;
	struct scene scene;
	int64_t asked;
	enum instruction_kind withdrawn; /* why, once it is; else 0 */
};

struct scp {
	const struct sim_options *options;
	struct report *report;
	struct osmo_fd socket;
	struct scp_client *client;
	const char *fault; /* NULL while the link is open */
	int64_t started;   /* 0 until it first is */
	bool closing;
	uint64_t calls_begun;
	struct table requests;
};

/* A datagram that cannot be sent is resent like any lost one. */
static void on_send(void *priv, struct asn1_bytes datagram)
{
	send(((struct scp *)priv)->socket.fd, datagram.data, datagram.len, 0);
}

static void on_link(void *priv, const char *fault)
{
	struct scp *scp = priv;

	if (fault && !scp->fault && !scp->closing)
		command_warn("the link has closed: %s", fault);
	scp->fault = fault;
	if (!fault && !scp->started) {
		scp->started = sim_now();
		report_start(scp->report, scp->started);
	}
}

static struct instruction instruction_for(const struct scp_request *request, enum scp_outcome outcome,
					  const struct disposition *disposition)
{
	switch (outcome) {
	case SCP_OUTCOME_ANSWERED:
		return instruction_of(disposition);
	case SCP_OUTCOME_NOT_AVAILABLE:
		return (struct instruction){ .kind = INSTRUCTION_CONTINUE, .cause = Q850_SERVICE_NOT_AVAILABLE };
	case SCP_OUTCOME_ABANDONED:
		return (struct instruction){ .kind = request->withdrawn };
	case SCP_OUTCOME_REFUSED:
		return (struct instruction){ .kind = OUTCOME_ERROR };
	case SCP_OUTCOME_TIMED_OUT:
		return (struct instruction){ .kind = OUTCOME_TIMEOUT };
	default:
		return (struct instruction){ .kind = OUTCOME_ABORT };
	}
}

static void on_outcome(void *priv, uint32_t id, enum scp_outcome outcome, const struct disposition *disposition)
{
	struct scp *scp = priv;
	struct scp_request *request;

	table_for_each_possible(&scp->requests, request, entry, id) {
		if (request->entry.hash == id) {
			const struct instruction instruction = instruction_for(request, outcome, disposition);

			report_instruction(scp->report, &request->scene, &instruction, &request->asked);
			table_del(&scp->requests, &request->entry);
			talloc_free(request);
			return;
		}
	}
}

static int on_readable(struct osmo_fd *socket, __attribute__((unused)) unsigned int what)
{
	const struct scp *scp = socket->data;
	uint8_t data[SCP_DATAGRAM_MAX];

	for (ssize_t len; (len = recv(socket->fd, data, sizeof(data), 0)) >= 0;)
		scp_client_receive(scp->client, (struct asn1_bytes){ .data = data, .len = len }, clock_now());
	return 0;
}

/* Of a script, an SCP tells the gateway only the TB. */
static void start_call(struct scp *scp)
{
	const struct sim_config *config = &scp->options->config;
	struct scp_request *request = talloc_zero(scp->report, struct scp_request);
	const struct step *busy = request->plot.script.steps;
	struct scp_call call = { .calling = config->other };

	request->plot = config->plots[scp->calls_begun % config->plot_count];
	request->plot.dialect = &scp_dialect;
	call.calling_restricted = busy->flags & STEP_WITHHELD;
	while (busy->event != EVENT_TB)
		busy++;
	call.cause = busy->flags & STEP_UNREACHABLE ? Q850_SUBSCRIBER_ABSENT : Q850_USER_BUSY;
	OSMO_STRLCPY_ARRAY(call.calling_name, config->caller_name);
	sim_line_after(&call.called, &config->line, scp->calls_begun % config->lines);
	request->scene = (struct scene){ .config = config,
					 .plot = &request->plot,
					 .serial = ++scp->calls_begun,
					 .line = call.called,
					 .step = busy,
					 .mode = STEP_REQUEST };
	request->asked = sim_now();
	report_signal(scp->report, &request->scene, request->asked);
	table_add(&scp->requests, &request->entry, scp_client_request(scp->client, &call, clock_now()), 0);
}

static bool call_is_due(const struct scp *scp)
{
	const struct sim_config *config = &scp->options->config;

	return !scp->fault && scp->calls_begun < config->calls && scp->requests.count < config->parallel &&
	       (double)(sim_now() - scp->started) >= (double)scp->calls_begun * SECOND / config->rate;
}

static void withdraw_overdue(struct scp *scp)
{
	const struct sim_config *config = &scp->options->config;
	bool abandons = config->abandon_after >= 0 && config->abandon_after < config->timeout;
	struct scp_request *request;

	table_for_each(&scp->requests, request, entry) {
		if (sim_now() - request->asked < (abandons ? config->abandon_after : config->timeout))
			break;
		if (request->withdrawn)
			continue;
		request->withdrawn = abandons ? OUTCOME_ABANDONED : OUTCOME_TIMEOUT;
		scp_client_abandon(scp->client, request->entry.hash, clock_now());
	}
}

/* False if the link stays closed for too long. */
static bool run(struct scp *scp)
{
	const struct sim_options *options = scp->options;
	int64_t deadline = options->duration ? clock_now() + options->duration : INT64_MAX;
	int64_t last_open = clock_now();

	while (!stop_is_asked() && clock_now() < deadline &&
	       (scp->calls_begun < options->config.calls || scp->requests.count)) {
		if (!scp->fault)
			last_open = clock_now();
		if (clock_now() - last_open > options->link.timeout)
			return false;
		scp_client_tick(scp->client, clock_now());
		while (call_is_due(scp))
			start_call(scp);
		withdraw_overdue(scp);
		fflush(stdout);
		link_loop_step(clock_now() + TICK);
	}
	return true;
}

static bool attach(int fd, const char *host, uint16_t port, bool is_own_end)
{
	struct sip_address address;
	struct osmo_sockaddr end;
	socklen_t len;

	sip_address_parse(&address, host, port);
	len = sip_address_to_socket(&address, &end);
	return (is_own_end ? bind(fd, &end.u.sa, len) : connect(fd, &end.u.sa, len)) == 0;
}

/* Returns the descriptor, or -1 having said why. */
static int open_socket(const struct mtp_definition *ends)
{
	int fd = socket(strchr(ends->remote_host, ':') ? AF_INET6 : AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0);

	if (fd >= 0 && (!ends->local_host || attach(fd, ends->local_host, ends->local_port, true)) &&
	    attach(fd, ends->remote_host, ends->remote_port, false))
		return fd;
	command_fail("cannot open a socket to %s: %s", ends->remote_host, strerror(errno));
	if (fd >= 0)
		close(fd);
	return -1;
}

int sim_scp(void *ctx, const struct sim_options *options)
{
	const struct scp_client_config config = { ACTIVITY_INTERVAL_MS, options->server_id, table_hash("", 0, 0) };
	struct scp scp = { .options = options, .fault = "there is no answer" };
	int fd = open_socket(&options->link.mtp), status = EXIT_SUCCESS;

	if (fd < 0)
		return EXIT_FAILURE;
	scp.report = report_create(ctx, options->json, !options->quiet);
	scp.client = scp_client_create(ctx, &config, &(struct scp_client_hooks){ on_send, on_link, on_outcome, &scp });
	table_init(&scp.requests, ctx, &(struct table_config){ .limit = SIZE_MAX });
	osmo_fd_setup(&scp.socket, fd, OSMO_FD_READ, on_readable, &scp, 0);
	osmo_fd_register(&scp.socket);
	stop_catch_signals();
	if (!run(&scp))
		status = command_fail("cannot bind: %s; the gateway needs `scp-link peer` for our address", scp.fault);
	scp.closing = true;
	scp_client_close(scp.client);
	osmo_fd_close(&scp.socket);
	if (scp.started)
		report_summary(scp.report, scp.calls_begun);
	return report_failures(scp.report) ? command_fail("not every request got an answer") : status;
}
