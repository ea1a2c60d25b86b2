/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Resource lists (RFC 4662): one subscription to many lines, and to members that other servers know. */
#pragma once

#include "sip/presence/view.h"

/* The state of the subscription to one member. */
struct instance {
	enum {
		INSTANCE_PENDING,
		INSTANCE_ACTIVE,
		INSTANCE_TERMINATED,
	} state;
	const char *reason; /* once terminated: a constant */
};

/* One member, as one subscriber sees it. */
struct member {
	struct list_watcher *list;
	const char *uri;
	const char *name;	 /* may be NULL */
	const char *line;	 /* NULL for a member elsewhere */
	unsigned int rights;	 /* on the line; 0 if the subscriber may not see it */
	struct backend *backend; /* for a member elsewhere */
	struct view view;
	struct instance told; /* in the last RLMI */
	struct member *next_changed;
	bool changed;
	bool put_off; /* the last full state had no room for it */
};

struct list_watcher {
	struct presence *presence;
	struct subscription *subscription;
	const struct topic *topic;
	xmlDoc *filters;
	uint32_t version;
	uint64_t signature; /* of the members and the rights on them */
	bool renewed;	    /* the members are not those of the last RLMI */
	bool was_large;	    /* the last NOTIFY went beyond its room */
	bool splits;	    /* such a one did not arrive, so from now on none does */
	struct member *members;
	size_t member_count;
	struct member **by_watch;
	/* So that a change costs the same in a list of any length. */
	struct member *first_changed;
	struct member **last_changed;
};

void list_watch_changed(struct subscription *subscription, const struct watch *watch);
void list_member_changed(struct member *member);

/* rlmi.c: the multipart body. */
void rlmi_render(struct subscription *subscription, struct notification *notification);
void rlmi_render_nothing(struct subscription *subscription, struct notification *notification);
bool rlmi_split(struct subscription *subscription);
