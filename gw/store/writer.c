/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/store/writer.h"

#include <errno.h>
#include <signal.h>
#include <sys/eventfd.h>
#include <time.h>
#include <unistd.h>

#include <osmocom/core/utils.h>

#include "tcap/clock.h"
#include "tcap/table.h"

/* A commit costs as much as a hundred rows. So awaited changes gather until they pause, in microseconds, or have waited
 * for long enough. */
#define PAUSE_AFTER_FEW 1500
#define PAUSE_AFTER_MANY 300
#define MANY 16
#define GATHER_AWAITED (20 * MSEC)
#define GATHER_UNAWAITED (100 * MSEC)

#define RETRY_INTERVAL SECOND
#define REST_FACTOR 10 /* a failing disk gets a tenth of the time at most */
#define SWEEP_INTERVAL MINUTE
#define SWEEP_REMOVALS 250000
#define NEVER INT64_MAX

/* Returns false once the deadline has passed. */
static bool wait_until(struct writer *writer, int64_t deadline)
{
	const struct timespec until = { deadline / SECOND, deadline % SECOND * 1000 };

	if (deadline == NEVER)
		return pthread_cond_wait(&writer->wake, &writer->lock) == 0;
	return pthread_cond_clockwait(&writer->wake, &writer->lock, CLOCK_MONOTONIC, &until) != ETIMEDOUT;
}

/* When the awaited changes will have paused for long enough. */
static int64_t pause_end(const struct writer *writer)
{
	return writer->last_awaited + (writer->incoming->awaited < MANY ? PAUSE_AFTER_FEW : PAUSE_AFTER_MANY);
}

static void gather(struct writer *writer)
{
	int64_t deadline = clock_now() + GATHER_UNAWAITED;

	while (!writer->stopping && !writer->incoming->awaited && wait_until(writer, deadline))
		continue;
	deadline = clock_now() + GATHER_AWAITED;
	while (!writer->stopping && clock_now() < OSMO_MIN(deadline, pause_end(writer)))
		wait_until(writer, OSMO_MIN(deadline, pause_end(writer)));
}

/* The next group of changes; an empty one if `deadline` comes first, or at the end. */
static struct batch *take_batch(struct writer *writer, int64_t deadline, bool *last)
{
	struct batch *fresh = batch_alloc();
	struct batch *batch;

	pthread_mutex_lock(&writer->lock);
	while (!writer->stopping && !writer->incoming->changes && wait_until(writer, deadline))
		continue;
	if (writer->incoming->changes)
		gather(writer);
	batch = writer->incoming;
	writer->incoming = fresh;
	*last = writer->stopping;
	pthread_mutex_unlock(&writer->lock);
	return batch;
}

/* A put whose owner is told of the failure is over. Everything else must still happen. */
static void keep_for_retry(struct batch *backlog, const struct batch *batch)
{
	batch_for_each(batch, change)
		if (change->type == CHANGE_REMOVE || (change->type == CHANGE_PUT && !change->done))
			batch_add(backlog, change, change->data);
}

static void commit(struct writer *writer, struct batch *batch, bool last)
{
	int64_t start = clock_now();

	if (start >= writer->rest_until || last) {
		batch->committed = records_commit(&writer->file, writer->backlog, batch);
		writer->rest_until = batch->committed ? 0 : start + REST_FACTOR * (clock_now() - start);
		writer->rest_until = OSMO_MIN(writer->rest_until, clock_now() + RETRY_INTERVAL);
	}
	writer->failing = !batch->committed;
	if (!batch->committed) {
		OSMO_STRLCPY_ARRAY(batch->fault, writer->file.fault);
		keep_for_retry(writer->backlog, batch);
	} else if (writer->backlog->changes) {
		batch_free(writer->backlog);
		writer->backlog = batch_alloc();
	}
}

static void hand_back(struct writer *writer, struct batch *batch)
{
	pthread_mutex_lock(&writer->lock);
	llist_add_tail(&batch->list, &writer->finished);
	writer->backlog_len = writer->backlog->len;
	pthread_mutex_unlock(&writer->lock);
	eventfd_write(writer->finished_fd, 1);
}

