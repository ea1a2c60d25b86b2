/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A subscription's insides, and what the files of the subscription core call in each other. */
#pragma once

#include <inttypes.h>

#include "sip/core.h"
#include "sip/stack/client/client.h"
#include "sip/subscription/package.h"

/* A million of these must fit in 500 bytes each, with their text and their watches. So what is needed only while a
 * NOTIFY or a commit is under way is in `delivery`. */
struct subscription {
	struct lookup_entry entry;
	int64_t id;
	uint64_t tag; /* ours */
	struct account *account;
	struct delivery *delivery;
	void *data;
	struct watch *watches; /* one block */
	char *text;	       /* a packed struct dialog_text */
	uint32_t text_len;
	struct deadline expiry;

	uint32_t remote_cseq;
	uint32_t request_key;  /* of the last SUBSCRIBE; 0 if that was before a restart */
	uint32_t requested_at; /* in seconds */
	uint32_t cseq;
	uint32_t cseq_reserved; /* the store knows that CSeq may have come this far */

	struct sip_flow flow; /* of the last SUBSCRIBE */
	uint8_t package;      /* its row in the registry */
	uint8_t media_type;
	uint8_t state : 2;  /* enum subscription_state */
	uint8_t reason : 3; /* enum subscription_end */
	bool flow_is_indirect : 1;
	bool stored : 1;
	bool needs_full : 1; /* the subscriber may have missed a change */
};

struct delivery {
	struct subscription *subscription;
	struct llist_head ready; /* in the notifier's queue, or empty */
	struct sip_client *client;
	struct sip_timer quiet; /* the package's minimum interval */
	int64_t changed_at;	/* 0 if there is no change to tell */
	int64_t sent_change_at; /* the same, for the NOTIFY in flight */
	unsigned int commits;
	unsigned int answers_owed; /* no NOTIFY leaves before its SUBSCRIBE's 200 */
	uint8_t retries;	   /* of the events that are first in the queue */
	bool announce;		   /* a NOTIFY with the subscription's state is due */
	bool rendered;		   /* the package wrote the NOTIFY in flight */
	bool last_sent;
};

/* The parts of the dialog that are text, and the package's terms. Absent ones are empty. */
struct dialog_text {
	const char *call_id;
	const char *remote_tag;
	const char *remote_uri;
	const char *local_uri;
	const char *target;
	const char *route;
	const char *event_id;
	const char *terms;
	size_t terms_len;
};

/* subscription.c */
/* Takes over `draft`'s text, and enters it in the table. Its watches and expiry come next, and then its start. */
struct subscription *subscription_create(struct notifier *notifier, const struct subscription *draft, const char *user);
void subscription_start(struct subscription *subscription);
void subscription_activate(struct subscription *subscription);
void subscription_recheck(struct subscription *subscription);
void subscription_free(struct subscription *subscription);
void subscriptions_free(struct notifier *notifier);

/* expiry.c */
void subscription_set_expiry(struct subscription *subscription, int64_t due);
/* For one whose turn to expire has not come yet, because many have. */
void subscription_expire_if_due(struct subscription *subscription);
void subscriptions_expire(struct notifier *notifier);
int64_t subscriptions_next_expiry(const struct notifier *notifier);

/* dialog_text.c */
struct dialog_text subscription_dialog(const struct subscription *subscription);
/* `dialog` may point into the old text. */
void subscription_set_dialog(struct subscription *subscription, const struct dialog_text *dialog);
/* False if the record is damaged. */
bool dialog_text_unpack(struct dialog_text *dialog, const char *packed, size_t len);

/* arming.c: a subscription's watches, and what the network must do for them */
/* Without `armed` they are only kept, as for a poll. */
void arming_replace(struct subscription *subscription, const struct watch_terms *terms, size_t count, bool armed);
void arming_end(struct subscription *subscription);
bool arming_pending(const struct subscription *subscription);

/* subscribe.c */
/* Answers a retransmitted SUBSCRIBE as before. False if it is none. */
bool subscribe_repeat(struct notifier *notifier, struct sip_request *request);
/* RFC 3261, 8.2.2.2 */
bool subscribe_is_merged(struct notifier *notifier, const sip_t *sip);
#define MERGED_REQUEST "this request has already arrived by another path"
void subscribe_handle(void *notifier, struct sip_request *request, const struct user *user);

/* admission.c: whether the package, the rights and the limits allow the request. */
bool admission_judge(struct admission *admission, const struct package *package, unsigned int *expires);
void admission_free(struct admission *admission);

/* notify.c */
void notify_init(struct notifier *notifier);
/* Gives the subscription a turn, in which it sends what is due, or is freed. Returns its delivery. */
struct delivery *notify_schedule(struct subscription *subscription);
void notify_forget(struct subscription *subscription);
/* After a refresh from a new place: a NOTIFY that waits on the old one would time out, and end the subscription. */
void notify_redirect(struct subscription *subscription);
void notify_note_backlog(struct subscription *subscription);
void notify_run(struct notifier *notifier);
int64_t notify_next_run(const struct notifier *notifier);

/* record.c */
/* With a store, `done` follows the commit; without one, it is called at once. It may be NULL. */
typedef void record_done_cb(struct subscription *subscription, bool committed, void *priv);
void record_put(struct subscription *subscription, record_done_cb *done, void *priv);
void record_remove(struct subscription *subscription, record_done_cb *done, void *priv);
/* Whether the next NOTIFY may go. It reserves more CSeq numbers in good time. */
bool record_cseq_ready(struct subscription *subscription);
int records_restore(struct notifier *notifier);
