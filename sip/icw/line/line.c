/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/icw/line/line.h"

struct icw_page {
	struct llist_head entry;
	struct line *line;
	void (*changed)(void *priv);
	void *priv;
};

struct line *line_find(const struct icw *icw, const struct number *number)
{
	if (!icw->lines.count)
		return NULL;
	lookup_for_each(entry, &icw->lines, lookup_hash_string(number->text, 0)) {
		struct line *line = container_of(entry, struct line, entry);

		if (number_equal(&line->number, number))
			return line;
	}
	return NULL;
}

static bool line_is_empty(const struct line *line)
{
	return llist_empty(&line->bindings) && llist_empty(&line->pages) && llist_empty(&line->calls) &&
	       !line->log_count && !line->preferences && !line->priming;
}

static void line_sweep(struct sip_timer *timer)
{
	struct line *line = container_of(timer, struct line, sweep);

	if (line_is_empty(line))
		talloc_free(line);
}

static int line_destroy(struct line *line)
{
	sip_timer_stop(icw_stack(line->icw), &line->sweep);
	lookup_del(&line->icw->lines, &line->entry);
	return 0;
}

struct line *line_get(struct icw *icw, const struct number *number)
{
	struct line *line = line_find(icw, number);

	if (line)
		return line;
	if (icw->lines.count >= ICW_LINES_MOST) {
		icw_count(icw, ICW_DROPPED_LINE);
		return NULL;
	}
	line = talloc(icw, struct line);
	OSMO_ASSERT(line);
	*line = (struct line){ .icw = icw, .number = *number, .sweep.fire = line_sweep };
	INIT_LLIST_HEAD(&line->bindings);
	INIT_LLIST_HEAD(&line->pages);
	INIT_LLIST_HEAD(&line->calls);
	INIT_LLIST_HEAD(&line->log);
	lookup_add(&icw->lines, &line->entry, lookup_hash_string(number->text, 0));
	sip_timer_start(icw_stack(icw), &line->sweep, 0);
	talloc_set_destructor(line, line_destroy);
	return line;
}

/* RFC 3910, 5.4.2: by a client or by what was dialled (methods A and B), or only by both (C). */
bool line_is_online(const struct line *line)
{
	bool has_client = !llist_empty(&line->bindings) || !llist_empty(&line->pages);

	if (icw_settings(line->icw)->require_priming)
		return has_client && line_is_primed(line);
	return has_client || line_is_primed(line);
}

void line_changed(struct line *line)
{
	const struct icw_page *page;

	if (line->was_online != line_is_online(line)) {
		line->was_online = !line->was_online;
		notifier_say(line->icw->notifier, &line->number, "call waiting: the line is %s",
			     line->was_online ? "online" : "offline");
		notifier_wants_changed(line->icw->notifier, &line->number, false);
	}
	llist_for_each_entry(page, &line->pages, entry)
		page->changed(page->priv);
	if (line_is_empty(line))
		sip_timer_start(icw_stack(line->icw), &line->sweep, 0);
}

static int page_destroy(struct icw_page *page)
{
	llist_del(&page->entry);
	icw_gauge_add(page->line->icw, ICW_PAGES, -1);
	line_changed(page->line);
	return 0;
}

struct icw_page *icw_page_open(void *ctx, struct icw *icw, const struct number *number, void (*changed)(void *priv),
			       void *priv)
{
	struct line *line = line_get(icw, number);
	struct icw_page *page = line ? talloc(ctx, struct icw_page) : NULL;

	if (!page)
		return NULL;
	*page = (struct icw_page){ .line = line, .changed = changed, .priv = priv };
	llist_add_tail(&page->entry, &line->pages);
	talloc_set_destructor(page, page_destroy);
	icw_gauge_add(icw, ICW_PAGES, 1);
	line_changed(line);
	return page;
}

struct icw_line_info icw_line_info(struct icw *icw, const struct number *number)
{
	const struct line *line = line_find(icw, number);

	if (!line)
		return (struct icw_line_info){ 0 };
	return (struct icw_line_info){ .online = line_is_online(line),
				       .primed = line_is_primed(line),
				       .pages = llist_count(&line->pages),
				       .contacts = llist_count(&line->bindings) };
}
