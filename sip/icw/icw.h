/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Internet Call Waiting (RFC 3910, 5.4), as the daemon sees it: for the web page, the SCP link and the console.
 *
 * A call waits in one place, whether a switch or an SCP holds it and whoever is asked. The first answer decides it.
 * Each `number` is a line in its normal form, and the caller has checked the user's right to it. */
#pragma once

#include "mapping/disposition.h"
#include "sip/icw/settings.h"

#define ICW_RULES_MOST 100
#define ICW_ANONYMOUS "anonymous"

struct icw;
struct notifier;

extern const struct service icw_service;

struct icw *icw_of(const struct notifier *notifier);

/* Offers a call that an SCP holds. False if its line is not online. A later word on it goes to the notifier's
 * dispose(). */
bool icw_offer(struct icw *icw, const struct event *event, struct verdict *verdict);
/* The network no longer holds this call. Any hold may be named. */
void icw_hold_lost(struct icw *icw, uint64_t hold);

/* An open page, which keeps its line online and is asked about each call. A talloc object: free it before the
 * notifier. `changed` says that something below would now read otherwise, and must not call into call waiting.
 * NULL if there are too many lines. */
struct icw_page *icw_page_open(void *ctx, struct icw *icw, const struct number *number, void (*changed)(void *priv),
			       void *priv);

/* All that a line's owner may know of a caller. */
struct icw_caller {
	struct number number; /* empty if it is withheld or not known */
	bool withheld;
	char name[EVENT_NAME_SIZE + 1]; /* room for "Name Unavailable"; empty if the number is withheld */
};

/* A call that waits, or one in the log. */
struct icw_call_info {
	int64_t id;
	int64_t time; /* of its arrival, by wall_now() */
	struct icw_caller caller;
	/* While it waits. */
	int64_t time_left;
	/* In the log, and while the line is being freed for it. */
	bool decided;
	struct choice outcome;
	enum decider decider;
};

typedef void icw_call_cb(void *priv, const struct icw_call_info *call);

/* Oldest first. */
void icw_each_waiting(struct icw *icw, const struct number *number, icw_call_cb *each, void *priv);
/* Newest first. */
void icw_each_logged(struct icw *icw, const struct number *number, icw_call_cb *each, void *priv);
void icw_clear_log(struct icw *icw, const struct number *number);

/* Decides a call from a page; a NULL `choice` is the line's default. The choice has passed choice_fault().
 * False if the call no longer waits. */
bool icw_decide(struct icw *icw, const struct number *number, int64_t call, const struct choice *choice);

struct icw_rule {
	struct number caller; /* a number, a prefix with its `*`, or ICW_ANONYMOUS */
	struct choice choice;
};

struct icw_preferences {
	struct choice fallback; /* the line's default */
	const struct icw_rule *rules;
	size_t rule_count;
};

/* The rules last until the next change. */
struct icw_preferences icw_preferences(struct icw *icw, const struct number *number);
/* Copies and stores them. They count for as long as `user` has the rights that they need. NULL removes them. */
void icw_set_preferences(struct icw *icw, const struct number *number, const char *user,
			 const struct icw_preferences *preferences);

struct icw_line_info {
	bool online;
	bool primed;
	size_t pages;
	size_t contacts;
};

struct icw_line_info icw_line_info(struct icw *icw, const struct number *number);
/* `contact` comes from outside. */
void icw_each_contact(struct icw *icw, const struct number *number,
		      void (*each)(void *priv, const char *contact, const char *user, unsigned int expires_in),
		      void *priv);
