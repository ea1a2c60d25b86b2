/* SPDX-License-Identifier: GPL-3.0-or-later */
/* application/spirits-event+xml (RFC 3910, 4 and 9) with our extension, which sip/spirits/spirits-gw-ext-1.xsd defines.
 */
#pragma once

#include "mapping/disposition.h"
#include "sip/stack/stack.h"
#include "sip/util/xml.h"

#define SPIRITS_MEDIA_TYPE "application/spirits-event+xml"
#define SPIRITS_NAMESPACE "urn:ietf:params:xml:ns:spirits-1.0"
#define SPIRITS_EXT_NAMESPACE "urn:spirits-gw:ext:1"

/* One Event of a SUBSCRIBE. */
struct spirits_wish {
	enum event_type type;
	bool request;	    /* mode R */
	struct number line; /* with a prefix's closing `*` */
};

/* Gives each Event to `each`, after setting `persist`. Returns false, and why, at the first fault. */
bool spirits_read_subscribe(const struct sip_body *body, bool *persist,
			    void (*each)(void *priv, const struct spirits_wish *wish), void *priv,
			    char why[XML_WHY_SIZE]);

/* Reads the answer to a NOTIFY about `call`. A body without a Disposition means continue; so does a faulty one, for
 * which it returns false, and why. */
bool spirits_read_disposition(const struct sip_body *body, uint64_t call, struct disposition *disposition,
			      char why[XML_WHY_SIZE]);

/* How one subscriber is told of an event. */
struct spirits_view {
	const char *line; /* as the subscriber wrote it */
	bool request;	  /* mode R */
};

/* A body is the opening, Events, as many Details, and the closing. spirits_write_body() is all four for one event. */
void spirits_write_opening(struct text *out);
void spirits_write_event(struct text *out, const struct event *event, const struct spirits_view *view);
void spirits_write_detail(struct text *out, const struct event *event);
void spirits_write_closing(struct text *out);
void spirits_write_body(struct text *out, const struct event *event, const struct spirits_view *view);
