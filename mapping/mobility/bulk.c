/* SPDX-License-Identifier: GPL-3.0-or-later */
/* BulkDeregistration. A node may serve a million mobiles, so where calls are waiting they leave a few at a time. */
#include <string.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#include "mapping/mobility/register.h"

#define STEP_INTERVAL (10 * MSEC)

/* A talloc child of its node, which lasts while any of its mobiles does. */
struct bulk {
	struct llist_head entry;
	struct llist_head leaving;
	struct node *node;
	struct mobility_report report;
};

static bool node_is(const struct serving_node *node, const struct serving_node *wanted)
{
	if (node->sender[0] && wanted->sender[0])
		return !strcmp(node->sender, wanted->sender);
	if (node->name[0] && wanted->name[0])
		return !strcmp(node->name, wanted->name);
	return wanted->address[0] && !strcmp(node->address, wanted->address);
}

static int bulk_destroy(struct bulk *bulk)
{
	llist_del(&bulk->entry);
	bulk->node->bulk = NULL;
	return 0;
}

static void bulk_start(struct mobility *mobility, struct node *node, const struct mobility_report *report)
{
	if (!node->bulk) {
		node->bulk = talloc_zero(node, struct bulk);
		OSMO_ASSERT(node->bulk);
		node->bulk->node = node;
		INIT_LLIST_HEAD(&node->bulk->leaving);
		llist_add_tail(&node->bulk->entry, &mobility->bulks);
		talloc_set_destructor(node->bulk, bulk_destroy);
	}
	node->bulk->report = *report;
	llist_splice_init(&node->attached, node->bulk->leaving.prev);
	node->generation++;
}

void bulks_raise(struct mobility *mobility, size_t most)
{
	struct bulk *bulk;

	while (most && (bulk = llist_first_entry_or_null(&mobility->bulks, struct bulk, entry))) {
		struct record *record = llist_first_entry_or_null(&bulk->leaving, struct record, at_node);

		if (!record) {
			talloc_free(bulk);
			continue;
		}
		record_raise(mobility, record, EVENT_UNREGNTWK, &bulk->report);
		most--;
	}
}

void bulks_step(struct mobility *mobility)
{
	if (llist_empty(&mobility->bulks) || mobility->now < mobility->next_bulk_step)
		return;
	mobility->next_bulk_step = mobility->now + STEP_INTERVAL;
	bulks_raise(mobility, mobility->bulk_pace);
}

void bulk_settle(struct mobility *mobility, struct record *record)
{
	if (record->state == MOBILE_ATTACHED && record->node->bulk && record->generation != record->node->generation)
		record_raise(mobility, record, EVENT_UNREGNTWK, &record->node->bulk->report);
}

void mobility_pace_bulks(struct mobility *mobility, size_t mobiles)
{
	mobility->bulk_pace = mobiles;
}

void mobility_deregister_node(struct mobility *mobility, const struct mobility_report *report)
{
	struct node *node;

	table_for_each(&mobility->nodes, node, entry)
		if (node_is(&node->names, &report->node))
			bulk_start(mobility, node, report);
	bulks_raise(mobility, mobility->bulk_pace);
}
