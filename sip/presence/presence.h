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
};

struct presence *presence_of(const struct notifier *notifier);
const char *presence_realm(const struct notifier *notifier);

/* Lets the line's watchers look again. Each is told only if what it may see has changed. Returns whether any watch. */
bool presence_line_changed(struct presence *presence, const struct number *line);

/* winfo.c: a watcher has come or gone. */
void winfo_note(struct subscription *watcher, const struct watch *watch);
