/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/subscription/watch.h"

#include <ctype.h>
#include <stdio.h>

#include "sip/subscription/internal.h"
#include "sip/util/memory.h"
#include "sip/util/pool.h"

#define ENDING_DIGITS 4
#define COUNTRY_CODE_MOST 3
#define TELLING_PREFIX 3 /* shorter ones resemble anything */

struct match {
	int64_t id;
	int rank; /* among one subscription's matches, the lowest speaks for it */
	const struct watch *watch;
};

/* A prefix of the line, or all of it. */
struct key {
	const char *digits;
	size_t len;
	bool is_prefix;
};

static size_t watch_size(const char *line, const char *written)
{
	size_t size = offsetof(struct watch, line) + strlen(line) + 1 + strlen(written) + 1;

	return (size + _Alignof(struct watch) - 1) & -_Alignof(struct watch);
}

const char *watch_written(const struct watch *watch)
{
	return watch->line + strlen(watch->line) + 1;
}

const struct watch *watch_next(const struct watch *watch)
{
	return watch->is_last ? NULL
			      : (const void *)((const char *)watch + watch_size(watch->line, watch_written(watch)));
}

struct watch *watches_create(struct subscription *subscription, const struct watch_terms *terms, size_t count,
			     const struct numbering *plan)
{
	struct number line;
	size_t size = 0;
	char *block, *next;

	for (size_t i = 0; i < count; i++) {
		number_normalise(&line, &terms[i].written, plan);
		size += watch_size(line.text, terms[i].written.text);
	}
	block = next = count ? pool_alloc(size) : NULL;
	for (size_t i = 0; i < count; i++, terms++) {
		struct watch *watch = (struct watch *)next;

		number_normalise(&line, &terms->written, plan);
		*watch = (struct watch){ .subscription = subscription,
					 .wants = terms->wants,
					 .position = i,
					 .rights = terms->rights,
					 .is_prefix = terms->is_prefix,
					 .is_last = i + 1 == count };
		stpcpy(stpcpy(watch->line, line.text) + 1, terms->written.text);
		next += watch_size(line.text, terms->written.text);
	}
	return (struct watch *)block;
}

void watches_free(struct watch *watches)
{
	size_t size = 0;

	for (const struct watch *watch = watches; watch; watch = watch_next(watch))
		size += watch_size(watch->line, watch_written(watch));
	pool_free(watches, size);
}

bool watches_cover(const struct watch *watches, const struct number *line)
{
	for (const struct watch *watch = watches; watch; watch = watch_next(watch))
		if (strncmp(watch->line, line->text, strlen(watch->line) + !watch->is_prefix) == 0)
			return true;
	return false;
}

void watches_describe(struct text *out, const struct watch *watches)
{
	for (const struct watch *watch = watches; watch; watch = watch_next(watch)) {
		text_join(out, watch->position ? ", " : "", watch_written(watch), watch->is_prefix ? "*" : "");
		for (enum event_type type = EVENT_NONE + 1; type < EVENT_TYPE_END; type++)
			if (event_in(type, watch->wants.notify | watch->wants.request))
				text_join(out, " ", event_name(type),
					  event_in(type, watch->wants.request) ? "(R)" : "");
	}
}

static struct key key_of(const struct watch *watch)
{
	return (struct key){ watch->line, strlen(watch->line), watch->is_prefix };
}

static uint64_t key_hash(const struct key *key)
{
	return lookup_hash(key->digits, key->len, key->is_prefix);
}

static struct watch *next_with_key(const struct watch_index *index, const struct key *key, const struct watch *previous)
{
	struct lookup_entry *entry =
		previous ? lookup_next(&previous->entry) : lookup_first(&index->lookup, key_hash(key));

	for (; entry; entry = lookup_next(entry)) {
		struct watch *watch = container_of(entry, struct watch, entry);

		if (watch->is_prefix == key->is_prefix && strncmp(watch->line, key->digits, key->len) == 0 &&
		    !watch->line[key->len])
			return watch;
	}
	return NULL;
}

struct watch *watch_index_next(const struct watch_index *index, const char *line, const struct watch *previous)
{
	return next_with_key(index, &(struct key){ line, strlen(line), false }, previous);
}

/* Moves on to the next shorter prefix of which there may be a watch. Start with the whole line. */
static bool key_shorten(struct key *key, const struct watch_index *index)
{
	size_t len = key->len + !key->is_prefix;

	while (index->prefix_count && len--) {
		if (index->prefixes[len]) {
			*key = (struct key){ key->digits, len, true };
			return true;
		}
	}
	return false;
}

static size_t ending_of(const struct key *key)
{
	size_t ending = 0;

	for (size_t i = key->len > ENDING_DIGITS ? key->len - ENDING_DIGITS : 0; i < key->len; i++)
		ending = 10 * ending + (isdigit((unsigned char)key->digits[i]) ? key->digits[i] - '0' : 0);
	return ending;
}

