/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Presence (RFC 3856) and dialog state (RFC 4235) from what the network knows: the rows for sip/registry.c, and what
 * this folder's files share. */
#pragma once

#include "sip/subscription/package.h"

extern const struct service presence_service;

/* A list's row goes before the row for single lines, which takes whatever is left. */
extern const struct package presence_list_package;
extern const struct package presence_package;
extern const struct package presence_winfo_package;
extern const struct package dialog_list_package;
extern const struct package dialog_package;
extern const struct package dialog_winfo_package;

struct presence {
	struct notifier *notifier;
	struct calls *calls;
	struct publications *publications;
	size_t list_members; /* of all subscriptions to lists */
	int64_t last_poll;   /* its subscription's id */
};

struct presence *presence_of(const struct notifier *notifier);
const char *presence_realm(const struct notifier *notifier);

/* Watches, members and calls keep their line as a string, to save room. */
struct number line_from_text(const char *text);

/* Lets the line's presence watchers look again. Each is told only if what it may see has changed. */
void presence_line_changed(struct presence *presence, const struct number *line);
/* The same for its dialog watchers too. Returns whether the line has either. */
bool presence_calls_changed(struct presence *presence, const struct number *line);

/* winfo.c: a watcher has come or gone. */
void winfo_note(struct subscription *watcher);
/* Its lines are about to change, or just have. */
void winfo_renew(struct subscription *watcher);
