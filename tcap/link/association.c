/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * An association's socket. Data is framed and written here because the library's queue has no limit, keeps stale
 * messages for the next connection, and shares load in turn, which reorders the segments of one message.
 */
#include "tcap/link/association.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/sctp.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/ioctl.h>
#include <talloc.h>

#include <osmocom/gsm/protocol/ipaccess.h>
#include <osmocom/netif/stream.h>
#include <osmocom/sigtran/protocol/m3ua.h>

#include "tcap/link/m3ua.h"
#include "tcap/sccp/encode.h"

#define RECONNECT_SECONDS 1
#define FRAME_MAX (M3UA_DATA_OVERHEAD + SCCP_MESSAGE_MAX)
#define M3UA_DATA_STREAM 1
#define RUN_MAX 32 /* messages read in one turn of the loop, or written in one call */

struct frame {
	struct llist_head entry;
	size_t start; /* TCP may take part of it */
	size_t end;
	uint8_t data[FRAME_MAX];
};

struct osmo_ss7_as *association_as(const struct osmo_ss7_asp *asp)
{
	struct osmo_ss7_as *as;

	llist_for_each_entry(as, &asp->inst->as_list, list) {
		if (osmo_ss7_as_has_asp(as, asp))
			return as;
	}
	return NULL;
}

static bool is_ipa(const struct association *association)
{
	return association->asp->cfg.proto == OSMO_SS7_ASP_PROT_IPA;
}

static struct osmo_fd *socket_of(const struct association *association)
{
	return osmo_stream_cli_get_ofd(association->asp->client);
}

bool association_is_up(const struct association *association)
{
	const struct osmo_ss7_asp *asp = association->asp;

	return association->phase == PHASE_ACTIVE && asp->client && osmo_stream_cli_is_connected(asp->client);
}

/* Returns 0 once the socket has all of it, -EAGAIN, or -ENETDOWN, which the reading side will find too. */
static int frame_write(const struct association *association, struct frame *frame)
{
	union {
		struct cmsghdr header;
		uint8_t space[CMSG_SPACE(sizeof(struct sctp_sndrcvinfo))];
	} control = { .space = { 0 } };
	const struct sctp_sndrcvinfo info = { .sinfo_stream = M3UA_DATA_STREAM, .sinfo_ppid = htonl(M3UA_PPID) };
	struct iovec data = { frame->data + frame->start, frame->end - frame->start };
	struct msghdr header = { .msg_iov = &data, .msg_iovlen = 1 };
	ssize_t sent;

	if (!is_ipa(association)) {
		control.header.cmsg_len = CMSG_LEN(sizeof(info));
		control.header.cmsg_level = IPPROTO_SCTP;
		control.header.cmsg_type = SCTP_SNDRCV;
		memcpy(CMSG_DATA(&control.header), &info, sizeof(info));
		header.msg_control = &control;
		header.msg_controllen = sizeof(control);
	}
	sent = sendmsg(socket_of(association)->fd, &header, MSG_DONTWAIT | MSG_NOSIGNAL);
	if (sent < 0)
		return errno == EAGAIN || errno == EINTR || errno == ENOMEM ? -EAGAIN : -ENETDOWN;
	frame->start += sent;
	return frame->start < frame->end ? -EAGAIN : 0;
}

static int frame_send(struct association *association, struct frame *frame)
{
	struct frame *kept;
	int rc;

	if (association->queued >= MTP_QUEUE_MAX)
		return -ENOBUFS;
	frame->start = 0;
	rc = association->queued || association->gathering ? -EAGAIN : frame_write(association, frame);
	if (rc != -EAGAIN)
		return rc;
	kept = talloc_memdup(association, frame, offsetof(struct frame, data) + frame->end);
	OSMO_ASSERT(kept);
	llist_add_tail(&kept->entry, &association->queue);
	association->queued++;
	if (!association->gathering)
		osmo_fd_write_enable(socket_of(association));
	return 0;
}

int association_send(struct association *association, const struct mtp_message *message)
{
	struct frame frame;

	if (is_ipa(association))
		frame.end = ipa_frame_encode(frame.data,
					     &(struct ipa_frame){ IPAC_PROTO_SCCP, message->data, message->len });
	else
		frame.end = m3ua_data_encode(frame.data, message, association->routing_context,
					     association->asp->inst->cfg.network_indicator);
	return frame_send(association, &frame);
}

static void frame_free(struct association *association, struct frame *frame)
{
	llist_del(&frame->entry);
	association->queued--;
	talloc_free(frame);
}

void association_drop_queue(struct association *association)
{
	const struct mtp_user *user = &association->mtp->user;
	struct frame *frame, *next;

	if (association->queued)
		user->lost(user->priv, association->queued);
	llist_for_each_entry_safe(frame, next, &association->queue, entry)
		frame_free(association, frame);
}

