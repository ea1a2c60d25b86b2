/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The events that wait for one subscriber, in order. Each is delivered, or counted as dropped. It is the subscription's
 * data, and exists only while it holds something. */
#pragma once

#include "sip/subscription/package.h"

/* In mode R it asks to hold the call, if `verdict` is not NULL. A subscriber too far behind is ended instead. */
void feed_add(struct subscription *subscription, const struct watch *watch, const struct event *event,
	      struct verdict *verdict);
/* RFC 3910, 6.12: whether a location update may go now. If so, the timer starts. */
bool feed_admit_location(struct subscription *subscription);

/* Takes the next event, or with `batch` as many as fit. */
void feed_render(struct subscription *subscription, struct notification *notification, bool batch);
/* Puts those that were sent back in front, if there are any. A held call does not wait for that: it continues. */
bool feed_requeue(struct subscription *subscription);
void feed_answered(struct subscription *subscription, const sip_t *response);
size_t feed_backlog(const struct subscription *subscription);
void feed_stop(struct subscription *subscription);
