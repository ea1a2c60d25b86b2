/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The audit log: who subscribed to what, and each refusal.
 *
 * The audit file gets every record, whole, as a line of JSON. The ordinary log gets a few a second, with their
 * numbers masked. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include <sofia-sip/sip.h>

#include "sip/stack/address.h"

/* All but the action may be NULL, and any text may come from outside. */
struct audit_record {
	const char *action; /* "subscribe", "refresh", "unsubscribe", "end", "refuse", "login" ... */
	const char *user;
	const struct sip_address *peer;
	const sip_t *request; /* gives the method, the Call-ID and the event package */
	const char *what;     /* the events and lines, such as "TA 2025550143, TD 2025550143 (R)" */
	int status;	      /* of the response, or 0 */
	const char *reason;
};

struct audit;

struct audit *audit_alloc(void *ctx);
/* Opens the file afresh, as log rotation needs. NULL is no file. Returns 0 or a negative errno. */
int audit_open(struct audit *audit, const char *path);

/* Whether a record would be seen now. If not, `what` need not be composed. */
bool audit_wanted(const struct audit *audit, int64_t now);
/* Never waits for the disk. */
void audit_write(struct audit *audit, const struct audit_record *record, int64_t now);
