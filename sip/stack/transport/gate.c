/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/transport/gate.h"

#include <fcntl.h>
#include <limits.h>
#include <netinet/tcp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <osmocom/core/utils.h>

#include "sip/stack/internal.h"
#include "sip/stack/transport/parser.h"
#include "sip/stack/transport/stream.h"

#define SEARCH_MOST 4096
#define OTHER_DESCRIPTORS 128 /* links, console, HTTP and files */
#define KEEPALIVE_SECONDS 120
#define REFUSALS_AT_ONCE 64
#define MUTE_IN_T1 20 /* 10 s with the usual T1 */
#define EVICTION_SLICE 256
#define EVICTION_PAUSE (50 * SIP_MSEC)

static bool listens_on(int fd, const struct sip_address *wanted)
{
	struct sip_address address;
	int listening = 0;
	socklen_t len = sizeof(listening);

	return getsockopt(fd, SOL_SOCKET, SO_ACCEPTCONN, &listening, &len) == 0 && listening &&
	       sip_address_of_local_end(&address, fd) && memcmp(&address, wanted, sizeof(address)) == 0;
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
static int lowest_free(const struct sip_stack *stack)
{
	int next = fcntl(stack->alarm.fd, F_DUPFD_CLOEXEC, 0);

	if (next < 0)
		return INT_MAX;
	close(next);
	return next;
}

static int descriptors_most(const struct sip_stack *stack)
{
	rlim_t most = (rlim_t)stack->config->max_connections + OTHER_DESCRIPTORS;
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) == 0)
		most = OSMO_MIN(most, limit.rlim_cur - OTHER_DESCRIPTORS / 2);
	return (int)most;
}

/* A connection to one of our listeners that has brought no SIP, and that we have long had nothing to say to. */
static bool is_mute(const struct sip_stack *stack, int fd)
{
	const struct listener *listener = stack->listeners.all, *end = listener + stack->listeners.count;
	struct sip_flow flow;
	struct sip_address local;
	struct tcp_info info;
	socklen_t len = sizeof(info);

	if (getsockopt(fd, IPPROTO_TCP, TCP_INFO, &info, &len) < 0 || info.tcpi_state != TCP_ESTABLISHED ||
	    info.tcpi_last_data_sent < MUTE_IN_T1 * stack->config->t1_ms || !sip_address_of_local_end(&local, fd) ||
	    !sip_address_of_remote_end(&flow.remote, fd))
		return false;
	while (listener < end && !(listener->primary && listener_covers(listener, &local)))
		listener++;
	if (listener == end)
		return false;
	flow.transport = listener->config.transport;
	return !streams_know(stack->streams, &flow);
}

/* Sofia starts no timer for such a connection, so it would keep its place for ever. */
static void evict_mute(struct gate *gate, struct sip_stack *stack, int most)
{
	for (int i = 0; i < EVICTION_SLICE; i++) {
		gate->cursor = (gate->cursor + 1) % most;
		if (is_mute(stack, gate->cursor) && shutdown(gate->cursor, SHUT_RDWR) == 0)
			stack_count(stack, STACK_DROPPED_CONNECTIONS);
	}
}

static void turn_away(struct sip_stack *stack, const struct listener *listener)
{
	int caller;

	for (int i = 0; i < REFUSALS_AT_ONCE && (caller = accept4(listener->fd, NULL, NULL, SOCK_CLOEXEC)) >= 0; i++) {
		close(caller);
		stack_count(stack, STACK_DROPPED_CONNECTIONS);
	}
}

void gate_guard(struct gate *gate, struct sip_stack *stack)
{
	int next = lowest_free(stack);
	int most = next < OTHER_DESCRIPTORS ? INT_MAX : descriptors_most(stack);

	if (next < most / 2)
		return;
	if (monotonic_now() >= gate->next_eviction) {
		gate->next_eviction = monotonic_now() + EVICTION_PAUSE;
		evict_mute(gate, stack, most);
	}
	for (size_t i = 0; next >= most && i < stack->listeners.count; i++)
		if (stack->listeners.all[i].primary)
			turn_away(stack, &stack->listeners.all[i]);
}