/* TCP takes many frames in one call. What it leaves, or fails on, is for frame_write(). Returns whether it took any. */
static bool write_run(struct association *association)
{
	struct iovec parts[RUN_MAX];
	struct msghdr header = { .msg_iov = parts };
	size_t queued = association->queued;
	struct frame *frame, *next;
	ssize_t sent;

	llist_for_each_entry(frame, &association->queue, entry) {
		parts[header.msg_iovlen++] = (struct iovec){ frame->data + frame->start, frame->end - frame->start };
		if (header.msg_iovlen == RUN_MAX)
			break;
	}
	sent = sendmsg(socket_of(association)->fd, &header, MSG_DONTWAIT | MSG_NOSIGNAL);
	llist_for_each_entry_safe(frame, next, &association->queue, entry) {
		if (sent < (ssize_t)(frame->end - frame->start)) {
			frame->start += OSMO_MAX(sent, 0);
			break;
		}
		sent -= (ssize_t)(frame->end - frame->start);
		frame_free(association, frame);
	}
	return association->queued < queued;
}

static void queue_flush(struct association *association)
{
	struct frame *frame, *next;

	while (is_ipa(association) && association->queued && write_run(association))
		;

	llist_for_each_entry_safe(frame, next, &association->queue, entry) {
		if (frame_write(association, frame) < 0) {
			osmo_fd_write_enable(socket_of(association));
			return;
		}
		frame_free(association, frame);
	}
}

void association_hang_up(struct association *association)
{
	association->hung_up = true;
	if (!association_is_up(association))
		return;
	osmo_stream_cli_set_reconnect_timeout(association->asp->client, -1);
	shutdown(socket_of(association)->fd, SHUT_WR);
}

/* The end that shuts an SCTP association down reads no end of file. */
static bool has_shut_down(const struct association *association, int fd)
{
	struct sctp_status status = { 0 };
	socklen_t len = sizeof(status);

	return association->hung_up && !is_ipa(association) && association_is_up(association) &&
	       (getsockopt(fd, IPPROTO_SCTP, SCTP_STATUS, &status, &len) < 0 || status.sstat_state == SCTP_CLOSED);
}

/* Neither the library nor osmo-stp sends IPA's pings, so only TCP can find out that the STP's host has gone. */
static void keep_alive(int fd)
{
	static const int on = 1, idle = 10, interval = 5, probes = 3;

	setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &on, sizeof(on));
	setsockopt(fd, IPPROTO_TCP, TCP_KEEPIDLE, &idle, sizeof(idle));
	setsockopt(fd, IPPROTO_TCP, TCP_KEEPINTVL, &interval, sizeof(interval));
	setsockopt(fd, IPPROTO_TCP, TCP_KEEPCNT, &probes, sizeof(probes));
}

static int read_one(struct association *association, struct osmo_fd *ofd, unsigned int what)
{
	uint8_t buffer[M3UA_DATA_MAX];
	struct mtp_message message;

	if (!is_ipa(association) && association->phase != PHASE_CONNECTING && (what & OSMO_FD_READ) &&
	    m3ua_data_read(&message, buffer, ofd->fd)) {
		mtp_receive(association->mtp, &message);
		what &= ~OSMO_FD_READ;
	}
	return association->library_ready(ofd, what);
}

/*
 * Override mode asks each STP to use one ASP. The library applies it on this side too: when the ASP towards a second
 * STP becomes active, it marks the first inactive, for good. So it is shown another mode while it reads that answer.
 */
static int read_while_activating(struct association *association, struct osmo_fd *ofd, unsigned int what)
{
	struct osmo_ss7_as *as = association_as(association->asp);
	int rc;

	if (!as || as->cfg.mode != OSMO_SS7_AS_TMOD_OVERRIDE)
		return read_one(association, ofd, what);
	as->cfg.mode = OSMO_SS7_AS_TMOD_LOADSHARE;
	rc = read_one(association, ofd, what);
	as->cfg.mode = OSMO_SS7_AS_TMOD_OVERRIDE;
	return rc;
}

static bool has_more(const struct association *association)
{
	int waiting;

	return association_is_up(association) && ioctl(socket_of(association)->fd, FIONREAD, &waiting) == 0 &&
	       waiting > 0;
}

static void send_pong(struct association *association)
{
	static const uint8_t pong = IPAC_MSGT_PONG;
	struct frame frame;

	frame.end = ipa_frame_encode(frame.data, &(struct ipa_frame){ IPAC_PROTO_IPACCESS, &pong, sizeof(pong) });
	frame_send(association, &frame);
}

