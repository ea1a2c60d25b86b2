/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/source/reader.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <osmocom/core/select.h>
#include <osmocom/core/talloc.h>

/* The loop takes one chunk a turn, so this bounds how long SIP waits, and how many events come between pauses. */
#define CHUNK_SIZE 16384

/* One datagram of the queue. With no data it is the end of a file. */
struct chunk {
	int error;
	bool last;
	uint8_t data[CHUNK_SIZE];
};

#define CHUNK_HEADER offsetof(struct chunk, data)

struct reader {
	struct reader_hooks hooks;
	struct osmo_fd queue; /* closing it stops the thread */
	pthread_t thread;
	/* The thread's own. */
	int to_loop;
	int input;
	const char *pipe_path; /* NULL unless it is a named pipe */
};

/* Without O_NONBLOCK, opening a named pipe waits for a writer, and cannot be stopped. */
static int open_input(const char *path)
{
	return open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
}

static bool wait_for_input(const struct reader *reader)
{
	struct pollfd fds[] = { { .fd = reader->to_loop, .events = POLLIN },
				{ .fd = reader->input, .events = POLLIN } };

	while (poll(fds, 2, -1) < 0 && errno == EINTR)
		;
	return !fds[0].revents;
}

/* Returns 0 at the end of the file, or an errno. */
static int copy_file(const struct reader *reader, struct chunk *chunk)
{
	bool wait = true;

	while (!wait || wait_for_input(reader)) {
		ssize_t len = read(reader->input, chunk->data, sizeof(chunk->data));

		if (len == 0)
			return 0;
		if (len < 0 && errno != EAGAIN && errno != EINTR)
			return errno;
		if (len > 0 && send(reader->to_loop, chunk, CHUNK_HEADER + len, MSG_NOSIGNAL) < 0)
			break;
		/* poll() reports no hang-up for a writer that left before we opened the pipe; read() does. */
		wait = len < 0 || !reader->pipe_path;
	}
	return ECANCELED;
}

/* The old descriptor would report its hang-up for ever. It closes last, or a quick next writer would lose its data. */
static int reopen_pipe(struct reader *reader)
{
	int fresh = open_input(reader->pipe_path);
	struct stat status;

	if (fresh < 0)
		return errno;
	close(reader->input);
	reader->input = fresh;
	return fstat(fresh, &status) == 0 && S_ISFIFO(status.st_mode) ? 0 : ESPIPE;
}

static void *run(void *priv)
{
	struct reader *reader = priv;
	struct chunk chunk = { 0 };

	do {
		chunk.error = copy_file(reader, &chunk);
		if (!chunk.error && reader->pipe_path)
			chunk.error = reopen_pipe(reader);
		chunk.last = chunk.error || !reader->pipe_path;
	} while (send(reader->to_loop, &chunk, CHUNK_HEADER, MSG_NOSIGNAL) > 0 && !chunk.last);
	return NULL;
}

static int on_chunk(struct osmo_fd *queue, __attribute__((unused)) unsigned int what)
{
	const struct reader *reader = queue->data;
	struct chunk chunk;
	ssize_t len = recv(queue->fd, &chunk, sizeof(chunk), 0);

	if (len > (ssize_t)CHUNK_HEADER)
		reader->hooks.data(reader->hooks.priv, chunk.data, len - CHUNK_HEADER);
	else if (len == CHUNK_HEADER)
		reader->hooks.end(reader->hooks.priv, chunk.error, chunk.last);
	return 0;
}

static int reader_close(struct reader *reader)
{
	osmo_fd_close(&reader->queue);
	pthread_join(reader->thread, NULL);
	close(reader->to_loop);
	close(reader->input);
	return 0;
}

/* Returns 0 or an errno. */
static int reader_start(struct reader *reader, const char *path)
{
	struct stat status;
	int ends[2], error;

	if (fstat(reader->input, &status) != 0)
		return errno;
	if (S_ISDIR(status.st_mode))
		return EISDIR;
	/* /dev/stdin and /dev/fd/N name a pipe that no other writer will find. */
	if (S_ISFIFO(status.st_mode) && strcmp(path, "-") != 0 && strcmp(path, "/dev/stdin") != 0 &&
	    !strstr(path, "/fd/"))
		reader->pipe_path = talloc_strdup(reader, path);
	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
		return errno;
	reader->to_loop = ends[1];
	osmo_fd_setup(&reader->queue, ends[0], OSMO_FD_READ, on_chunk, reader, 0);
	error = osmo_fd_register(&reader->queue) < 0 ? EIO : pthread_create(&reader->thread, NULL, run, reader);
	if (error) {
		osmo_fd_close(&reader->queue);
		close(reader->to_loop);
	}
	return error;
}

struct reader *reader_open(void *ctx, const char *path, const struct reader_hooks *hooks)
{
	int input = strcmp(path, "-") == 0 ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open_input(path);
	struct reader *reader;
	int error;

	if (input < 0)
		return NULL;
	reader = talloc_zero(ctx, struct reader);
	reader->hooks = *hooks;
	reader->input = input;
	error = reader_start(reader, path);
	if (error) {
		close(input);
		talloc_free(reader);
		errno = error;
		return NULL;
	}
	talloc_set_destructor(reader, reader_close);
	return reader;
}

void reader_pause(struct reader *reader, bool paused)
{
	osmo_fd_update_when(&reader->queue, 0, paused ? 0 : OSMO_FD_READ);
}