void watch_index_add(struct watch_index *index, struct watch *watch)
{
	const struct key key = key_of(watch);

	lookup_add(&index->lookup, &watch->entry, key_hash(&key));
	index->prefixes[key.len] += watch->is_prefix;
	index->prefix_count += watch->is_prefix;
	if (!watch->is_prefix)
		index->by_ending[ending_of(&key)] = watch;
}

void watch_index_remove(struct watch_index *index, struct watch *watches)
{
	for (struct watch *watch = watches; watch; watch = (struct watch *)watch_next(watch)) {
		const struct key key = key_of(watch);

		if (hlist_unhashed(&watch->entry.node))
			continue;
		lookup_del(&index->lookup, &watch->entry);
		index->prefixes[key.len] -= watch->is_prefix;
		index->prefix_count -= watch->is_prefix;
		if (index->by_ending[ending_of(&key)] == watch)
			index->by_ending[ending_of(&key)] = NULL;
	}
}

void watch_index_retire(struct watch_index *index, struct watch *watches)
{
	if (!watches)
		return;
	MAKE_ROOM(index->retired, index->retired_count, index->retired_room);
	index->retired[index->retired_count++] = watches;
}

void watch_index_tidy(struct watch_index *index)
{
	while (index->retired_count)
		watches_free(index->retired[--index->retired_count]);
}

void watch_index_free(struct watch_index *index)
{
	watch_index_tidy(index);
	lookup_free(&index->lookup);
	free(index->matches);
	free(index->retired);
}

void watch_index_wants(const struct watch_index *index, const struct number *line, struct event_wants *wants)
{
	struct key key = { line->text, strlen(line->text), false };

	*wants = (struct event_wants){ 0 };
	do {
		for (const struct watch *watch = NULL; (watch = next_with_key(index, &key, watch));) {
			wants->notify |= watch->wants.notify;
			wants->request |= watch->wants.request;
		}
	} while (key_shorten(&key, index));
}

static void collect(struct watch_index *index, const struct key *key, event_set events)
{
	for (const struct watch *watch = NULL; (watch = next_with_key(index, key, watch));) {
		if (events && !(events & (watch->wants.notify | watch->wants.request)))
			continue;
		MAKE_ROOM(index->matches, index->match_count, index->match_room);
		index->matches[index->match_count++] =
			(struct match){ watch->subscription->id,
					(events & watch->wants.request ? 0 : 2) + watch->is_prefix, watch };
	}
}

static int match_order(const void *left, const void *right)
{
	const struct match *a = left, *b = right;

	return a->id != b->id ? OSMO_CMP(a->id, b->id) : a->rank - b->rank;
}

void watch_index_visit(struct watch_index *index, const struct number *line, event_set events, watch_visit_cb *visit,
		       void *priv)
{
	struct key key = { line->text, strlen(line->text), false };
	size_t first = index->match_count, end;

	do
		collect(index, &key, events);
	while (key_shorten(&key, index));
	end = index->match_count;
	if (end - first > 1)
		qsort(index->matches + first, end - first, sizeof(*index->matches), match_order);
	for (size_t i = first; i < end; i++) {
		const struct watch *watch = index->matches[i].watch;

		if ((i == first || index->matches[i - 1].id != index->matches[i].id) &&
		    !hlist_unhashed(&watch->entry.node))
			visit(priv, watch->subscription, watch);
	}
	index->match_count = first;
}

/* A national prefix that covers what is left of an international number. */
static const struct watch *national_prefix(const struct watch_index *index, const struct number *line)
{
	for (size_t skip = 1; line->text[0] == '+' && skip <= 1 + COUNTRY_CODE_MOST && line->text[skip]; skip++) {
		struct key key = { line->text + skip, strlen(line->text + skip), false };

		while (key_shorten(&key, index) && key.len >= TELLING_PREFIX) {
			const struct watch *watch = next_with_key(index, &key, NULL);

			if (watch)
				return watch;
		}
	}
	return NULL;
}

bool watch_index_near_miss(const struct watch_index *index, const struct number *line, struct number *watched)
{
	const struct watch *watch = index->by_ending[ending_of(&(struct key){ line->text, strlen(line->text), false })];

	if (watch) {
		OSMO_STRLCPY_ARRAY(watched->text, watch->line);
		if (number_differs_in_form(line, watched))
			return true;
	}
	watch = national_prefix(index, line);
	if (watch)
		snprintf(watched->text, sizeof(watched->text), "%s*", watch->line);
	return watch;
}

struct selection {
	const struct package *package;
	watch_visit_cb *each;
	void *priv;
};

static void select_package(void *priv, struct subscription *subscription, const struct watch *watch)
{
	const struct selection *selection = priv;

	if (!selection->package || selection->package == subscription_package(subscription))
		selection->each(selection->priv, subscription, watch);
}

void notifier_each_watcher(struct notifier *notifier, const struct number *line, const struct package *package,
			   watch_visit_cb *each, void *priv)
{
	watch_index_visit(&notifier->watches, line, 0, select_package, &(struct selection){ package, each, priv });
}
