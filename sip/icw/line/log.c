/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The call log. Each entry is a record, and goes with age, or when its line or the whole log has too many. */
#include "sip/icw/line/line.h"
#include "sip/util/pack.h"

#define LOG_ENTRIES_MOST 1000000
#define DAY (86400 * SIP_SECOND)

struct log_entry {
	struct llist_head in_line;
	struct llist_head in_all;
	struct line *line;
	struct icw_call_info call; /* its id is the record's */
};

static int entry_destroy(struct log_entry *entry)
{
	llist_del(&entry->in_line);
	llist_del(&entry->in_all);
	entry->line->log_count--;
	entry->line->icw->log_count--;
	return 0;
}

static void entry_remove(struct log_entry *entry)
{
	struct line *line = entry->line;

	icw_unstore(line->icw, STORE_CALL_LOG, entry->call.id);
	talloc_free(entry);
	line_changed(line);
}

static void line_keep(struct line *line, size_t count)
{
	while (line->log_count > count)
		entry_remove(llist_last_entry(&line->log, struct log_entry, in_line));
}

void log_trim_line(struct line *line)
{
	line_keep(line, icw_settings(line->icw)->log_calls);
}

void log_expire(struct icw *icw)
{
	while (icw->log_count) {
		struct log_entry *oldest = llist_first_entry(&icw->log, struct log_entry, in_all);
		int64_t left = oldest->call.time + icw_settings(icw)->log_days * DAY - wall_now();

		if (left > 0 && icw->log_count <= LOG_ENTRIES_MOST) {
			sip_timer_start(icw_stack(icw), &icw->log_timer, left);
			return;
		}
		if (left > 0)
			icw_count(icw, ICW_DROPPED_LOG);
		entry_remove(oldest);
	}
}

static void entry_add(struct line *line, const struct icw_call_info *call)
{
	struct log_entry *entry = talloc(line, struct log_entry);

	OSMO_ASSERT(entry);
	*entry = (struct log_entry){ .line = line, .call = *call };
	llist_add(&entry->in_line, &line->log);
	llist_add_tail(&entry->in_all, &line->icw->log);
	line->log_count++;
	line->icw->log_count++;
	talloc_set_destructor(entry, entry_destroy);
	log_trim_line(line);
	log_expire(line->icw);
}

void log_add(struct line *line, const struct icw_call_info *call)
{
	const struct icw_settings *settings = icw_settings(line->icw);
	struct text record = { 0 };

	if (!settings->log_days || !settings->log_calls)
		return;
	pack_string(&record, line->number.text);
	pack_number(&record, call->time);
	pack_string(&record, call->caller.number.text);
	pack_number(&record, call->caller.withheld);
	pack_string(&record, call->caller.name);
	pack_number(&record, call->outcome.treatment);
	pack_string(&record, call->outcome.target);
	pack_number(&record, call->decider);
	icw_store(line->icw, STORE_CALL_LOG, call->id, &record);
	text_free(&record);
	entry_add(line, call);
}

static void restore_entry(void *priv, const struct store_record *stored)
{
	struct icw *icw = priv;
	struct unpack record = { .next = stored->data, .left = stored->len };
	struct icw_call_info call = { .id = stored->id, .decided = true };
	struct number number;
	struct line *line;

	OSMO_STRLCPY_ARRAY(number.text, unpack_string(&record));
	call.time = unpack_number(&record);
	OSMO_STRLCPY_ARRAY(call.caller.number.text, unpack_string(&record));
	call.caller.withheld = unpack_number(&record);
	OSMO_STRLCPY_ARRAY(call.caller.name, unpack_string(&record));
	call.outcome.treatment = unpack_number(&record);
	OSMO_STRLCPY_ARRAY(call.outcome.target, unpack_string(&record));
	call.decider = unpack_number(&record);
	if (record.damaged || call.outcome.treatment >= TREATMENT_END || call.decider >= DECIDER_END) {
		icw_count(icw, ICW_DROPPED_RECORD);
		return;
	}
	icw_normalise(icw, &number, &number);
	line = line_get(icw, &number);
	if (line)
		entry_add(line, &call);
}

static void on_timer(struct sip_timer *timer)
{
	log_expire(container_of(timer, struct icw, log_timer));
}

void log_restore(struct icw *icw)
{
	INIT_LLIST_HEAD(&icw->log);
	icw->log_timer.fire = on_timer;
	icw_load(icw, STORE_CALL_LOG, restore_entry);
}

void icw_each_logged(struct icw *icw, const struct number *number, icw_call_cb *each, void *priv)
{
	const struct line *line = line_find(icw, number);
	const struct log_entry *entry;

	if (!line)
		return;
	llist_for_each_entry(entry, &line->log, in_line)
		each(priv, &entry->call);
}

void icw_clear_log(struct icw *icw, const struct number *number)
{
	struct line *line = line_find(icw, number);

	if (line)
		line_keep(line, 0);
}
