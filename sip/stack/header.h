/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Parsed headers back to text, and the parts of a dialog that they give. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <sofia-sip/sip.h>

#include "sip/util/text.h"

/* One header's value, without those chained to it. */
void text_add_header_value(struct text *text, const void *header);
void text_add_url(struct text *text, const url_t *url);

/* A Contact as a Request-URI, which has no headers part. */
void text_add_target(struct text *text, const sip_contact_t *contact);
/* The value of Route for a dialog: in order where we received the request, and `reversed` where we sent it. */
void text_add_route_set(struct text *text, const sip_record_route_t *record_route, bool reversed);

/* Expires, Retry-After and their kin as a duration, of a day at most: sofia reads them without any bound. */
int64_t sip_delta_seconds(unsigned long seconds);