/* One slice after each commit, and one after another while there is nothing to commit. */
static void sweep(struct writer *writer)
{
	struct state_file *file = &writer->file;
	int64_t now = clock_now();

	if (writer->sweep_at == NEVER && file->removals.count)
		writer->sweep_at = now + SWEEP_INTERVAL;
	if (now < writer->sweep_at && (file->removals.count < SWEEP_REMOVALS || writer->rest_until))
		return;
	do {
		if (!records_sweep(file)) {
			writer->sweep_at = now + SWEEP_INTERVAL;
			return;
		}
		/* Under a load that leaves no pause, the sweep must still keep up. */
	} while (file->to_sweep && file->removals.count - file->to_sweep > file->swept);
	if (file->to_sweep)
		writer->sweep_at = now;
	else
		writer->sweep_at = file->removals.count ? now + SWEEP_INTERVAL : NEVER;
}

static void *writer_run(void *priv)
{
	struct writer *writer = priv;
	bool last = false;

	while (!last) {
		int64_t retry_at = writer->failing ? clock_now() + RETRY_INTERVAL : NEVER;
		struct batch *batch = take_batch(writer, OSMO_MIN(retry_at, writer->sweep_at), &last);

		pthread_mutex_lock(&writer->file_lock);
		if (batch->changes || writer->failing) {
			commit(writer, batch, last);
			hand_back(writer, batch);
		} else {
			batch_free(batch);
		}
		if (!last)
			sweep(writer);
		pthread_mutex_unlock(&writer->file_lock);
	}
	return NULL;
}

static void writer_release(struct writer *writer)
{
	struct batch *batch, *next;

	llist_for_each_entry_safe(batch, next, &writer->finished, list)
		batch_free(batch);
	batch_free(writer->incoming);
	batch_free(writer->backlog);
	close(writer->finished_fd);
}

int writer_start(struct writer *writer)
{
	sigset_t all, before;
	int error;

	writer->finished_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (writer->finished_fd < 0)
		return errno;
	pthread_mutex_init(&writer->file_lock, NULL);
	pthread_mutex_init(&writer->lock, NULL);
	pthread_cond_init(&writer->wake, NULL);
	INIT_LLIST_HEAD(&writer->finished);
	writer->incoming = batch_alloc();
	writer->backlog = batch_alloc();
	writer->sweep_at = NEVER;

	/* Signals are the event loop's. */
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	error = pthread_create(&writer->thread, NULL, writer_run, writer);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (error)
		writer_release(writer);
	else
		pthread_setname_np(writer->thread, "store");
	return error;
}

void writer_stop(struct writer *writer)
{
	pthread_mutex_lock(&writer->lock);
	writer->stopping = true;
	pthread_cond_signal(&writer->wake);
	pthread_mutex_unlock(&writer->lock);
	pthread_join(writer->thread, NULL);
	writer_release(writer);
}

void writer_add(struct writer *writer, const struct change *change, const void *data)
{
	bool news;

	pthread_mutex_lock(&writer->lock);
	news = !writer->incoming->changes || (change->done && !writer->incoming->awaited);
	batch_add(writer->incoming, change, data);
	if (change->done)
		writer->last_awaited = clock_now();
	pthread_mutex_unlock(&writer->lock);
	if (news)
		pthread_cond_signal(&writer->wake);
}

size_t writer_collect(struct writer *writer, struct llist_head *batches)
{
	eventfd_t count;
	size_t backlog_len;

	eventfd_read(writer->finished_fd, &count);
	pthread_mutex_lock(&writer->lock);
	llist_splice_init(&writer->finished, batches);
	backlog_len = writer->backlog_len;
	pthread_mutex_unlock(&writer->lock);
	return backlog_len;
}

bool writer_load(struct writer *writer, enum store_kind kind, store_load_cb *each, void *priv)
{
	bool ok;

	pthread_mutex_lock(&writer->file_lock);
	ok = records_load(&writer->file, kind, each, priv);
	pthread_mutex_unlock(&writer->file_lock);
	return ok;
}
