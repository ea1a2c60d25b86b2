/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/stack/transport/datagram.h"

#include <errno.h>
#include <linux/sock_diag.h>
#include <unistd.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "sip/stack/internal.h"

#define BATCH 32
#define ERRORS_AT_ONCE 512
#define SOCKET_BUFFER (4 << 20)
/* A burst is no overload, nor is a queue that loses nothing: the socket must overflow after being behind this long. */
#define CONGESTION_AFTER (250 * SIP_MSEC)
/* Turning requests away empties the socket. If it fills again this soon, the overload has not ended. */
#define CONGESTION_MEMORY SIP_SECOND

struct batch {
	struct mmsghdr headers[BATCH];
	struct slot {
		struct iovec vector;
		struct osmo_sockaddr peer;
		_Alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct in6_pktinfo))];
	} slots[BATCH];
};

struct socket {
	struct osmo_fd fd;
	struct datagrams *datagrams;
	const struct listener *listener;
	int64_t behind_since; /* 0 while reading keeps up */
	uint32_t kernel_drops;
};

struct datagrams {
	struct sip_stack *stack;
	int64_t congested_at;
	const struct socket *congested;

	struct batch out;
	struct text out_data;
	unsigned int out_count;
	int out_fd;

	struct batch in;
	char (*in_data)[UINT16_MAX + 1];
};

void datagrams_flush(struct datagrams *datagrams)
{
	char *data = datagrams->out_data.data;
	bool retried = false;

	for (unsigned int i = 0; i < datagrams->out_count; i++) {
		datagrams->out.slots[i].vector.iov_base = data;
		data += datagrams->out.slots[i].vector.iov_len;
	}
	for (unsigned int done = 0; done < datagrams->out_count;) {
		int sent = sendmmsg(datagrams->out_fd, datagrams->out.headers + done, datagrams->out_count - done, 0);

		/* The error may be an ICMP message about some earlier datagram. */
		retried = sent <= 0 && (!retried || errno == ECONNREFUSED);
		if (sent > 0) {
			done += sent;
		} else if (!retried) {
			stack_count(datagrams->stack, STACK_DROPPED_UNSENT);
			done++;
		}
	}
	datagrams->out_count = 0;
	text_truncate(&datagrams->out_data, 0);
}

/* On a wildcard socket the kernel would choose the source, and a peer may listen only to the address that it called. */
static void set_source(struct msghdr *header, struct slot *slot, const struct sip_address *local)
{
	struct cmsghdr *control = (struct cmsghdr *)slot->control;
	struct osmo_sockaddr source;

	sip_address_to_socket(local, &source);
	memset(slot->control, 0, sizeof(slot->control));
	if (sip_address_is_ip4(local)) {
		*control = (struct cmsghdr){ CMSG_LEN(sizeof(struct in_pktinfo)), IPPROTO_IP, IP_PKTINFO };
		((struct in_pktinfo *)CMSG_DATA(control))->ipi_spec_dst = source.u.sin.sin_addr;
	} else {
		*control = (struct cmsghdr){ CMSG_LEN(sizeof(struct in6_pktinfo)), IPPROTO_IPV6, IPV6_PKTINFO };
		((struct in6_pktinfo *)CMSG_DATA(control))->ipi6_addr = source.u.sin6.sin6_addr;
	}
	header->msg_control = control;
	header->msg_controllen = CMSG_ALIGN(control->cmsg_len);
}

void datagrams_send(struct datagrams *datagrams, const struct sip_flow *flow, const char *data, size_t len)
{
	const struct listener *listener = &datagrams->stack->listeners.all[flow->listener];
	struct msghdr *header;
	struct slot *slot;

	if (datagrams->out_count == BATCH || datagrams->out_fd != listener->fd)
		datagrams_flush(datagrams);
	datagrams->out_fd = listener->fd;
	header = &datagrams->out.headers[datagrams->out_count].msg_hdr;
	slot = &datagrams->out.slots[datagrams->out_count++];
	*header = (struct msghdr){ .msg_name = &slot->peer,
				   .msg_namelen = sip_address_to_socket(&flow->remote, &slot->peer),
				   .msg_iov = &slot->vector,
				   .msg_iovlen = 1 };
	if (listener->parent != listener->index)
		set_source(header, slot, &listener->config.address);
	slot->vector.iov_len = len;
	text_add_bytes(&datagrams->out_data, data, len);
}

static const struct listener *receiver_of(const struct socket *socket, const struct msghdr *header)
{
	const struct cmsghdr *control = CMSG_FIRSTHDR(header);
	struct sip_address local = { 0 };

	if (!control)
		return socket->listener;
	if (control->cmsg_level == IPPROTO_IP)
		sip_address_from_ip4(&local, &((const struct in_pktinfo *)CMSG_DATA(control))->ipi_spec_dst, 0);
	else
		memcpy(local.ip, &((const struct in6_pktinfo *)CMSG_DATA(control))->ipi6_addr, sizeof(local.ip));
	return listener_at(&socket->datagrams->stack->listeners, socket->listener, &local);
}

/* ICMP errors quote the start of the datagram that caused them. */
static void read_errors(struct socket *socket)
{
	char quote[1024];
	ssize_t len;

	for (int i = 0; i < ERRORS_AT_ONCE && (len = recv(socket->fd.fd, quote, sizeof(quote) - 1, MSG_ERRQUEUE)) >= 0;
	     i++) {
		quote[len] = '\0';
		client_bounced(socket->datagrams->stack, quote);
	}
}

