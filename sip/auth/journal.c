/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/auth/journal.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <talloc.h>

#define QUEUE_SIZE (16 << 20)
#define GATHER_US 20000 /* between writes, so that a busy log does not wake the thread for each line */

struct journal {
	pthread_t thread;
	pthread_mutex_t lock; /* over all below */
	pthread_cond_t wake;
	char *filling, *draining;
	size_t filled;
	int fd, next_fd;
	bool closing;
	size_t losses;
	int error;
};

/* Returns how many lines were not written. */
static size_t write_lines(int fd, const char *text, size_t len)
{
	size_t lost = 0;

	while (len) {
		ssize_t written = write(fd, text, len);

		if (written <= 0)
			break;
		text += written;
		len -= written;
	}
	while (len--)
		lost += text[len] == '\n';
	return lost;
}

/* Called with the lock, which it lets go of while it writes. */
static void journal_drain(struct journal *journal)
{
	char *text = journal->filling;
	size_t len = journal->filled, lost;
	int old_fd = -1, error;
	bool closing = journal->closing;

	journal->filling = journal->draining;
	journal->draining = text;
	journal->filled = 0;
	if (journal->next_fd >= 0) {
		old_fd = journal->fd;
		journal->fd = journal->next_fd;
		journal->next_fd = -1;
	}
	pthread_mutex_unlock(&journal->lock);
	if (old_fd >= 0)
		close(old_fd);
	lost = write_lines(journal->fd, text, len);
	error = errno;
	if (!closing)
		usleep(GATHER_US);
	pthread_mutex_lock(&journal->lock);
	journal->losses += lost;
	if (lost)
		journal->error = error;
}

static void *journal_run(void *arg)
{
	struct journal *journal = arg;

	pthread_mutex_lock(&journal->lock);
	for (;;) {
		if (journal->filled || journal->next_fd >= 0)
			journal_drain(journal);
		else if (journal->closing)
			break;
		else
			pthread_cond_wait(&journal->wake, &journal->lock);
	}
	pthread_mutex_unlock(&journal->lock);
	return NULL;
}

static int journal_destroy(struct journal *journal)
{
	pthread_mutex_lock(&journal->lock);
	journal->closing = true;
	pthread_cond_signal(&journal->wake);
	pthread_mutex_unlock(&journal->lock);
	pthread_join(journal->thread, NULL);
	close(journal->fd);
	return 0;
}

/* Signals are for the main loop. */
static int journal_start(struct journal *journal)
{
	sigset_t all, before;
	int error;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	error = pthread_create(&journal->thread, NULL, journal_run, journal);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return error;
}

struct journal *journal_alloc(void *ctx, int fd)
{
	struct journal *journal = talloc(ctx, struct journal);
	int error = ENOMEM;

	if (journal) {
		*journal = (struct journal){
			.lock = PTHREAD_MUTEX_INITIALIZER,
			.wake = PTHREAD_COND_INITIALIZER,
			.filling = talloc_size(journal, QUEUE_SIZE),
			.draining = talloc_size(journal, QUEUE_SIZE),
			.fd = fd,
			.next_fd = -1,
		};
		if (journal->filling && journal->draining)
			error = journal_start(journal);
	}
	if (error) {
		talloc_free(journal);
		close(fd);
		errno = error;
		return NULL;
	}
	talloc_set_destructor(journal, journal_destroy);
	return journal;
}

void journal_switch(struct journal *journal, int fd)
{
	pthread_mutex_lock(&journal->lock);
	if (journal->next_fd >= 0)
		close(journal->next_fd);
	journal->next_fd = fd;
	pthread_cond_signal(&journal->wake);
	pthread_mutex_unlock(&journal->lock);
}

bool journal_append(struct journal *journal, const char *line, size_t len)
{
	bool fits;

	pthread_mutex_lock(&journal->lock);
	fits = len < QUEUE_SIZE - journal->filled;
	if (fits) {
		memcpy(journal->filling + journal->filled, line, len);
		journal->filled += len;
		journal->filling[journal->filled++] = '\n';
		pthread_cond_signal(&journal->wake);
	}
	pthread_mutex_unlock(&journal->lock);
	return fits;
}

size_t journal_take_losses(struct journal *journal, int *error)
{
	size_t losses;

	pthread_mutex_lock(&journal->lock);
	losses = journal->losses;
	journal->losses = 0;
	*error = journal->error;
	pthread_mutex_unlock(&journal->lock);
	return losses;
}
