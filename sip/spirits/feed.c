/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/spirits/feed.h"

#include "sip/spirits/body.h"
#include "sip/spirits/decision.h"
#include "sip/spirits/service.h"
#include "sip/util/memory.h"

/* For all feeds together. Past half of it only short ones may grow, so that the slow cannot crowd out the rest. */
#define MEMORY_MOST ((size_t)256 << 20)
#define SHORT_FEED 100

struct item {
	struct llist_head entry;
	struct decision *decision; /* NULL unless this subscriber decides on the call */
	int64_t arrived;
	uint32_t event_len; /* `xml` is the Event, and then its Detail */
	uint32_t len;
	bool alone; /* mode R */
	bool is_location;
	char xml[];
};

struct feed {
	struct llist_head waiting;
	struct llist_head sent; /* in the NOTIFY in flight */
	size_t count;		/* of both */
	int64_t next_location;
};

static struct feed *feed_of(struct subscription *subscription)
{
	struct feed *feed = subscription_data(subscription);

	if (!feed) {
		feed = must_alloc_zeroed(1, sizeof(*feed));
		INIT_LLIST_HEAD(&feed->waiting);
		INIT_LLIST_HEAD(&feed->sent);
		subscription_set_data(subscription, feed);
	}
	return feed;
}

size_t feed_backlog(const struct subscription *subscription)
{
	const struct feed *feed = subscription_data(subscription);

	return feed ? feed->count : 0;
}

static bool has_room(const struct subscription *subscription, const struct spirits *spirits)
{
	size_t count = feed_backlog(subscription);

	if (count >= notifier_config(subscription_notifier(subscription))->sip.max_backlog)
		return false;
	return !count || spirits->queued_bytes < (count < SHORT_FEED ? MEMORY_MOST : MEMORY_MOST / 2);
}

static struct item *item_create(struct text *xml, const struct watch *watch, const struct event *event)
{
	const struct spirits_view view = { .line = watch->is_prefix ? event->line.text : watch_written(watch),
					   .request = event_in(event->type, watch->wants.request) };
	struct item *item;
	size_t event_len;

	text_truncate(xml, 0);
	spirits_write_event(xml, event, &view);
	event_len = xml->len;
	spirits_write_detail(xml, event);
	item = must_alloc(sizeof(*item) + xml->len);
	*item = (struct item){
		.arrived = monotonic_now(),
		.event_len = event_len,
		.len = xml->len,
		.alone = view.request,
		.is_location = event_in(event->type, EVENT_RANGE(EVENT_LUSV, EVENT_LUDV)),
	};
	memcpy(item->xml, xml->data, xml->len);
	return item;
}

void feed_add(struct subscription *subscription, const struct watch *watch, const struct event *event,
	      struct verdict *verdict)
{
	struct spirits *spirits = spirits_of(subscription);
	struct feed *feed;
	struct item *item;

	spirits_count(spirits, SPIRITS_MATCHED);
	if (!has_room(subscription, spirits)) {
		spirits_count(spirits, SPIRITS_DROPPED_BACKLOG);
		subscription_end(subscription, END_PROBATION, "its subscriber has fallen too far behind");
		return;
	}
	feed = feed_of(subscription);
	item = item_create(&spirits->scratch, watch, event);
	if (item->alone && verdict)
		item->decision = decision_start(subscription, event, verdict);
	llist_add_tail(&item->entry, &feed->waiting);
	if (feed->count++)
		subscription_say(subscription, "%s waits behind %zu other events", event_name(event->type),
				 feed->count - 1);
	spirits->queued_bytes += item->len;
	subscription_changed(subscription);
}

/* Tn runs from the sending (RFC 3910, 6.12). It also runs from the queueing, so that no second update joins the first.
 */
static void start_tn(struct feed *feed, const struct subscription *subscription)
{
	feed->next_location = monotonic_now() +
			      notifier_config(subscription_notifier(subscription))->sip.location_interval * SIP_SECOND;
}

bool feed_admit_location(struct subscription *subscription)
{
	unsigned int interval = notifier_config(subscription_notifier(subscription))->sip.location_interval;
	struct feed *feed = feed_of(subscription);

	if (monotonic_now() >= feed->next_location) {
		start_tn(feed, subscription);
		return true;
	}
	spirits_count(spirits_of(subscription), SPIRITS_MATCHED);
	spirits_count(spirits_of(subscription), SPIRITS_DROPPED_THROTTLE);
	subscription_say(subscription, "no NOTIFY: it had a location update less than %u s ago", interval);
	return false;
}

void feed_render(struct subscription *subscription, struct notification *notification, bool batch)
{
	struct feed *feed = feed_of(subscription);
	struct item *item, *next;
	size_t size = 0;

	llist_for_each_entry_safe(item, next, &feed->waiting, entry) {
		if (size && (item->alone || size + item->len > notification->room))
			break;
		if (!size)
			notification->since = item->arrived;
		size += item->len;
		if (item->is_location)
			start_tn(feed, subscription);
		llist_move_tail(&item->entry, &feed->sent);
		if (item->alone || !batch)
			break;
	}
	notification->skip = !size;
	notification->more = !llist_empty(&feed->waiting);
	text_add(&notification->content_type, SPIRITS_MEDIA_TYPE);
	spirits_write_opening(&notification->body);
	llist_for_each_entry(item, &feed->sent, entry)
		text_add_bytes(&notification->body, item->xml, item->event_len);
	llist_for_each_entry(item, &feed->sent, entry)
		text_add_bytes(&notification->body, item->xml + item->event_len, item->len - item->event_len);
	spirits_write_closing(&notification->body);
}

/* `acceptance` is the 2xx that they got, or NULL. */
static void settle(struct subscription *subscription, struct llist_head *items, enum spirits_counter outcome,
		   const sip_t *acceptance)
{
	struct spirits *spirits = spirits_of(subscription);
	struct feed *feed = subscription_data(subscription);
	struct item *item, *next;

	llist_for_each_entry_safe(item, next, items, entry) {
		if (item->decision)
			decision_finish(item->decision, subscription, acceptance);
		spirits_count(spirits, outcome);
		spirits->queued_bytes -= item->len;
		feed->count--;
		free(item);
	}
	INIT_LLIST_HEAD(items);
}

bool feed_requeue(struct subscription *subscription)
{
	struct feed *feed = subscription_data(subscription);
	struct item *item;

	if (!feed || llist_empty(&feed->sent))
		return false;
	llist_splice_init(&feed->sent, &feed->waiting);
	llist_for_each_entry(item, &feed->waiting, entry) {
		if (item->decision)
			decision_finish(item->decision, subscription, NULL);
		item->decision = NULL;
	}
	return true;
}

void feed_answered(struct subscription *subscription, const sip_t *response)
{
	struct feed *feed = subscription_data(subscription);

	if (!feed)
		return;
	if (response && response->sip_status->st_status < 300)
		settle(subscription, &feed->sent, SPIRITS_DELIVERED, response);
	else
		settle(subscription, &feed->sent, response ? SPIRITS_DROPPED_REFUSED : SPIRITS_DROPPED_ENDED, NULL);
	if (!feed->count && feed->next_location <= monotonic_now())
		feed_stop(subscription);
}

void feed_stop(struct subscription *subscription)
{
	struct feed *feed = subscription_data(subscription);

	if (!feed)
		return;
	settle(subscription, &feed->sent, SPIRITS_DROPPED_ENDED, NULL);
	settle(subscription, &feed->waiting, SPIRITS_DROPPED_ENDED, NULL);
	free(feed);
	subscription_set_data(subscription, NULL);
}
