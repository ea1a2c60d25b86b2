/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The load for contrib/bench: a subscriber and a switch that cost little themselves and share no code with the gateway.
 * The subscriber's port is 5070, a server's 5060 and the STP's 5000. */
#pragma once

#include <netinet/in.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FIRST_LINE 2020000000
#define MESSAGE_MOST 65536

/* Requests of one kind, sent at a rate, or else as fast as a window allows. */
struct series {
	long count;
	long rate;
	long sent;
	long done;
};

struct load {
	const char *local, *server, *stp;
	const char *kind; /* once, persist, mwi or all */
	bool digest;
	long first; /* the first line to subscribe to, and the first event of the order in which they are fired */
	long lines; /* events fall on this many lines, from `lowest` on, in a scattered order */
	long lowest;
	long expires;
	long expire_together; /* all expire this many seconds after the start */
	long linger;
	long window;

	struct series subscribes, publishes, calls;
	int64_t started; /* in microseconds */
	long accepted, refused, retry_afters, notifies, events, ended;
	int64_t *call_times; /* when it was sent, and then minus how long its answer took */

	int udp, link;
	struct sockaddr_in server_address;
};

int64_t now(void);
void die(const char *what) __attribute__((noreturn));
struct sockaddr_in address_of(const char *ip, int port);
int udp_open(const char *ip, int port);
/* The line that the event with this number falls on. */
long line_of(const struct load *load, long number);

/* subscriber.c */
void send_subscribe(struct load *load, long number, const char *authorization);
void send_publish(struct load *load, long number);
void read_sip(struct load *load);
/* Writes a 200 to a request, and returns its length. */
size_t write_ok(char *out, const char *request, const char *more_headers);

/* switch.c */
int link_open(const char *stp, const char *name);
/* Gives each whole SCCP message that has arrived to `each`. */
void link_read(int link, void (*each)(struct load *load, const uint8_t *sccp, size_t len), struct load *load);
void send_call(struct load *load, long number);
void read_answers(struct load *load);

/* floor.c: answers as a gateway would, with fixed text and bare sockets. Never returns. */
void serve_floor(struct load *load);
