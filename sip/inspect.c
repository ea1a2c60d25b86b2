/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the console sees of the subscriptions, and its trace of one line. */
#include <stdarg.h>
#include <stdio.h>

#include <osmocom/core/utils.h>

#include "sip/core.h"
#include "sip/subscription/internal.h"
#include "sip/util/memory.h"

/* Enough to find a subscription again, which may end during a pause. */
struct mention {
	int64_t id;
	uint64_t dialog_hash;
};

/* The oldest `wanted` of those that match, in a heap with the youngest on top: that end of it is the page. */
struct page {
	const char *user;
	size_t wanted;
	size_t matches;
	struct mention *found;
	size_t count;
	size_t room;
};

static void page_push(struct page *page, struct mention added)
{
	size_t place = page->count;

	MAKE_ROOM(page->found, page->count, page->room);
	for (; place && page->found[(place - 1) / 2].id < added.id; place = (place - 1) / 2)
		page->found[place] = page->found[(place - 1) / 2];
	page->found[place] = added;
	page->count++;
}

/* Leaves the youngest just behind the heap. */
static void page_pop(struct page *page)
{
	const struct mention youngest = page->found[0], moved = page->found[--page->count];
	size_t place = 0;

	for (size_t child = 1; child < page->count; place = child, child = 2 * place + 1) {
		child += child + 1 < page->count && page->found[child + 1].id > page->found[child].id;
		if (page->found[child].id < moved.id)
			break;
		page->found[place] = page->found[child];
	}
	page->found[place] = moved;
	page->found[page->count] = youngest;
}

static void consider(struct subscription *subscription, void *priv)
{
	struct page *page = priv;

	if (subscription->state == SUBSCRIPTION_TERMINATED ||
	    (page->user && strcmp(page->user, subscription_user(subscription)) != 0))
		return;
	page->matches++;
	if (page->count && page->count == page->wanted && subscription->id < page->found[0].id)
		page_pop(page);
	if (page->count < page->wanted)
		page_push(page, (struct mention){ subscription->id, subscription->entry.hash });
}

static void consider_watcher(void *priv, struct subscription *subscription, const struct watch *watch)
{
	(void)watch;
	consider(subscription, priv);
}

static void describe(const struct subscription *subscription, void (*each)(void *, const struct subscription_info *),
		     void *priv)
{
	const struct package *package = subscription_package(subscription);
	const struct dialog_text dialog = subscription_dialog(subscription);
	char address[SIP_ADDRESS_SIZE], source[SIP_ADDRESS_SIZE + 4];
	struct text watches = { 0 };

	watches_describe(&watches, subscription->watches);
	snprintf(source, sizeof(source), "%s %s", sip_transport_name(subscription->flow.transport),
		 sip_address_format(address, &subscription->flow.remote));
	each(priv, &(struct subscription_info){
			   .id = subscription->id,
			   .package = package->name,
			   .state = subscription_state_name(subscription->state),
			   .user = subscription_user(subscription),
			   .watches = text_string(&watches),
			   .contact = dialog.target,
			   .call_id = dialog.call_id,
			   .source = source,
			   .expires_in = subscription_expires_in(subscription),
			   .backlog = package->backlog ? package->backlog(subscription) : 0,
		   });
	text_free(&watches);
}

static const struct subscription *find_again(const struct notifier *notifier, const struct mention *mention)
{
	lookup_for_each(entry, &notifier->table.dialogs, mention->dialog_hash) {
		const struct subscription *subscription = container_of(entry, struct subscription, entry);

		if (subscription->id == mention->id)
			return subscription;
	}
	return NULL;
}

size_t notifier_list(struct notifier *notifier, const struct subscription_query *query,
		     void (*each)(void *priv, const struct subscription_info *info), void *priv)
{
	struct page page = { .user = query->user };
	struct number line;
	size_t end;

	if (__builtin_add_overflow(query->skip, query->limit, &page.wanted))
		page.wanted = SIZE_MAX;
	if (query->line) {
		number_normalise(&line, query->line, &notifier->config.numbering);
		notifier_each_watcher(notifier, &line, NULL, consider_watcher, &page);
	} else if (!query->user || subscription_table_has_user(&notifier->table, query->user)) {
		subscription_table_walk_paced(&notifier->table, consider, &page, notifier->config.pause);
	}
	for (end = page.count; page.count > query->skip;)
		page_pop(&page);
	for (size_t i = query->skip; i < end; i++) {
		const struct subscription *subscription = find_again(notifier, &page.found[i]);

		if (subscription)
			describe(subscription, each, priv);
	}
	free(page.found);
	return page.matches;
}

/* Clears the id once it has found it. */
static void end_if_named(struct subscription *subscription, void *priv)
{
	int64_t *id = priv;

	if (subscription->id != *id || subscription->state == SUBSCRIPTION_TERMINATED)
		return;
	subscription_end(subscription, END_REJECTED, "the operator ended it");
	*id = 0;
}

bool notifier_end_subscription(struct notifier *notifier, int64_t id)
{
	int64_t sought = id;

	subscription_table_walk_paced(&notifier->table, end_if_named, &sought, notifier->config.pause);
	return sought != id;
}

void notifier_trace(struct notifier *notifier, const struct number *line, void (*say)(void *priv, const char *text),
		    void *priv)
{
	if (line)
		number_normalise(&notifier->traced, line, &notifier->config.numbering);
	notifier->say = line ? say : NULL;
	notifier->say_priv = priv;
}

bool notifier_traces(const struct notifier *notifier, const struct number *line)
{
	return notifier->say && number_equal(&notifier->traced, line);
}

static void say(struct notifier *notifier, const char *subject, const char *format, va_list args)
{
	char text[512];
	size_t len = osmo_strlcpy(text, subject, sizeof(text));

	vsnprintf(text + len, sizeof(text) - len, format, args);
	for (char *c = text; *c; c++)
		if (*c < ' ' || *c > '~')
			*c = '?';
	notifier->say(notifier->say_priv, text);
}

void notifier_say(struct notifier *notifier, const struct number *line, const char *format, ...)
{
	va_list args;

	if (!notifier_traces(notifier, line))
		return;
	va_start(args, format);
	say(notifier, "", format, args);
	va_end(args);
}

void subscription_say(const struct subscription *subscription, const char *format, ...)
{
	struct notifier *notifier = subscription_notifier(subscription);
	char subject[48];
	va_list args;

	if (!notifier->say || !watches_cover(subscription->watches, &notifier->traced))
		return;
	snprintf(subject, sizeof(subject), "subscription %" PRId64 ": ", subscription->id);
	va_start(args, format);
	say(notifier, subject, format, args);
	va_end(args);
}
