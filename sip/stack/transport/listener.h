/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Our own ends: which one to send from, and what Via and Contact call it. */
#pragma once

#include <sofia-sip/tport.h>

#include "sip/config.h"
#include "sip/util/text.h"

#define LISTENERS_MOST 128

/* One that is configured; or, where that is a wildcard, one of the host's addresses under it. */
struct listener {
	struct sip_listen config;
	uint8_t index;
	uint8_t parent; /* the configured one, which has the socket */
	int fd;
	tport_t *primary;
	char sent_by[SIP_HOST_SIZE + 8]; /* host:port */
};

struct listeners {
	struct listener all[LISTENERS_MOST]; /* the configured ones first */
	size_t count;
};

void listeners_init(struct listeners *listeners, const struct sip_config *config);

/* Whether it takes what is sent to this address and port. */
bool listener_covers(const struct listener *listener, const struct sip_address *local);

/* The listener itself, or for a wildcard its entry for one local address, or for the one that reaches `remote`. */
const struct listener *listener_at(struct listeners *listeners, const struct listener *listener,
				   const struct sip_address *local);
const struct listener *listener_towards(struct listeners *listeners, const struct listener *listener,
					const struct sip_address *remote);

/* The best one to reach `remote` from: `liked` (may be NULL), or one on its address, if that can. NULL if none can. */
const struct listener *listeners_choose(struct listeners *listeners, enum sip_transport transport,
					const struct sip_address *remote, const struct listener *liked);
/* The one on this address, or else any: for flows that were stored under another configuration. */
const struct listener *listeners_find(struct listeners *listeners, enum sip_transport transport,
				      const struct sip_address *local);

/* A whole line. */
void listener_write_contact(struct text *out, const struct listener *listener, bool sips);
