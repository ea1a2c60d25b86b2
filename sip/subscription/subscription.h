/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A subscription, as packages and services see it. The core owns it: a pointer is good until the package's stop().
 * Nothing here sends or frees at once, so all of it is safe from any callback. */
#pragma once

#include "sip/notifier.h"
#include "sip/util/lookup.h"

struct package;
struct subscription;
struct watch_terms;

enum subscription_state {
	SUBSCRIPTION_PENDING,
	SUBSCRIPTION_ACTIVE,
	SUBSCRIPTION_TERMINATED,
};

/* The reasons of RFC 6665, 4.1.3, and RFC 3910's `fired`. */
enum subscription_end {
	END_TIMEOUT, /* also when the subscriber ends it */
	END_FIRED,
	END_REJECTED,
	END_NORESOURCE,
	END_PROBATION,
	END_DEACTIVATED,
	END_GONE, /* the subscriber is: no NOTIFY is sent */
};

/* A subscription's place in the index of lines. Read-only outside the core. */
struct watch {
	struct lookup_entry entry;
	struct subscription *subscription;
	struct event_wants wants;
	uint16_t position; /* among the subscription's watches, from 0 */
	uint8_t rights;
	bool is_prefix : 1;
	bool is_last : 1;
	bool marked : 1; /* the HLR has agreed */
	bool mark_refused : 1;
	char line[]; /* the normal form; the written form follows it */
};

const char *watch_written(const struct watch *watch);
/* NULL if it has none, and after the last. */
const struct watch *subscription_watches(const struct subscription *subscription);
const struct watch *watch_next(const struct watch *watch);
/* Replaces the watches, in the store too. */
void subscription_set_watches(struct subscription *subscription, const struct watch_terms *watches, size_t count);

/* Visits each subscription that has not ended and watches the line (in its normal form), itself or by a prefix, the
 * oldest first. A NULL package is any. */
void notifier_each_watcher(struct notifier *notifier, const struct number *line, const struct package *package,
			   void (*each)(void *priv, struct subscription *subscription, const struct watch *watch),
			   void *priv);

struct notifier *subscription_notifier(const struct subscription *subscription);
const struct package *subscription_package(const struct subscription *subscription);
/* Unique, and the wall time of its start in microseconds. */
int64_t subscription_id(const struct subscription *subscription);
enum subscription_state subscription_state(const struct subscription *subscription);
const char *subscription_state_name(enum subscription_state state);
/* Once it is terminated. */
enum subscription_end subscription_end_reason(const struct subscription *subscription);
const char *subscription_end_name(enum subscription_end reason);
unsigned int subscription_expires_in(const struct subscription *subscription);
const char *subscription_user(const struct subscription *subscription);
/* What admit() wrote. The pointer is good until the next SUBSCRIBE. */
const char *subscription_terms(const struct subscription *subscription, size_t *len);
/* The last NOTIFY's CSeq. After a restart it is above the count of NOTIFYs ever sent, so versions can resume there. */
uint32_t subscription_cseq(const struct subscription *subscription);
bool subscription_shutting_down(const struct subscription *subscription);

/* The package's own, in memory only. NULL at first. */
void *subscription_data(const struct subscription *subscription);
void subscription_set_data(struct subscription *subscription, void *data);

/* Tells the console, if it traces one of the subscription's lines. */
void subscription_say(const struct subscription *subscription, const char *format, ...)
	__attribute__((format(printf, 2, 3)));

/* There is something to tell: render() is called when the subscription's turn comes. */
void subscription_changed(struct subscription *subscription);
/* How long the NOTIFY in flight has gone unanswered, in microseconds; 0 if there is none. SIP_NEVER while
 * its subscriber has asked for a pause. */
int64_t subscription_stalled_for(const struct subscription *subscription);
/* It leaves the index and the store now, and is freed after its last NOTIFY. `why` is for the logs. */
void subscription_end(struct subscription *subscription, enum subscription_end reason, const char *why);
