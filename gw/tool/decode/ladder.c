/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One call as a sequence diagram in text. */
#include <string.h>

#include <osmocom/core/utils.h>

#include "gw/tool/decode/print.h"

#define MAX_NODES 8 /* any more share the last column */
#define LABEL_SIZE 128
#define ARROW_PARTS 8 /* the length of "|-- " and " ->|" */
#define MARGIN 26     /* for the frame and the time */
#define TIME_OF_DAY (sizeof("2000-01-01T") - 1)

struct ladder {
	char nodes[MAX_NODES][NODE_NAME_SIZE];
	int node_count;
	int pitch; /* from one node's line to the next */
};

static void add_node(struct ladder *ladder, const char *name)
{
	osmo_strlcpy(ladder->nodes[ladder->node_count++], name, NODE_NAME_SIZE);
}

static int node_named(struct ladder *ladder, const json_t *address)
{
	char name[NODE_NAME_SIZE];

	print_node_name(name, address);
	for (int node = 0; node < ladder->node_count; node++)
		if (strcmp(ladder->nodes[node], name) == 0)
			return node;
	if (ladder->node_count < MAX_NODES)
		add_node(ladder, name);
	return ladder->node_count - 1;
}

struct arrow {
	int from;
	int to;
};

/* `dialogues` maps each transaction id to the arrow that last left its owner. */
static struct arrow arrow_of(struct ladder *ladder, json_t *dialogues, const json_t *row)
{
	const char *otid = row_text(row, "otid"), *dtid = row_text(row, "dtid");
	json_t *known = dtid ? json_object_get(dialogues, dtid) : NULL;
	struct arrow arrow;

	/* Addresses change within a dialogue, so its ids name its two nodes more surely, unless they are alike. */
	if (known && (!otid || strcmp(otid, dtid) != 0)) {
		json_unpack(known, "[ii]", &arrow.to, &arrow.from);
	} else {
		arrow.from = node_named(ladder, json_object_get(row, "from"));
		arrow.to = node_named(ladder, json_object_get(row, "to"));
	}
	/* Two nodes that bear one address still need a line each. */
	if (arrow.from == arrow.to && ladder->node_count == 1)
		add_node(ladder, ladder->nodes[0]);
	if (arrow.from == arrow.to)
		arrow.to = arrow.from ? 0 : 1;
	if (otid && dtid && strcmp(otid, dtid) == 0)
		json_object_del(dialogues, otid);
	else if (otid)
		json_object_set_new(dialogues, otid, json_pack("[ii]", arrow.from, arrow.to));
	return arrow;
}

static const char *label_of(char label[LABEL_SIZE], const json_t *row)
{
	char title[LABEL_SIZE - 20];

	row_title(title, sizeof(title), row);
	snprintf(label, LABEL_SIZE, "%s%s%s", row_text(row, "message") ?: "no answer", title[0] ? ": " : "", title);
	return label;
}

/* Places the nodes, and returns each row's arrow as a pair of them. */
static json_t *lay_out(struct ladder *ladder, json_t *rows)
{
	json_t *dialogues = json_object(), *arrows = json_array(), *row;
	char label[LABEL_SIZE];
	size_t i;

	json_array_foreach(rows, i, row) {
		struct arrow arrow = arrow_of(ladder, dialogues, row);

		json_array_append_new(arrows, json_pack("[ii]", arrow.from, arrow.to));
		ladder->pitch = OSMO_MAX(ladder->pitch, (int)strlen(label_of(label, row)) + ARROW_PARTS);
	}
	for (int node = 0; node < ladder->node_count; node++)
		ladder->pitch = OSMO_MAX(ladder->pitch, (int)strlen(ladder->nodes[node]) + 2);
	json_decref(dialogues);
	return arrows;
}

static const json_t *first_event(json_t *rows)
{
	json_t *row;
	size_t i;

	json_array_foreach(rows, i, row)
		if (row_text(row, "event"))
			return row;
	return NULL;
}

static void print_heading(const struct ladder *ladder, json_t *rows)
{
	const json_t *row = json_array_get(rows, 0), *event = first_event(rows);

	if (json_object_get(event, "call"))
		printf("Call %lld", json_integer_value(json_object_get(event, "call")));
	else
		printf("Dialogue");
	printf(", %s", row_text(row, "protocol") ?: "unknown protocol");
	if (event)
		printf(", line %s", row_text(event, "line"));
	if (row_text(event, "calling") && row_text(event, "called"))
		printf(", %s -> %s", row_text(event, "calling"), row_text(event, "called"));
	if (row_text(row, "time"))
		printf(", %.*s", (int)TIME_OF_DAY - 1, row_text(row, "time"));
	printf("\n%-*s", MARGIN, "   frame  time (UTC)");
	for (int node = 0; node < ladder->node_count; node++)
		printf("%-*s", node + 1 < ladder->node_count ? ladder->pitch : 0, ladder->nodes[node]);
	putchar('\n');
}

static void print_arrow(const struct ladder *ladder, struct arrow arrow, const char *label)
{
	char line[MAX_NODES * (LABEL_SIZE + ARROW_PARTS)];
	int left = OSMO_MIN(arrow.from, arrow.to) * ladder->pitch,
	    right = OSMO_MAX(arrow.from, arrow.to) * ladder->pitch;
	int width = (ladder->node_count - 1) * ladder->pitch + 1;
	int label_len = (int)strlen(label);

	for (int at = 0; at < width; at++)
		line[at] = at > left && at < right ? '-' : at % ladder->pitch ? ' ' : '|';
	memset(line + left + 3, ' ', label_len + 2);
	memcpy(line + left + 4, label, label_len); /* NOLINT(bugprone-not-null-terminated-result) */
	if (arrow.from < arrow.to)
		line[right - 1] = '>';
	else
		line[left + 1] = '<';
	printf("%.*s", width, line);
}

static void print_rung(const struct ladder *ladder, const json_t *row, struct arrow arrow)
{
	const char *time = row_text(row, "time");
	char label[LABEL_SIZE];

	printf("%8lld  %-16.12s", json_integer_value(json_object_get(row, "frame")),
	       time && strlen(time) > TIME_OF_DAY ? time + TIME_OF_DAY : "-");
	print_arrow(ladder, arrow, label_of(label, row));
	if (row_text(row, "event"))
		printf("  %s %s", row_text(row, "event"), row_text(row, "line"));
	if (row_text(row, "cause"))
		printf(" %s", row_text(row, "cause"));
	if (row_text(row, "fault"))
		printf("  %s", row_text(row, "fault"));
	putchar('\n');
}

void print_ladder(json_t *rows)
{
	struct ladder ladder = { 0 };
	json_t *arrows = lay_out(&ladder, rows), *row;
	struct arrow arrow;
	size_t i;

	print_heading(&ladder, rows);
	json_array_foreach(rows, i, row) {
		json_unpack(json_array_get(arrows, i), "[ii]", &arrow.from, &arrow.to);
		print_rung(&ladder, row, arrow);
	}
	putchar('\n');
	json_decref(arrows);
}