/* Asks the kernel how full the socket is, which is worth a system call only after a full batch. */
static void watch_backlog(struct socket *socket, bool batch_full)
{
	struct datagrams *datagrams = socket->datagrams;
	uint32_t memory[SK_MEMINFO_VARS];
	socklen_t len = sizeof(memory);
	int64_t now;
	int lost;

	if (datagrams->congested == socket)
		datagrams->congested = NULL;
	if (!batch_full || getsockopt(socket->fd.fd, SOL_SOCKET, SO_MEMINFO, memory, &len) < 0) {
		socket->behind_since = 0;
		return;
	}
	lost = (int)(memory[SK_MEMINFO_DROPS] - socket->kernel_drops);
	rate_ctr_add(&datagrams->stack->counters->ctr[STACK_DROPPED_UNREAD], lost);
	socket->kernel_drops = memory[SK_MEMINFO_DROPS];
	now = monotonic_now();
	if (!socket->behind_since)
		socket->behind_since = now;
	if (memory[SK_MEMINFO_RMEM_ALLOC] > memory[SK_MEMINFO_RCVBUF] / 2 &&
	    ((lost && now - socket->behind_since > CONGESTION_AFTER) ||
	     now - datagrams->congested_at < CONGESTION_MEMORY)) {
		datagrams->congested = socket;
		datagrams->congested_at = now;
	}
}

bool datagrams_congested(const struct datagrams *datagrams)
{
	return datagrams->congested;
}

static void ready_slot(struct datagrams *datagrams, int i)
{
	struct slot *slot = &datagrams->in.slots[i];

	slot->vector = (struct iovec){ datagrams->in_data[i], sizeof(datagrams->in_data[i]) };
	datagrams->in.headers[i].msg_hdr = (struct msghdr){ .msg_name = &slot->peer,
							    .msg_namelen = sizeof(slot->peer),
							    .msg_iov = &slot->vector,
							    .msg_iovlen = 1,
							    .msg_control = slot->control,
							    .msg_controllen = sizeof(slot->control) };
}

static int socket_readable(struct osmo_fd *fd, unsigned int what)
{
	struct socket *socket = fd->data;
	struct datagrams *datagrams = socket->datagrams;
	int count = recvmmsg(fd->fd, datagrams->in.headers, BATCH, 0, NULL);

	(void)what;
	/* Errors come first, and dead peers must not keep the living from being read. */
	if (count < 0) {
		read_errors(socket);
		count = recvmmsg(fd->fd, datagrams->in.headers, BATCH, 0, NULL);
	}
	watch_backlog(socket, count == BATCH);
	for (int i = 0; i < count; i++) {
		struct mmsghdr *header = &datagrams->in.headers[i];
		struct sip_flow flow = { .transport = SIP_UDP,
					 .listener = receiver_of(socket, &header->msg_hdr)->index };

		sip_address_from_socket(&flow.remote, &datagrams->in.slots[i].peer.u.sa);
		sip_stack_input(datagrams->stack, &flow, datagrams->in_data[i], header->msg_len);
		ready_slot(datagrams, i);
	}
	return 0;
}

static bool set_option(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value)) == 0;
}

static void set_options(int fd, const struct sip_address *address)
{
	/* Only root may pass net.core.rmem_max. */
	if (!set_option(fd, SOL_SOCKET, SO_RCVBUFFORCE, SOCKET_BUFFER))
		set_option(fd, SOL_SOCKET, SO_RCVBUF, SOCKET_BUFFER);
	set_option(fd, SOL_SOCKET, SO_SNDBUF, SOCKET_BUFFER);
	if (sip_address_is_ip4(address)) {
		set_option(fd, IPPROTO_IP, IP_RECVERR, 1);
		set_option(fd, IPPROTO_IP, IP_PKTINFO, sip_address_is_any(address));
	} else {
		set_option(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1);
		set_option(fd, IPPROTO_IPV6, IPV6_RECVERR, 1);
		set_option(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, sip_address_is_any(address));
	}
}

static int socket_destroy(struct socket *socket)
{
	osmo_fd_close(&socket->fd);
	return 0;
}

const char *datagrams_listen(struct datagrams *datagrams, struct listener *listener)
{
	struct socket *own = talloc_zero(datagrams, struct socket);
	struct osmo_sockaddr address;
	socklen_t len = sip_address_to_socket(&listener->config.address, &address);

	OSMO_ASSERT(own);
	own->datagrams = datagrams;
	own->listener = listener;
	listener->fd = socket(address.u.sa.sa_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (listener->fd < 0)
		return strerror(errno);
	osmo_fd_setup(&own->fd, listener->fd, OSMO_FD_READ, socket_readable, own, 0);
	talloc_set_destructor(own, socket_destroy);
	set_options(listener->fd, &listener->config.address);
	if (bind(listener->fd, &address.u.sa, len) < 0 || osmo_fd_register(&own->fd) < 0)
		return strerror(errno);
	return NULL;
}

static int datagrams_destroy(struct datagrams *datagrams)
{
	datagrams_flush(datagrams);
	text_free(&datagrams->out_data);
	return 0;
}

struct datagrams *datagrams_create(struct sip_stack *stack)
{
	struct datagrams *datagrams = talloc_zero(stack, struct datagrams);

	OSMO_ASSERT(datagrams);
	datagrams->stack = stack;
	datagrams->congested_at = -CONGESTION_MEMORY;
	datagrams->in_data = talloc_size(datagrams, BATCH * sizeof(*datagrams->in_data));
	OSMO_ASSERT(datagrams->in_data);
	for (int i = 0; i < BATCH; i++)
		ready_slot(datagrams, i);
	talloc_set_destructor(datagrams, datagrams_destroy);
	return datagrams;
}
