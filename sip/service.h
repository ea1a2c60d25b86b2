/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A service is a part of the SIP side with state or methods of its own, such as presence or call waiting.
 * Adding one, or an event package, is a file and a row in sip/registry.c. */
#pragma once

#include "sip/notifier.h"
#include "sip/stack/request.h"

struct audit_record;
struct package;
struct subscription;
struct user;

struct service_method {
	const char *name;
	/* The request has authenticated, and is no retransmission. Answer it or defer it before returning. */
	void (*handle)(void *state, struct sip_request *request, const struct user *user);
};

/* Any member but `create` may be NULL. Each `line` is in its normal form. */
struct service {
	/* Returns the service's state, a talloc child of `notifier`. Runs before subscriptions are restored; load the
	 * service's own records here. Packages' stop() is called before it is freed. */
	void *(*create)(struct notifier *notifier);
	/* From notifier_recheck(), so it may pause. */
	void (*reconfigure)(void *state);
	/* Closed by an empty row. */
	const struct service_method *methods;
	/* Option tags for Require, closed by NULL. */
	const char *const *supported;

	/* Sees every event before the subscriptions do. Fills in `verdict` only if it is still open. */
	void (*event)(void *state, const struct event *event, const struct number *line, struct verdict *verdict);
	void (*call_end)(void *state, const struct call_end *end, const struct number *line);
	/* Adds to what the subscriptions want. */
	void (*wants)(void *state, const struct number *line, struct event_wants *wants);
	/* A subscription of any package has started, become active or ended: see subscription_state(). Its watches are
	 * still readable. Not called for restoring or at shutdown. */
	void (*subscription_changed)(void *state, struct subscription *subscription);
};

/* Whether nobody has yet held the call or decided on it. */
static inline bool verdict_is_open(const struct verdict *verdict)
{
	return !verdict->hold_ms && verdict->disposition.action == DISPOSITION_CONTINUE;
}

/* Each closed by NULL. */
extern const struct service *const registered_services[];
extern const struct package *const registered_packages[];

/* What services and packages use of the notifier. */
void *notifier_service(const struct notifier *notifier, const struct service *service);
const struct notifier_config *notifier_config(const struct notifier *notifier);
struct sip_stack *notifier_stack(const struct notifier *notifier);
/* NULL without a state file. */
struct store *notifier_store(const struct notifier *notifier);
/* A new id for a stored record: the wall time in microseconds, made unique. */
int64_t notifier_new_id(struct notifier *notifier);
/* Whether new work should be turned away. */
bool notifier_overloaded(const struct notifier *notifier);

void notifier_mobile_status(const struct notifier *notifier, const struct number *line, struct mobile_status *status);
/* These two may be called from anywhere: they reach the daemon's hooks from notifier_poll(). */
void notifier_dispose(struct notifier *notifier, uint64_t hold, const struct disposition *disposition);
void notifier_wants_changed(struct notifier *notifier, const struct number *line, bool is_prefix);

/* Writes a record about a request to the audit log. Its request and peer are filled in. */
void notifier_audit(struct notifier *notifier, const struct sip_request *request, struct audit_record *record);
/* Answers with a refusal, counts it and writes it to the audit log. `user` may be NULL. */
void notifier_refuse(struct notifier *notifier, struct sip_request *request, const struct user *user,
		     const struct sip_reply *reply);

/* Tells the console, if it traces this line. */
bool notifier_traces(const struct notifier *notifier, const struct number *line);
void notifier_say(struct notifier *notifier, const struct number *line, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
