/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What this folder's subscriptions keep of their SUBSCRIBE, in the store too. */
#pragma once

#include "sip/presence/topic.h"

/* The store keeps these values. */
enum privacy {
	PRIVACY_NONE,
	PRIVACY_ASSERTED, /* a trusted peer asks for the identity to be withheld (RFC 3325) */
	PRIVACY_WISHED,	  /* the subscriber alone does: other domains are asked to, but it cannot hide from an owner */
};

/* The strings point into the subscription's terms. */
struct terms {
	const char *resource; /* the URI that was subscribed to */
	const char *watcher;  /* the subscriber's URI, as authenticated: From proves nothing */
	const char *asserted; /* the value for our own P-Asserted-Identity */
	enum privacy privacy;
	unsigned int media_type;
	const char *filters; /* XML, or empty */
};

/* Writes the admission's terms, or refuses it. A refresh keeps what it does not change. `documents` is how many a
 * NOTIFY can hold. */
bool terms_admit(struct admission *admission, const char *resource, unsigned int media_type, size_t documents);

/* The same for a subscription to one line, which it gives as the subscriber wrote it. */
bool terms_admit_line(struct admission *admission, struct number *written);

struct terms terms_of(const struct subscription *subscription);
/* NULL if it has none. The caller frees it. */
xmlDoc *terms_filters(const struct subscription *subscription);
