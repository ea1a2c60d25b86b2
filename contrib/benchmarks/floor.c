/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the same messages cost when nothing is parsed or kept, and each has a system call of its own. */
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "contrib/benchmarks/load.h"

#define BEGIN_TID_AT 20
#define END_TID_AT 23
#define HEADERS_SIZE 330 /* what our NOTIFY has besides the lines here */
#define BODY_SIZE 450

static void send_notify(const struct load *load, int body_size)
{
	static unsigned long serial;
	static char notify[HEADERS_SIZE + BODY_SIZE + 200];
	int len = snprintf(notify, sizeof(notify),
			   "NOTIFY sip:alice SIP/2.0\r\nVia: SIP/2.0/UDP floor;branch=z9hG4bK%lx\r\n\r\n", ++serial);

	sendto(load->udp, notify, len + HEADERS_SIZE + body_size, 0, (const struct sockaddr *)&load->server_address,
	       sizeof(load->server_address));
}

static void answer_call(struct load *load, const uint8_t *sccp, size_t len)
{
	uint8_t end[] = { 0x00, 0x22, 0xfd, 0x09, 0x00, 0x03, 0x07, 0x0b, 0x04, 0x43, 0x01, 0x00, 0xf1,
			  0x04, 0x43, 0x02, 0x00, 0xf1, 0x12, 0x64, 0x10, 0x49, 0x04, 0x00, 0x00, 0x00,
			  0x00, 0x6c, 0x08, 0xa1, 0x06, 0x02, 0x01, 0x01, 0x02, 0x01, 0x1f };

	if (len < BEGIN_TID_AT + 4)
		return;
	memcpy(end + END_TID_AT, sccp + BEGIN_TID_AT, 4);
	if (write(load->link, end, sizeof(end)) < 0)
		die("the link");
	send_notify(load, BODY_SIZE);
}

static void answer_sip(const struct load *load)
{
	static char message[MESSAGE_MOST], answer[MESSAGE_MOST + 64];
	ssize_t len;

	while ((len = recv(load->udp, message, sizeof(message) - 1, MSG_DONTWAIT)) > 0) {
		message[len] = '\0';
		if (strncmp(message, "SIP/", 4) == 0)
			continue;
		sendto(load->udp, answer, write_ok(answer, message, ";tag=floor"), 0,
		       (const struct sockaddr *)&load->server_address, sizeof(load->server_address));
		send_notify(load, 0);
	}
}

void serve_floor(struct load *load)
{
	load->server_address = address_of(load->local, 5070);
	load->udp = udp_open(load->server, 5060);
	load->link = link_open(load->stp, "gw");
	fprintf(stderr, "ready\n");
	for (;;) {
		struct pollfd fds[] = { { load->udp, POLLIN, 0 }, { load->link, POLLIN, 0 } };

		poll(fds, 2, -1);
		if (fds[0].revents)
			answer_sip(load);
		if (fds[1].revents)
			link_read(load->link, answer_call, load);
	}
}
