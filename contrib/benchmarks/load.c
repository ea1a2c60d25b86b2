/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "contrib/benchmarks/load.h"

#include <arpa/inet.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define WINDOW 32
#define SECOND 1000000
#define PATIENCE (10 * SECOND)
#define SCATTER 1000003 /* a prime, so that every line comes once */

int64_t now(void)
{
	struct timespec time;

	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec * SECOND + time.tv_nsec / 1000;
}

void die(const char *what)
{
	perror(what);
	exit(1);
}

struct sockaddr_in address_of(const char *ip, int port)
{
	return (struct sockaddr_in){ .sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = inet_addr(ip) };
}

int udp_open(const char *ip, int port)
{
	const struct sockaddr_in address = address_of(ip, port);
	const int buffer = 16 << 20;
	int udp = socket(AF_INET, SOCK_DGRAM, 0);

	if (udp < 0 || bind(udp, (const struct sockaddr *)&address, sizeof(address)) < 0)
		die(ip);
	if (setsockopt(udp, SOL_SOCKET, SO_RCVBUFFORCE, &buffer, sizeof(buffer)) < 0)
		setsockopt(udp, SOL_SOCKET, SO_RCVBUF, &buffer, sizeof(buffer));
	return udp;
}

long line_of(const struct load *load, long number)
{
	return FIRST_LINE + load->lowest +
	       (load->first + number) * (SCATTER + (load->lines % SCATTER == 0) * 30) % load->lines;
}

/* Arguments are NAME=VALUE. */
static const char *argument(char **argv, const char *name, const char *otherwise)
{
	for (size_t len = strlen(name); *argv; argv++)
		if (strncmp(*argv, name, len) == 0 && (*argv)[len] == '=')
			return *argv + len + 1;
	return otherwise;
}

static long amount(char **argv, const char *name, long otherwise)
{
	const char *text = argument(argv, name, NULL);

	return text ? strtol(text, NULL, 10) : otherwise;
}

static struct load read_arguments(char **argv)
{
	return (struct load){
		.local = argument(argv, "local", NULL),
		.server = argument(argv, "server", NULL),
		.stp = argument(argv, "stp", NULL),
		.kind = argument(argv, "kind", "once"),
		.digest = amount(argv, "digest", 0),
		.first = amount(argv, "first", 0),
		.lines = amount(argv, "lines", 1),
		.lowest = amount(argv, "lowest", 0),
		.expires = amount(argv, "expires", 3600),
		.expire_together = amount(argv, "expire_together", 0),
		.linger = amount(argv, "linger", 0),
		.subscribes = { amount(argv, "subscribes", 0), amount(argv, "subscribe_rate", 0), 0, 0 },
		.publishes = { amount(argv, "publishes", 0), 0, 0, 0 },
		.calls = { amount(argv, "calls", 0), amount(argv, "call_rate", 0), 0, 0 },
		.window = amount(argv, "window", WINDOW),
		.link = -1,
	};
}

/* In a window, a request is done when its answer and its NOTIFY have both come. */
static bool is_due(const struct load *load, const struct series *series)
{
	long done = series->done < load->notifies + load->refused ? series->done : load->notifies + load->refused;

	if (series->sent == series->count)
		return false;
	if (series->rate)
		return series->sent * SECOND / series->rate <= now() - load->started;
	return series->sent - done < load->window;
}

static bool is_finished(const struct load *load, const struct series *series)
{
	return series->sent == series->count &&
	       (series->rate || (series->done >= series->count && load->notifies + load->refused >= series->count));
}

static void send_what_is_due(struct load *load)
{
	for (int i = 0; i < WINDOW && is_due(load, &load->subscribes); i++)
		send_subscribe(load, load->first + load->subscribes.sent++, NULL);
	for (int i = 0; i < WINDOW && is_due(load, &load->publishes); i++)
		send_publish(load, load->publishes.sent++);
	for (int i = 0; i < WINDOW && is_due(load, &load->calls); i++)
		send_call(load, load->calls.sent++);
}

/* Returns whether anything came. */
static bool read_what_came(struct load *load, bool hurry)
{
	struct pollfd fds[] = { { load->udp, POLLIN, 0 }, { load->link, POLLIN, 0 } };

	if (ppoll(fds, 2, &(struct timespec){ 0, hurry ? 200000 : 20000000 }, NULL) <= 0)
		return false;
	if (fds[1].revents)
		read_answers(load);
	if (fds[0].revents)
		read_sip(load);
	return true;
}

/* Returns how long it took, without the lingering. */
static int64_t run(struct load *load)
{
	int64_t heard = load->started = now(), finished;
	bool paced = load->subscribes.rate || load->calls.rate;

	while (!is_finished(load, &load->subscribes) || !is_finished(load, &load->publishes) ||
	       !is_finished(load, &load->calls)) {
		send_what_is_due(load);
		if (is_due(load, &load->subscribes) && paced)
			read_sip(load);
		if (read_what_came(load, paced)) {
			heard = now();
		} else if (now() - heard > PATIENCE) {
			fprintf(stderr, "load: no answer, after %ld NOTIFYs\n", load->notifies);
			exit(1);
		}
	}
	finished = now();
	while (now() < finished + load->linger * SECOND)
		read_what_came(load, false);
	return finished - load->started;
}

static int descending(const void *a, const void *b)
{
	return (*(const int64_t *)a < *(const int64_t *)b) - (*(const int64_t *)a > *(const int64_t *)b);
}

/* Of the calls that were answered, in milliseconds. */
static double answer_time(const struct load *load, double share)
{
	const int64_t *answered = load->call_times + load->calls.sent - load->calls.done;

	return load->calls.done ? (double)answered[(long)(share * (double)(load->calls.done - 1))] / -1000 : 0;
}

static void report(struct load *load, int64_t duration)
{
	qsort(load->call_times, load->calls.sent, sizeof(*load->call_times), descending);
	printf("{\"seconds\": %.3f, \"accepted\": %ld, \"refused\": %ld, \"retry_afters\": %ld, \"notifies\": %ld, "
	       "\"events\": %ld, \"ended\": %ld, \"answered\": %ld, \"p50\": %.3f, \"p99\": %.3f, \"most\": %.3f}\n",
	       (double)duration / SECOND, load->accepted, load->refused, load->retry_afters, load->notifies,
	       load->events, load->ended, load->calls.done, answer_time(load, 0.5), answer_time(load, 0.99),
	       answer_time(load, 1));
}

int main(int argc, char **argv)
{
	struct load load = read_arguments(argv + 1);

	if (argc < 2 || !load.local || !load.server || load.lines < 1 || (load.calls.count && !load.stp)) {
		fprintf(stderr, "load is run by contrib/bench\n");
		return 2;
	}
	if (amount(argv, "floor", 0))
		serve_floor(&load);
	load.server_address = address_of(load.server, 5060);
	load.udp = udp_open(load.local, 5070);
	if (load.calls.count)
		load.link = link_open(load.stp, "switch");
	load.call_times = calloc(load.calls.count + 1, sizeof(*load.call_times));
	if (!load.call_times)
		die("calloc");
	report(&load, run(&load));
	free(load.call_times);
	return 0;
}
