/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The SS7 side of the load: InitialDPs over IPA. A call's transaction id is its number. */
#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

#include "contrib/benchmarks/load.h"

#define IPA_HEADER 3
#define IPA_SCCP 0xfd
#define UDT_DATA_POINTER 4
#define TID_AT 23
#define CALLED_AT 45
#define CALLED_OCTETS 5

/* clang-format off */
static const uint8_t initial_dp[] = {
	0x00, 0x3f, IPA_SCCP,
	0x09, 0x00, 0x03, 0x07, 0x0b, 0x04, 0x43, 0x02, 0x00, 0xf1, 0x04, 0x43, 0x01, 0x00, 0xf1, 0x2f, /* UDT */
	0x62, 0x2d, 0x48, 0x04, 0x00, 0x00, 0x00, 0x00,			/* Begin */
	0x6c, 0x25, 0xa1, 0x23, 0x02, 0x01, 0x01, 0x02, 0x01, 0x00,	/* Invoke */
	0x30, 0x1b, 0x80, 0x01, 0x01,					/* serviceKey */
	0x82, 0x07, 0x02, 0x10, 0x00, 0x00, 0x00, 0x00, 0x00,		/* calledPartyNumber */
	0x83, 0x07, 0x03, 0x13, 0x03, 0x53, 0x55, 0x10, 0x99,		/* callingPartyNumber */
	0x85, 0x01, 0x0a,						/* callingPartysCategory */
	0x9c, 0x01, 0x0c,						/* termAttemptAuthorized */
};
/* clang-format on */

static void link_write(int link, const void *data, size_t len)
{
	if (write(link, data, len) != (ssize_t)len)
		die("the link");
}

static void link_skip_frame(int link)
{
	uint8_t frame[IPA_HEADER + UINT8_MAX];

	if (recv(link, frame, IPA_HEADER, MSG_WAITALL) != IPA_HEADER || recv(link, frame, frame[1], MSG_WAITALL) <= 0)
		die("the STP's greeting");
}

int link_open(const char *stp, const char *name)
{
	static const uint8_t acknowledge_and_ping[] = { 0x00, 0x01, 0xfe, 0x06, 0x00, 0x01, 0xfe, 0x00 };
	const struct sockaddr_in address = address_of(stp, 5000);
	const uint8_t len = strlen(name) + 1;
	const uint8_t identity[] = { 0x00, 4 + len, 0xfe, 0x05, 0x00, 1 + len, 0x01 };
	int link = socket(AF_INET, SOCK_STREAM, 0);

	if (link < 0 || connect(link, (const struct sockaddr *)&address, sizeof(address)) < 0)
		die(stp);
	link_skip_frame(link);
	send(link, identity, sizeof(identity), MSG_MORE);
	link_write(link, name, len);
	link_skip_frame(link);
	setsockopt(link, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, sizeof(int));
	/* Once the pong is back, the STP routes to us. */
	link_write(link, acknowledge_and_ping, sizeof(acknowledge_and_ping));
	link_skip_frame(link);
	return link;
}

void link_read(int link, void (*each)(struct load *load, const uint8_t *sccp, size_t len), struct load *load)
{
	static uint8_t buffer[2 * MESSAGE_MOST];
	static size_t filled;
	ssize_t got = read(link, buffer + filled, sizeof(buffer) - filled);
	size_t used = 0;

	if (got <= 0)
		die("the link");
	filled += got;
	while (filled - used >= IPA_HEADER) {
		size_t len = buffer[used] << 8 | buffer[used + 1];

		if (filled - used < IPA_HEADER + len)
			break;
		if (buffer[used + 2] == IPA_SCCP)
			each(load, buffer + used + IPA_HEADER, len);
		used += IPA_HEADER + len;
	}
	memmove(buffer, buffer + used, filled -= used);
}

void send_call(struct load *load, long number)
{
	/* The gateway takes an equal message within 2 s for a duplicate, and runs may follow each other sooner. */
	const uint32_t tid = htonl((uint32_t)(number + load->started));
	uint8_t message[sizeof(initial_dp)];
	long line = line_of(load, number);

	memcpy(message, initial_dp, sizeof(message));
	memcpy(message + TID_AT, &tid, sizeof(tid));
	for (int i = CALLED_OCTETS; i-- > 0; line /= 100)
		message[CALLED_AT + 1 + i] = line % 10 << 4 | line / 10 % 10;
	load->call_times[number] = now();
	link_write(load->link, message, sizeof(message));
}

static void take_answer(struct load *load, const uint8_t *sccp, size_t len)
{
	const uint8_t *tcap = sccp + UDT_DATA_POINTER + sccp[UDT_DATA_POINTER];
	const uint8_t *dtid = tcap < sccp + len ? memmem(tcap, sccp + len - tcap, "\x49\x04", 2) : NULL;
	uint32_t number;

	if (!dtid)
		return;
	memcpy(&number, dtid + 2, sizeof(number));
	number = ntohl(number) - (uint32_t)load->started;
	if (number < load->calls.sent && load->call_times[number] > 0) {
		load->call_times[number] -= now();
		load->calls.done++;
	}
}

void read_answers(struct load *load)
{
	link_read(load->link, take_answer, load);
}
