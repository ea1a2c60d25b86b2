/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The notifier's state, for the files of sip/ and sip/subscription/. Packages and services do not include this. */
#pragma once

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/utils.h>

#include "sip/service.h"
#include "sip/subscription/table.h"
#include "sip/subscription/watch.h"

#define SERVICES_MOST 8

enum notifier_counter {
	NOTIFIER_STARTED,
	NOTIFIER_REFRESHED,
	NOTIFIER_RESTORED,
	NOTIFIER_REFUSED,
	NOTIFIER_NOTIFIES,
	NOTIFIER_NOTIFIES_REFUSED,
	NOTIFIER_EVENTS,
	NOTIFIER_EVENTS_UNWATCHED,
	NOTIFIER_DROPPED_OVERLOAD,
	NOTIFIER_DROPPED_STORE,
	NOTIFIER_DROPPED_RECORDS,
	NOTIFIER_ENDED, /* and one more for each enum subscription_end */
};

/* A call of one of the daemon's hooks, kept for notifier_poll(). */
struct errand {
	enum {
		ERRAND_DISPOSE,
		ERRAND_WANTS_CHANGED,
		ERRAND_MARK,
		ERRAND_UNMARK,
	} kind;
	bool is_prefix;
	uint64_t hold;
	union {
		struct number line;
		struct disposition disposition;
	};
};

struct notifier {
	struct notifier_config config;
	struct notifier_hooks hooks;
	struct store *store;
	struct sip_stack *stack;
	struct rate_ctr_group *counters;
	void *services[SERVICES_MOST]; /* their states, in the order of the registry */
	struct text allow;	       /* the line Allow, and likewise */
	struct text allow_events;
	int64_t last_id;
	bool restoring;
	bool rechecking; /* some subscriptions may not yet have met the new configuration */
	bool draining;
	bool shutting_down;

	struct subscription_table table;
	struct watch_index watches;

	/* record.c */
	uint64_t generation; /* how many times the store has been started from */
	bool awaits_generation;
	size_t commits; /* that are under way */
	struct text record;

	/* notify.c */
	struct llist_head ready;
	size_t ready_count;
	struct subscription *lagging; /* the last that was seen far behind, though it answers */
	int64_t last_answer;	      /* to any NOTIFY, while draining */
	struct notify_buffers *buffers;

	/* events.c */
	struct errand *errands;
	size_t errand_count;
	size_t errand_room;
	bool warned_of_numbering;

	/* inspect.c */
	struct number traced;
	void (*say)(void *priv, const char *text);
	void *say_priv;
};

static inline void notifier_count(struct notifier *notifier, unsigned int counter)
{
	rate_ctr_inc(&notifier->counters->ctr[counter]);
}

/* dispatch.c */
void dispatch_init(struct notifier *notifier);
/* `priv` is the notifier. */
void dispatch_request(void *priv, struct sip_request *request);

/* events.c */
void errand_for_line(struct notifier *notifier, int kind, const char *line, bool is_prefix);
void errands_run(struct notifier *notifier);
