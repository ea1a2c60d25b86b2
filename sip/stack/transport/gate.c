/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/transport/gate.h"

#include <fcntl.h>
#include <netinet/tcp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <osmocom/core/utils.h>

#include "sip/stack/internal.h"
#include "sip/stack/transport/parser.h"

#define SEARCH_MOST 4096
#define OTHER_DESCRIPTORS 128 /* links, console, HTTP and files */
#define KEEPALIVE_SECONDS 120
#define REFUSALS_AT_ONCE 64

static bool listens_on(int fd, const struct sip_address *wanted)
{
	struct osmo_sockaddr bound = { 0 };
	struct sip_address address;
	int listening = 0;
	socklen_t len = sizeof(listening);

	if (getsockopt(fd, SOL_SOCKET, SO_ACCEPTCONN, &listening, &len) < 0 || !listening)
		return false;
	len = sizeof(bound);
	if (getsockname(fd, &bound.u.sa, &len) < 0 || bound.u.sa.sa_family == AF_UNIX)
		return false;
	sip_address_from_socket(&address, &bound.u.sa);
	return memcmp(&address, wanted, sizeof(address)) == 0;
}

bool gate_attach(struct listener *listener)
{
	/* The kernel doubles this. Sofia copies all that is unread once for each message in it. */
	const int buffer = PARSER_READ_MOST / 4;
	const int keepalive = KEEPALIVE_SECONDS, on = 1;

	for (int fd = 0; fd < SEARCH_MOST; fd++) {
		if (!listens_on(fd, &listener->config.address))
			continue;
		listener->fd = fd;
		fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK);
		setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &buffer, sizeof(buffer));
		setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof(on));
		setsockopt(fd, IPPROTO_TCP, TCP_KEEPIDLE, &keepalive, sizeof(keepalive));
		return true;
	}
	return false;
}

/* Descriptors are given out lowest first, so refusing the high ones bounds their number. */
static bool descriptors_spent(const struct sip_stack *stack)
{
	rlim_t most = (rlim_t)stack->config->max_connections + OTHER_DESCRIPTORS;
	int next = fcntl(stack->alarm.fd, F_DUPFD_CLOEXEC, 0);
	struct rlimit limit;

	if (next < 0)
		return true;
	close(next);
	if (next >= OTHER_DESCRIPTORS && getrlimit(RLIMIT_NOFILE, &limit) == 0)
		most = OSMO_MIN(most, limit.rlim_cur - OTHER_DESCRIPTORS / 2);
	return (rlim_t)next >= most;
}

void gate_guard(struct sip_stack *stack)
{
	if (!descriptors_spent(stack))
		return;
	for (size_t i = 0; i < stack->listeners.count; i++) {
		const struct listener *listener = &stack->listeners.all[i];
		int caller;

		for (int n = 0; listener->primary && n < REFUSALS_AT_ONCE; n++) {
			caller = accept4(listener->fd, NULL, NULL, SOCK_CLOEXEC);
			if (caller < 0)
				break;
			close(caller);
			stack_count(stack, STACK_DROPPED_CONNECTIONS);
		}
	}
}
