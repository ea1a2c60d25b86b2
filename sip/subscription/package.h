/* SPDX-License-Identifier: GPL-3.0-or-later */
/* An event package (RFC 6665, 5): what a SUBSCRIBE asks for, and what a NOTIFY says. The core does the rest: dialogs,
 * rights, limits, expiry, the store, and sending one NOTIFY at a time. */
#pragma once

#include "sip/service.h"
#include "sip/subscription/subscription.h"

/* One line, or prefix, that a subscription watches. */
struct watch_terms {
	struct number written; /* as the subscriber or the configuration has it, separators dropped */
	bool is_prefix;
	struct event_wants wants; /* what event() is called for, and what the SCF arms */
	unsigned int rights;	  /* enum right: without these the SUBSCRIBE gets 403, or the subscription ends */
};

/* What a SUBSCRIBE asks for. The core fills in the first part, and admit() the second. */
struct admission {
	struct notifier *notifier;
	const struct sip_request *request;
	const struct user *user;
	struct subscription *refreshed; /* NULL for a new one; not to be changed yet */
	struct sip_body body;		/* use this, not the request's: S/MIME is already undone */
	unsigned int media_type;	/* the index of the package's type that Accept likes best */

	bool keep;	     /* a refresh leaves the watches and the terms as they are */
	struct text terms;   /* the package's own, stored and restored: see sip/util/pack.h */
	struct text headers; /* whole lines for the response, be it a 2xx or a refusal */

	/* Through the functions below. */
	struct watch_terms *watches;
	size_t watch_count;
	size_t watch_room;
	void *opened; /* talloc: what S/MIME has made of the body */
	int status;
	struct text why;
	struct sip_body refusal_body;
};

/* A line that is added twice gets one watch with both sets of events and rights. */
void admission_watch(struct admission *admission, const struct watch_terms *watch);
/* Sets the response and its Warning. Returns false. */
bool admission_refuse(struct admission *admission, int status, const char *why, ...)
	__attribute__((format(printf, 3, 4)));

/* What a NOTIFY says. It is written just before it is sent, so changes that came meanwhile go together. */
struct notification {
	/* Full state is due: after a SUBSCRIBE, a restart or a refused NOTIFY, and in the last NOTIFY. */
	bool full;
	size_t room; /* a body of queued events should stay below this size */

	struct text content_type; /* empty for no body */
	struct text body;
	struct text headers; /* whole lines */
	int64_t since;	     /* when the oldest change in it happened, if the package knows better */
	bool more;	     /* another NOTIFY must follow, without waiting for the interval */
	bool skip;	     /* nothing to say after all; ignored where `full` is set */
};

/* Only admit() and render() are required. */
struct package {
	const char *name; /* in Event; the store keeps it */
	/* What NOTIFYs can carry, closed by NULL. Without Accept it is the first; without a match, 406. */
	const char *const *media_types;
	/* What a SUBSCRIBE may carry, or else 415. NULL ignores any body. */
	const char *body_type;
	const char *headers;	      /* whole lines for each 2xx and each NOTIFY; may be NULL */
	unsigned int default_expires; /* seconds */
	unsigned int min_interval_ms; /* between a NOTIFY and the next that reports a change */
	/* NOTIFYs carry events, not state: all are sent before the subscription ends, and `full` ones carry none. */
	bool queues_events;
	/* Pending until the HLR has marked its lines, and ended if it refuses. Others just ask for the marks. */
	bool needs_marks;

	/* For packages that share a name: whether this row serves a new SUBSCRIBE. The first that does wins. */
	bool (*claims)(struct notifier *notifier, const struct sip_request *request);
	/* Tells such rows apart in the store. NULL is `name`. */
	const char *stored_name;

	/* Reads a SUBSCRIBE, and changes nothing: the core may still refuse it. */
	bool (*admit)(struct admission *admission);
	/* The subscription exists, or is back from the store. */
	void (*start)(struct subscription *subscription, bool restored);
	/* A refresh was accepted; its terms are in force. */
	void (*refreshed)(struct subscription *subscription);
	/* It is about to be freed, also at shutdown (see subscription_shutting_down()). Free its data. */
	void (*stop)(struct subscription *subscription);
	/* The configuration has changed, or it was restored. Runs before the core checks the watches' rights; it may
	 * call subscription_set_watches() or subscription_end(). */
	void (*recheck)(struct subscription *subscription, const struct user *user);

	/* An event that the watch wants, for an active subscription, the oldest first. The package may fill in
	 * `verdict` if it is not NULL. Without this member, the core calls subscription_changed(). */
	void (*event)(struct subscription *subscription, const struct watch *watch, const struct event *event,
		      struct verdict *verdict);
	/* Not called while it is pending, nor once it has ended for want of a right. */
	void (*render)(struct subscription *subscription, struct notification *notification);
	/* Called instead, for a package whose NOTIFYs need a body even then. */
	void (*render_nothing)(struct subscription *subscription, struct notification *notification);
	/* The NOTIFY last rendered may have been too large to arrive. True has full state rendered again, for a package
	 * that will now keep to `room`. */
	bool (*split)(struct subscription *subscription);
	/* The NOTIFY last rendered was refused for a time. True has put its events back, and answered() is not called.
	 */
	bool (*requeue)(struct subscription *subscription);
	/* The NOTIFY last rendered has its final answer. `response` is NULL if it could not be sent, or timed out. */
	void (*answered)(struct subscription *subscription, const sip_t *response);
	/* Events that wait, for the console. */
	size_t (*backlog)(const struct subscription *subscription);
};
