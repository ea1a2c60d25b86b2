/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Private to this folder: the tables behind struct mobility. register.c keeps the records; mobility.c and bulk.c
 * have the rules. */
#pragma once

#include <osmocom/core/rate_ctr.h>
#include <osmocom/core/stat_item.h>

#include "mapping/mobility/mobility.h"

enum mobility_counter {
	MOBILITY_CTR_ACCEPTED,
	MOBILITY_CTR_DENIED,
	MOBILITY_CTR_UNANSWERED,
	MOBILITY_CTR_RETURNED,
	MOBILITY_CTR_EXPIRED,
	MOBILITY_CTR_NO_NUMBER,
	MOBILITY_CTR_FULL,
};

/* Shared by the mobiles that are there, or have just left, and freed with the last of them. */
struct node {
	struct table_entry entry;
	struct serving_node names;
	struct llist_head attached;
	size_t users;
	struct bulk *bulk;  /* while mobiles are leaving */
	uint8_t generation; /* counts its BulkDeregistrations */
};

/* There are millions, so they come from malloc: talloc's header would add half as much again. */
struct record {
	struct table_entry by_key;
	struct table_entry by_number;
	struct llist_head at_node;
	struct llist_head registrations; /* that wait for their results, oldest first */
	mobile_key key;
	mobile_key imsi; /* of a mobile whose key is its MIN */
	struct node *node;
	struct node *left; /* the node that it last moved from */
	int64_t moved;
	int64_t since;
	uint8_t state;
	uint8_t generation; /* its node's, when it attached */
	bool listed;
	bool cancelled; /* the cancellation that belongs to its last move has been seen */
	char number[MOBILE_NUMBER_SIZE];
	char cell[EVENT_CELL_SIZE];
};

struct mobility {
	void (*raise)(void *priv, struct event *event);
	void *priv;
	mobility_change_fn *changed;
	void *changed_priv;
	struct directory *directory;
	struct table records;
	struct table numbers;
	struct table aliases; /* IMSI to MIN */
	struct table nodes;
	struct table waiting; /* registrations, for their result */
	struct table overdue; /* those that took effect without it: it may yet bring the number */
	struct llist_head bulks;
	size_t bulk_pace;
	int64_t next_bulk_step;
	int64_t now;
	mobility_ticket last_ticket;
	struct rate_ctr_group *counters;
	struct osmo_stat_item_group *gauges;
};

/* register.c */

void register_init(struct mobility *mobility);
void register_clear(struct mobility *mobility);

struct record *record_find(struct mobility *mobility, const struct mobile_id *id);
/* Finds or adds it, and notes that it was heard of. NULL for an empty id. */
struct record *record_get(struct mobility *mobility, const struct mobile_id *id, int64_t now);
void record_forget(struct mobility *mobility, struct record *record);

/* Returns whether that changed anything. */
bool record_learn(struct mobility *mobility, struct record *record, const struct number *number);
/* Attaches it there; with a nameless node, where it was last. */
void record_attach(struct mobility *mobility, struct record *record, const struct serving_node *names, int64_t now);
void record_detach(struct record *record);
/* Tells the store. */
void record_changed(struct mobility *mobility, const struct record *record);

/* mobility.c */

/* Notes the new state, and raises the event. `record` may be NULL. */
void record_raise(struct mobility *mobility, struct record *record, enum event_type type,
		  const struct mobility_report *report);

/* bulk.c */

/* Each raises UNREGNTWK for mobiles that wait for it: so many, those whose turn it is, or this one. */
void bulks_raise(struct mobility *mobility, size_t most);
void bulks_step(struct mobility *mobility);
void bulk_settle(struct mobility *mobility, struct record *record);
