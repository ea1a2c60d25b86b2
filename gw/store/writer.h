/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The thread that gathers changes into groups and commits them. These calls are all for the event loop's thread. */
#pragma once

#include <pthread.h>

#include "gw/store/file.h"

struct writer {
	pthread_t thread;
	int finished_fd; /* an eventfd, readable while batches wait to be collected */

	pthread_mutex_t file_lock;
	struct state_file file;

	pthread_mutex_t lock; /* for the next six; never held across the disk */
	pthread_cond_t wake;
	struct batch *incoming;
	int64_t last_awaited; /* when the last change with a callback came */
	struct llist_head finished;
	size_t backlog_len;
	bool stopping;

	/* The thread's own */
	struct batch *backlog; /* what could not be committed, and is tried again */
	bool failing;	       /* so keep trying, even with nothing to write: the health check waits for a success */
	int64_t rest_until;
	int64_t sweep_at;
};

/* `writer->file` is open. Returns 0 or an errno. */
int writer_start(struct writer *writer);
/* Commits what is left, and ends the thread. Finished batches are dropped. */
void writer_stop(struct writer *writer);

void writer_add(struct writer *writer, const struct change *change, const void *data);
/* Moves the finished batches, in order, to `batches`, whose owner frees them. Returns the octets held for a retry. */
size_t writer_collect(struct writer *writer, struct llist_head *batches);
bool writer_load(struct writer *writer, enum store_kind kind, store_load_cb *each, void *priv);
