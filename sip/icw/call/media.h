/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The pool of media-gateway ports, and the body of the INVITE that offers one (RFC 3910, 5.4.3). */
#pragma once

#include "sip/icw/internal.h"

/* A talloc object: freeing it gives the port back. It outlasts a change of the pool. */
struct taken_port {
	struct lookup_entry entry;
	struct icw *icw;
	struct media_port port;
};

/* NULL if none is free. */
struct taken_port *media_take(void *ctx, struct icw *icw);

struct media_offer {
	const struct event *event;
	const char *line;	       /* as the client wrote it */
	const struct taken_port *port; /* NULL offers a stream that carries nothing */
	bool sdp_only;
};

/* The body belongs to `ctx`. */
struct sip_body media_write_offer(void *ctx, const struct media_offer *offer);
/* Whether the body is an SDP answer that turns every stream down. */
bool media_is_refused(const struct sip_body *answer);
