/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/decode/event_table.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#define BATCH 1024
#define GAP 2

enum column {
	TIME,
	FRAME,
	PROTOCOL,
	EVENT,
	CALL,
	LINE,
	CALLING,
	CALLED,
	OPERATION,
	DETAILS,
	COLUMNS
};

static const char *const headings[COLUMNS] = {
	"TIME", "FRAME", "PROTOCOL", "EVENT", "CALL", "LINE", "CALLING", "CALLED", "OPERATION", "DETAILS",
};

struct row {
	const char *cells[COLUMNS];
	char time[EVENT_TIME_SIZE];
	char frame[24];
	char call[24];
	char details[320];
};

struct event_table {
	struct event waiting[BATCH];
	struct row rows[BATCH];
	size_t count;
	size_t widths[COLUMNS];
};

struct event_table *event_table_create(void *ctx)
{
	return talloc_zero(ctx, struct event_table);
}

static void add_detail(struct osmo_strbuf *details, const char *label, const char *text)
{
	if (text && *text)
		OSMO_STRBUF_PRINTF(*details, "%s%s%s", details->buf[0] ? ", " : "", label, text);
}

static void format_details(struct row *row, const struct event *event)
{
	struct osmo_strbuf details = { .buf = row->details, .len = sizeof(row->details) };

	row->details[0] = '\0';
	add_detail(&details, "", event_cause_name(event->cause));
	if (!number_equal(&event->dialled, &event->called))
		add_detail(&details, "dialled ", event->dialled.text);
	add_detail(&details, "", event->calling_restricted ? "caller withheld" : NULL);
	add_detail(&details, "cell ", event->cell);
	add_detail(&details, "trigger ", event->trigger);
	add_detail(&details, "", dp_type_name(event->dp_type));
}

static void format_row(struct row *row, const struct event *event)
{
	snprintf(row->frame, sizeof(row->frame), "%" PRIu64, event->frame);
	snprintf(row->call, sizeof(row->call), "%" PRIu64, event->call);
	format_details(row, event);
	row->cells[TIME] = event_time_format(row->time, &event->time);
	row->cells[FRAME] = row->frame;
	row->cells[PROTOCOL] = event_protocol_name(event->protocol);
	row->cells[EVENT] = event_name(event->type);
	row->cells[CALL] = event->call ? row->call : NULL;
	row->cells[LINE] = event->line.text;
	row->cells[CALLING] = event->calling.text;
	row->cells[CALLED] = event->called.text;
	row->cells[OPERATION] = event->operation;
	row->cells[DETAILS] = row->details;
	for (enum column column = 0; column < COLUMNS; column++)
		if (!row->cells[column] || !row->cells[column][0])
			row->cells[column] = "-";
}

/* Returns whether any column grew. The last one has no width. */
static bool make_room(struct event_table *table, const char *const *cells)
{
	bool grew = false;

	for (enum column column = 0; column < DETAILS; column++) {
		size_t width = strlen(cells[column]);

		grew |= width > table->widths[column];
		table->widths[column] = OSMO_MAX(table->widths[column], width);
	}
	return grew;
}

static void print_cells(const struct event_table *table, const char *const *cells)
{
	for (enum column column = 0; column < DETAILS; column++)
		printf("%-*s", (int)table->widths[column] + GAP, cells[column]);
	puts(cells[DETAILS]);
}

void event_table_flush(struct event_table *table)
{
	bool grew = table->count && make_room(table, headings);

	for (size_t i = 0; i < table->count; i++) {
		format_row(&table->rows[i], &table->waiting[i]);
		grew |= make_room(table, table->rows[i].cells);
	}
	if (grew)
		print_cells(table, headings);
	for (size_t i = 0; i < table->count; i++)
		print_cells(table, table->rows[i].cells);
	table->count = 0;
}

void event_table_add(struct event_table *table, const struct event *event)
{
	table->waiting[table->count++] = *event;
	if (table->count == BATCH)
		event_table_flush(table);
}
