/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The whole SIP side, as the daemon sees it: events go in; NOTIFYs, wants and dispositions come out. */
#pragma once

#include "mapping/disposition.h"
#include "sip/config.h"
#include "sip/store.h"

struct auth;
struct icw_settings;
struct presence_settings;
struct notifier;

#define NOTIFIER_ERROR_SIZE 256

/* The notifier copies this, and borrows what it points to until the next notifier_reconfigure(). */
struct notifier_config {
	struct sip_config sip;
	struct numbering numbering;
	struct auth *auth;
	bool can_hold;				  /* role scf: without it mode R is refused */
	bool marks;				  /* an HLR is configured: mobility subscriptions wait for its word */
	const struct presence_settings *presence; /* may be NULL */
	const struct icw_settings *icw;		  /* may be NULL */
	/* May run the event loop. notifier_recheck(), notifier_list() and notifier_end_subscription() call it as they
	 * walk large tables, unless it is NULL. */
	void (*pause)(void);
};

/* What the network last said of a mobile. */
struct mobile_status {
	enum {
		MOBILE_STATUS_UNKNOWN,
		MOBILE_STATUS_ATTACHED,
		MOBILE_STATUS_DETACHED,
	} attachment;
	char cell[EVENT_CELL_SIZE]; /* may be empty */
	time_t since;		    /* 0 if not known */
};

/* Any may be NULL. Numbers are in their normal form. None but mobile_status() is called from within notifier_event(),
 * notifier_call_end() or notifier_wants(), so each may call into the mapping, and back into the notifier. */
struct notifier_hooks {
	/* The word on a held call. It may come after the hold has run out. */
	void (*dispose)(void *priv, uint64_t hold, const struct disposition *disposition);
	/* notifier_wants() may now give another answer for this line, or for those under this prefix. */
	void (*wants_changed)(void *priv, const struct number *line, bool is_prefix);
	/* With `marks`: the line has its first mobility watcher, also after a restart. Answer with
	 * notifier_mark_result(), at once or later. */
	void (*mark)(void *priv, const struct number *line);
	/* With `marks`: its last one has gone, whatever the answer was. Not called at shutdown. */
	void (*unmark)(void *priv, const struct number *line);
	/* `status` comes zeroed. */
	void (*mobile_status)(void *priv, const struct number *line, struct mobile_status *status);
	/* A NOTIFY was accepted this many microseconds after the oldest event in it came in. */
	void (*delivered)(void *priv, int64_t delay);
	void *priv;
};

/* Binds the listeners and restores what `store` holds; `store` may be NULL. A talloc object: close the store, which
 * runs its last callbacks, before freeing it. Freeing sends nothing. On failure it is NULL, and `error` says why. */
struct notifier *notifier_create(void *ctx, const struct notifier_config *config, const struct notifier_hooks *hooks,
				 struct store *store, char error[NOTIFIER_ERROR_SIZE]);

/* Call these two after any change to the settings, the users or their rights. The second ends what has lost its right;
 * until it returns, nothing is sent unchecked. `only_user` is NULL, or the one user whom the change is about. */
void notifier_reconfigure(struct notifier *notifier, const struct notifier_config *config);
void notifier_recheck(struct notifier *notifier, const char *only_user);

/* Call before each osmo_select_main(). All sending happens here, in batches; it wakes the loop when it has more. */
void notifier_poll(struct notifier *notifier);

/* Shutdown begins: new requests get 503. Without a store, subscriptions end with `deactivated`, which asks their
 * subscribers to subscribe again. Keep polling while it is busy: NOTIFYs are waiting, and being answered. */
void notifier_drain(struct notifier *notifier);
bool notifier_busy(const struct notifier *notifier);

/* Lines may be in any form. These never block. */
struct verdict notifier_event(struct notifier *notifier, const struct event *event);
void notifier_call_end(struct notifier *notifier, const struct call_end *end);
/* Sets all of `wants`. */
void notifier_wants(struct notifier *notifier, const struct number *line, struct event_wants *wants);

/* Whether subscribers that do answer are falling behind. A source that can wait, as a file can, should. */
bool notifier_congested(const struct notifier *notifier);

/* Activates the subscriptions that wait for the line's mark, or ends those that need it. */
void notifier_mark_result(struct notifier *notifier, const struct number *line, bool agreed);

/* For the console. The strings last only for the call, and come from outside: escape them. */
struct subscription_info {
	int64_t id;
	const char *package;
	const char *state; /* "pending", "active" or "terminated" */
	const char *user;
	const char *watches; /* such as "2025550143 TA TD(R), 303555* OA" */
	const char *contact;
	const char *call_id;
	const char *source; /* such as "udp 192.0.2.1:5060" */
	unsigned int expires_in;
	size_t backlog;
};

struct subscription_query {
	const struct number *line; /* NULL for all; prefixes that cover it count */
	const char *user;	   /* NULL for all */
	size_t skip;
	size_t limit;
};

/* Gives one page, oldest first, and returns how many match in all. */
size_t notifier_list(struct notifier *notifier, const struct subscription_query *query,
		     void (*each)(void *priv, const struct subscription_info *info), void *priv);
/* How many are pending or active: the gauge `subscriptions`. */
size_t notifier_live_subscriptions(const struct notifier *notifier);
/* Ends it with the reason `rejected`. False if there is no such subscription. */
bool notifier_end_subscription(struct notifier *notifier, int64_t id);

/* Says, a sentence at a time, what becomes of each event and SUBSCRIBE on one line, and why. A NULL line stops it. */
void notifier_trace(struct notifier *notifier, const struct number *line, void (*say)(void *priv, const char *text),
		    void *priv);