/* False leaves it to the library to find that the connection has ended. */
static bool read_ipa_frames(struct association *association, int fd)
{
	const struct osmo_ss7_as *as = association_as(association->asp);
	struct mtp_message message = { .opc = as ? as->cfg.pc_override.dpc : 0,
				       .dpc = mtp_point_code(association->mtp) };
	struct ipa_frame frame;

	if (!ipa_input_fill(&association->ipa_input, fd))
		return false;
	while (ipa_input_take(&association->ipa_input, &frame)) {
		message.data = frame.data;
		message.len = frame.len;
		if (frame.len && frame.protocol == IPAC_PROTO_SCCP)
			mtp_receive(association->mtp, &message);
		else if (frame.len && frame.protocol == IPAC_PROTO_IPACCESS && frame.data[0] == IPAC_MSGT_PING &&
			 !association->hung_up)
			send_pong(association);
	}
	return true;
}

/* The library reads one message in each turn of the loop, and a turn costs more than a call does. */
static int read_run(struct association *association, struct osmo_fd *ofd, unsigned int what)
{
	int rc;

	association->gathering = true;
	if (is_ipa(association) && (what & OSMO_FD_READ) && read_ipa_frames(association, ofd->fd))
		what &= ~OSMO_FD_READ;
	rc = read_one(association, ofd, what);
	for (int i = 1; i < RUN_MAX && !is_ipa(association) && has_more(association); i++)
		rc = read_one(association, ofd, OSMO_FD_READ);
	association->gathering = false;
	return rc;
}

/* Half a frame from the connection before must not be taken for the start of this one's. */
static void ipa_connection_begin(struct association *association, int fd)
{
	msgb_free(association->asp->pending_msg);
	association->asp->pending_msg = NULL;
	association->ipa_input.start = association->ipa_input.end = 0;
	keep_alive(fd);
}

/* Stands before the library's handler for the socket. */
static int on_ready(struct osmo_fd *ofd, unsigned int what)
{
	const struct osmo_ss7_asp *asp = osmo_stream_cli_get_data(ofd->data);
	struct association *association = asp->lm_priv;
	int rc;

	if (is_ipa(association) && !osmo_stream_cli_is_connected(asp->client))
		ipa_connection_begin(association, ofd->fd);
	association->mtp->receiving = association;
	if (association->phase == PHASE_ACTIVATING)
		rc = read_while_activating(association, ofd, what);
	else if (association_is_up(association))
		rc = read_run(association, ofd, what);
	else
		rc = read_one(association, ofd, what);
	association->mtp->receiving = NULL;
	if (has_shut_down(association, ofd->fd))
		osmo_ss7_asp_disconnect(association->asp);
	manager_poll(association);
	if (association->queued && association_is_up(association))
		queue_flush(association);
	return rc;
}

static int association_destroy(struct association *association)
{
	struct mtp *mtp = association->mtp;

	for (size_t i = 0; i < ARRAY_SIZE(mtp->ways_back); i++) {
		if (mtp->ways_back[i].association == association)
			mtp->ways_back[i].association = NULL;
	}
	manager_detach(association);
	llist_del(&association->entry);
	return 0;
}

/* The library's defaults, whose function is not in its headers. */
static void set_default_hosts(struct osmo_ss7_asp *asp)
{
	if (!asp->cfg.remote.host_cnt)
		osmo_ss7_asp_peer_add_host(&asp->cfg.remote, asp, "127.0.0.1");
	if (!asp->cfg.local.host_cnt)
		osmo_ss7_asp_peer_add_host(&asp->cfg.local, asp,
					   strchr(asp->cfg.remote.host[0], ':') ? "::" : "0.0.0.0");
}

void association_start(struct mtp *mtp, struct osmo_ss7_asp *asp)
{
	struct association *association = talloc_zero(asp, struct association);
	struct osmo_fd *ofd;

	OSMO_ASSERT(association);
	association->mtp = mtp;
	association->asp = asp;
	INIT_LLIST_HEAD(&association->queue);
	llist_add_tail(&association->entry, &mtp->associations);
	talloc_set_destructor(association, association_destroy);
	manager_attach(association);

	asp->cfg.is_server = false;
	/* Started as an ASP, IPA's state machine would wait for a greeting, and time out, before it is connected. */
	asp->cfg.role = is_ipa(association) ? OSMO_SS7_ASP_ROLE_IPSP : OSMO_SS7_ASP_ROLE_ASP;
	set_default_hosts(asp);
	osmo_ss7_asp_restart(asp); /* which also sets TCP_NODELAY or SCTP_NODELAY */
	asp->cfg.role = OSMO_SS7_ASP_ROLE_ASP;
	OSMO_ASSERT(asp->client);

	osmo_stream_cli_set_reconnect_timeout(asp->client, RECONNECT_SECONDS);
	ofd = socket_of(association);
	association->library_ready = ofd->cb;
	ofd->cb = on_ready;
}
