/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/chore.h"

#include <pthread.h>
#include <sys/eventfd.h>

#include <osmocom/core/select.h>
#include <osmocom/core/utils.h>

#include "tcap/clock.h"
#include "tcap/table.h"

#define SLICE MSEC
#define TURNS_AT_ONCE 4 /* a message is read in one turn, and its answer written in the next */
/* The most time that the loop gets for each unit of the chore's. Under overload its turns are long, and a reload would
 * crawl, with SIGTERM and the consoles waiting behind it. */
#define LOOP_SHARE 4

struct chore {
	chore_turn_fn *turn; /* NULL outside a chore */
	void *priv;
	int64_t pause_at; /* 0 before the first chore_pause() */
};

struct job {
	void (*work)(void *priv);
	void *priv;
	pthread_t thread;
	struct osmo_fd finished;
	bool done;
};

static __thread struct chore chore;

void chore_begin(chore_turn_fn *turn, void *priv)
{
	chore = (struct chore){ .turn = turn, .priv = priv };
}

void chore_end(void)
{
	chore.turn = NULL;
}

/* What the loop calls is no part of the chore. */
static bool give_turn(bool block)
{
	const struct chore paused = chore;
	bool worked;

	chore_end();
	worked = paused.turn(paused.priv, block);
	chore = paused;
	return worked;
}

void chore_pause(void)
{
	int64_t start, end;

	if (!chore.turn || (start = clock_now()) < chore.pause_at)
		return;
	for (int i = 0; chore.pause_at && i < TURNS_AT_ONCE; i++) {
		if (!give_turn(false))
			break;
	}
	end = clock_now();
	chore.pause_at = end + OSMO_MAX(SLICE, (end - start) / LOOP_SHARE);
}

static void *job_run(void *priv)
{
	const struct job *job = priv;

	job->work(job->priv);
	eventfd_write(job->finished.fd, 1);
	return NULL;
}

static int on_finished(struct osmo_fd *finished, __attribute__((unused)) unsigned int what)
{
	struct job *job = finished->data;
	eventfd_t count;

	job->done |= eventfd_read(finished->fd, &count) == 0;
	return 0;
}

static bool job_start(struct job *job)
{
	osmo_fd_setup(&job->finished, eventfd(0, EFD_CLOEXEC), OSMO_FD_READ, on_finished, job, 0);
	if (osmo_fd_register(&job->finished) == 0 && pthread_create(&job->thread, NULL, job_run, job) == 0)
		return true;
	osmo_fd_close(&job->finished);
	return false;
}

void chore_beside(void (*work)(void *priv), void *priv)
{
	struct job job = { .work = work, .priv = priv };

	if (!chore.turn || !job_start(&job)) {
		work(priv);
		return;
	}
	while (!job.done)
		give_turn(true);
	pthread_join(job.thread, NULL);
	osmo_fd_close(&job.finished);
}
