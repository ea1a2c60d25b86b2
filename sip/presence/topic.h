/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What can be watched of a line, alone or in a list: its presence, or its dialogs. */
#pragma once

#include <libxml/tree.h>

#include "sip/presence/presence.h"

/* Whose document, for whose eyes. */
struct sight {
	struct presence *presence;
	const char *line; /* in its normal form */
	const char *entity;
	unsigned int rights;
	uint64_t *calls_seen; /* the last ended call that this watcher was told of */
};

struct topic {
	const char *event;
	const char *const *media_types; /* the first is the default */
	const char *namespace;		/* of its documents' root */
	const char *root;
	unsigned int rights; /* any one of these lets a user watch */
	const struct package *alone;
	const struct package *in_list;
	const struct package *winfo;

	/* The line's state now, without what differs in every NOTIFY. */
	xmlDoc *(*build)(const struct sight *sight);
	/* Adds that: a version, or the time. */
	void (*stamp)(xmlDoc *doc, uint32_t version, time_t changed);
	/* Makes another server's document whole, given its last one, which may be NULL. Optional. */
	void (*complete)(xmlDoc *doc, const xmlDoc *last);
	bool stamps_others; /* another server's documents get our versions too */
};

enum {
	MEDIA_PIDF,
	MEDIA_CPIM_PIDF,
	MEDIA_PIDF_DIFF,
};

extern const struct topic presence_topic;
extern const struct topic dialog_topic;

/* NULL for a package of another folder. */
const struct topic *topic_of(const struct package *package);

/* The watch on a line, as far as the user's rights go. Its `rights` are 0 if they do not go anywhere. */
struct watch_terms topic_watch(const struct topic *topic, const struct user *user, const struct number *written,
			       const struct numbering *plan);

/* For package.event: the service has already seen the event, and has told the watchers. */
void topic_ignore_event(struct subscription *subscription, const struct watch *watch, const struct event *event,
			struct verdict *verdict);

#define PRESENCE_INTERVAL_MS 5000 /* RFC 3856, 6.10; RFC 3857, 4.10 */
#define DIALOG_INTERVAL_MS 1000	  /* RFC 4235, 3.10 */
#define PRESENCE_EXPIRES 3600
