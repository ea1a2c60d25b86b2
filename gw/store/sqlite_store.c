/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/store/sqlite_store.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <talloc.h>

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/select.h>
#include <osmocom/core/stat_item.h>
#include <osmocom/core/stats.h>
#include <osmocom/core/utils.h>

#include "gw/log.h"
#include "gw/store/writer.h"
#include "tcap/counters.h"

struct sqlite_store {
	struct store store;
	const char *path;
	struct writer writer;
	struct osmo_fd finished;
	size_t queued;	/* octets given to the writer, and not yet back */
	size_t backlog; /* octets that it holds for a retry */
	char fault[STORE_FAULT_SIZE];
	time_t last_warning;
	bool warned;
	struct rate_ctr_group *counters;
	struct osmo_stat_item_group *gauges;
};

#define WARNING_INTERVAL_S 10

enum {
	CTR_CHANGES,
	CTR_COMMITS,
	CTR_FAILED,
	CTR_DROPPED,
};

static const struct rate_ctr_desc counters[] = {
	[CTR_CHANGES] = { "changes", "Records given to the state file, or removed from it" },
	[CTR_COMMITS] = { "commits", "Groups of changes committed" },
	[CTR_FAILED] = { "failures", "Groups of changes that could not be committed" },
	[CTR_DROPPED] = { "dropped:queue_full", "Changes refused because too many were waiting for the disk" },
};

static const struct rate_ctr_group_desc counter_group = COUNTER_GROUP("store", "State file", counters);

static const struct osmo_stat_item_desc gauges[] = {
	{ "queued_bytes", "Changes that wait for the disk, in bytes", OSMO_STAT_ITEM_NO_UNIT, 1, 0 },
};

static const struct osmo_stat_item_group_desc gauge_group = {
	.group_name_prefix = "store",
	.group_description = "State file",
	.class_id = OSMO_STATS_CLASS_GLOBAL,
	.num_items = ARRAY_SIZE(gauges),
	.item_desc = gauges,
};

static struct sqlite_store *store_owner(const struct store *store)
{
	return (struct sqlite_store *)store;
}

static void store_change(struct sqlite_store *self, struct change *change, const void *data, size_t limit)
{
	if (self->queued + self->backlog >= limit) {
		rate_ctr_inc2(self->counters, CTR_DROPPED);
		if (!change->done)
			return;
		change->type = CHANGE_REFUSED;
		change->len = 0;
	} else {
		rate_ctr_inc2(self->counters, CTR_CHANGES);
	}
	self->queued += change_size(change);
	writer_add(&self->writer, change, data);
}

static void store_put(struct store *store, const struct store_record *record, store_done_cb *done, void *priv)
{
	struct change change = { done, priv, record->id, record->len, record->kind, CHANGE_PUT };

	store_change(store_owner(store), &change, record->data, STORE_QUEUE_PUTS);
}

static void store_remove(struct store *store, enum store_kind kind, int64_t id, store_done_cb *done, void *priv)
{
	struct change change = { done, priv, id, 0, kind, CHANGE_REMOVE };

	store_change(store_owner(store), &change, NULL, STORE_QUEUE_REMOVALS);
}

static int store_load(struct store *store, enum store_kind kind, store_load_cb *each, void *priv)
{
	struct sqlite_store *self = store_owner(store);

	if (writer_load(&self->writer, kind, each, priv))
		return 0;
	LOGP(DGW, LOGL_ERROR, "state file %s: cannot read its %s\n", self->path, state_file_table(kind));
	return -EIO;
}

/* A disk at the brim fails and recovers many times a second, which must not flood the log. */
static void store_note_outcome(struct sqlite_store *self, const struct batch *batch)
{
	rate_ctr_inc2(self->counters, batch->committed ? CTR_COMMITS : CTR_FAILED);
	OSMO_STRLCPY_ARRAY(self->fault, batch->fault);
	if (batch->committed && self->warned) {
		LOGP(DGW, LOGL_NOTICE, "state file %s can be written again\n", self->path);
		self->warned = false;
	} else if (!batch->committed && !self->warned && time(NULL) - self->last_warning >= WARNING_INTERVAL_S) {
		LOGP(DGW, LOGL_ERROR, "state file %s cannot be written, so new subscriptions are refused: %s\n",
		     self->path, batch->fault);
		self->warned = true;
		self->last_warning = time(NULL);
	}
}

static int store_collect(struct osmo_fd *fd, __attribute__((unused)) unsigned int what)
{
	struct sqlite_store *self = fd->data;
	struct batch *batch, *next;
	LLIST_HEAD(batches);

	self->backlog = writer_collect(&self->writer, &batches);
	llist_for_each_entry_safe(batch, next, &batches, list) {
		self->queued -= batch->len;
		store_note_outcome(self, batch);
		batch_for_each(batch, change)
			if (change->done)
				change->done(change->priv, batch->committed && change->type != CHANGE_REFUSED);
		batch_free(batch);
	}
	osmo_stat_item_set(osmo_stat_item_group_get_item(self->gauges, 0), (int32_t)(self->queued + self->backlog));
	return 0;
}

static int store_destroy(struct sqlite_store *self)
{
	osmo_fd_unregister(&self->finished);
	writer_stop(&self->writer);
	state_file_close(&self->writer.file);
	osmo_stat_item_group_free(self->gauges);
	return 0;
}

static bool store_start(struct sqlite_store *self)
{
	struct state_file *file = &self->writer.file;
	int error;

	signal(SIGXFSZ, SIG_IGN); /* a limit on file sizes is one more way for a disk to be full */
	if (!state_file_open(file, self->path))
		return false;
	error = writer_start(&self->writer);
	return !error || state_file_refuse(file, "cannot start its thread: %s", strerror(error));
}

struct store *sqlite_store_open(void *ctx, const char *path, char **why)
{
	struct sqlite_store *self = talloc_zero(ctx, struct sqlite_store);

	OSMO_ASSERT(self);
	self->store = (struct store){ .put = store_put, .remove = store_remove, .load = store_load };
	self->path = talloc_strdup(self, path);
	if (!store_start(self)) {
		*why = talloc_asprintf(ctx, "state file %s: %s", path, self->writer.file.fault);
		state_file_close(&self->writer.file);
		talloc_free(self);
		return NULL;
	}
	self->counters = counters_create(self, &counter_group);
	self->gauges = osmo_stat_item_group_alloc(self, &gauge_group, 0);
	osmo_fd_setup(&self->finished, self->writer.finished_fd, OSMO_FD_READ, store_collect, self, 0);
	OSMO_ASSERT(self->gauges && osmo_fd_register(&self->finished) == 0);
	talloc_set_destructor(self, store_destroy);
	return &self->store;
}

void sqlite_store_drain(struct store *store)
{
	struct sqlite_store *self = store_owner(store);
	struct pollfd finished = { .fd = self->finished.fd, .events = POLLIN };

	while (self->queued) {
		poll(&finished, 1, -1);
		store_collect(&self->finished, OSMO_FD_READ);
	}
}

const char *sqlite_store_fault(const struct store *store)
{
	const struct sqlite_store *self = store_owner(store);

	return self->fault[0] ? self->fault : NULL;
}
