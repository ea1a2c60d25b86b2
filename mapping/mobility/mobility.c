/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "mapping/mobility/mobility.h"

#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include <osmocom/core/utils.h>

#include "mapping/mobility/register.h"
#include "tcap/counters.h"

#define REGISTRATIONS_LIMIT 200000
#define LATE_RESULT_WAIT (30 * SECOND) /* the longest that TS 29.002 lets updateLocation take */
#define MOVE_WINDOW (5 * SECOND)

struct registration {
	struct table_entry entry;
	struct llist_head of_mobile;
	mobility_ticket ticket;
	struct mobility_report report;
	enum event_type type; /* once it has taken effect */
	bool raised;
	bool returned;
};

static const struct rate_ctr_desc counters[] = {
	[MOBILITY_CTR_ACCEPTED] = { "registrations:accepted", "Registrations that the HLR accepted" },
	[MOBILITY_CTR_DENIED] = { "registrations:denied", "Registrations that the HLR denied" },
	[MOBILITY_CTR_UNANSWERED] = { "registrations:unanswered", "Registrations whose result was not seen in time" },
	[MOBILITY_CTR_RETURNED] = { "registrations:returned", "Registrations that the network returned undelivered" },
	[MOBILITY_CTR_EXPIRED] = { "expired", "Mobiles forgotten after 90 days of silence" },
	[MOBILITY_CTR_NO_NUMBER] = { "dropped:no_number", "Mobility events of mobiles whose number is not known" },
	[MOBILITY_CTR_FULL] = { "dropped:full", "Mobiles forgotten to make room for others" },
};

static const struct rate_ctr_group_desc counter_group = COUNTER_GROUP("mobility", "Register of mobiles", counters);

static const struct osmo_stat_item_desc gauges[] = {
	{ "mobiles", "Mobiles in the register", OSMO_STAT_ITEM_NO_UNIT, 1, 0 },
};

static const struct osmo_stat_item_group_desc gauge_group = COUNTER_GROUP("mobility", "Register of mobiles", gauges);

void mobility_address(char address[MOBILE_NODE_SIZE], const struct sccp_addr *addr, uint32_t pc)
{
	if (addr->digits[0])
		snprintf(address, MOBILE_NODE_SIZE, "gt %s", addr->digits);
	else
		snprintf(address, MOBILE_NODE_SIZE, "pc %u", addr->has_pc ? addr->pc : pc);
}

/* Returns false if the event has no line to belong to. `record` may be NULL. */
static bool event_raise(struct mobility *mobility, enum event_type type, const struct record *record,
			const struct mobility_report *report)
{
	struct event event = {
		.type = type,
		.protocol = report->protocol,
		.operation = report->operation,
		.time = report->stamp.time,
		.frame = report->stamp.frame,
		.line = report->number,
	};

	if (!number_known(&event.line) && record)
		OSMO_STRLCPY_ARRAY(event.line.text, record->number);
	if (!number_known(&event.line))
		return false;
	event.called = event.line;
	OSMO_STRLCPY_ARRAY(event.cell, report->cell);
	mobility->raise(mobility->priv, &event);
	return true;
}

static void record_apply(struct mobility *mobility, struct record *record, enum event_type type,
			 const struct mobility_report *report)
{
	bool attaching = type != EVENT_UNREGMS && type != EVENT_UNREGNTWK;

	record_learn(mobility, record, &report->number);
	if (attaching)
		record_attach(mobility, record, &report->node, report->stamp.now);
	else
		record_detach(record);
	if (attaching || report->cell[0])
		OSMO_STRLCPY_ARRAY(record->cell, report->cell);
	record->since = report->stamp.time.tv_sec;
	record_changed(mobility, record);
}

void record_raise(struct mobility *mobility, struct record *record, enum event_type type,
		  const struct mobility_report *report)
{
	if (record)
		record_apply(mobility, record, type, report);
	if (!event_raise(mobility, type, record, report))
		rate_ctr_inc2(mobility->counters, MOBILITY_CTR_NO_NUMBER);
}

/* Whatever is said of a mobile now comes after a BulkDeregistration that has yet to reach it. */
static struct record *record_up_to_date(struct mobility *mobility, const struct mobile_id *id, int64_t now)
{
	struct record *record = record_get(mobility, id, now);

	if (record)
		bulk_settle(mobility, record);
	return record;
}

void mobility_learn(struct mobility *mobility, const struct mobile_id *id, const struct number *number, int64_t now)
{
	struct record *record = number_known(number) ? record_up_to_date(mobility, id, now) : NULL;

	if (record && record_learn(mobility, record, number))
		record_changed(mobility, record);
}

static bool nodes_differ(const struct serving_node *a, const struct serving_node *b)
{
	return a->name[0] && b->name[0] && strcmp(a->name, b->name) != 0;
}

static bool record_is_elsewhere(const struct record *record, const struct serving_node *node)
{
	return record->node && nodes_differ(&record->node->names, node);
}

static enum event_type registration_type(const struct record *record, const struct serving_node *node)
{
	if (record->state != MOBILE_ATTACHED)
		return EVENT_REG;
	return record_is_elsewhere(record, node) ? EVENT_LUDV : EVENT_LUSV;
}

/* Moves the mobile, once, and raises the event, once, as soon as there is a number to raise it on. */
static void registration_take_effect(struct mobility *mobility, struct registration *registration, int64_t now)
{
	const struct mobility_report *report = &registration->report;
	struct record *record = record_up_to_date(mobility, &report->id, now);

	if (registration->type == EVENT_NONE) {
		registration->type = registration_type(record, &report->node);
		record_apply(mobility, record, registration->type, report);
		llist_del_init(&registration->of_mobile);
	} else if (record_learn(mobility, record, &report->number)) {
		record_changed(mobility, record);
	}
	if (!registration->raised)
		registration->raised = event_raise(mobility, registration->type, record, report);
}

static void registration_free(struct mobility *mobility, struct registration *registration)
{
	table_del(registration->type == EVENT_NONE ? &mobility->waiting : &mobility->overdue, &registration->entry);
	llist_del(&registration->of_mobile);
	talloc_free(registration);
}

static void registration_discard(struct mobility *mobility, struct registration *registration)
{
	struct record *record =
		registration->type == EVENT_NONE ? record_find(mobility, &registration->report.id) : NULL;

	registration_free(mobility, registration);
	if (!record || !llist_empty(&record->registrations))
		return;
	/* Strangers that are turned away must not crowd the subscribers out. */
	if (record->state == MOBILE_UNKNOWN && (!record->number[0] || record->listed))
		record_forget(mobility, record);
}

static void registration_overdue(void *priv, struct table_entry *entry, __attribute__((unused)) enum table_loss why)
{
	struct registration *registration = container_of(entry, struct registration, entry);
	struct mobility *mobility = priv;

	if (registration->returned) {
		rate_ctr_inc2(mobility->counters, MOBILITY_CTR_RETURNED);
		registration_discard(mobility, registration);
		return;
	}
	rate_ctr_inc2(mobility->counters, MOBILITY_CTR_UNANSWERED);
	registration_take_effect(mobility, registration, mobility->now);
	table_add(&mobility->overdue, entry, entry->hash, mobility->now);
}

static void registration_ended(void *priv, struct table_entry *entry, __attribute__((unused)) enum table_loss why)
{
	struct registration *registration = container_of(entry, struct registration, entry);
	struct mobility *mobility = priv;

	if (!registration->raised)
		rate_ctr_inc2(mobility->counters, MOBILITY_CTR_NO_NUMBER);
	registration_free(mobility, registration);
}

/* Tickets count up, so each is its own hash. */
static struct registration *registration_find(struct mobility *mobility, mobility_ticket ticket)
{
	struct registration *registration;

	table_for_each_possible(&mobility->waiting, registration, entry, ticket)
		if (registration->ticket == ticket)
			return registration;
	table_for_each_possible(&mobility->overdue, registration, entry, ticket)
		if (registration->ticket == ticket)
			return registration;
	return NULL;
}

mobility_ticket mobility_register(struct mobility *mobility, const struct mobility_report *report)
{
	struct record *record = record_up_to_date(mobility, &report->id, report->stamp.now);
	struct registration *registration;

	if (!record)
		return 0;
	if (record_is_elsewhere(record, &report->node))
		record->cancelled = false;
	registration = talloc(mobility, struct registration);
	OSMO_ASSERT(registration);
	*registration = (struct registration){ .ticket = ++mobility->last_ticket, .report = *report };
	llist_add_tail(&registration->of_mobile, &record->registrations);
	table_add(&mobility->waiting, &registration->entry, registration->ticket, report->stamp.now);
	return registration->ticket;
}

void mobility_accept(struct mobility *mobility, mobility_ticket ticket, const struct number *number,
		     const struct ss7_stamp *stamp)
{
	struct registration *registration = registration_find(mobility, ticket);

	if (!registration)
		return;
	rate_ctr_inc2(mobility->counters, MOBILITY_CTR_ACCEPTED);
	if (registration->type == EVENT_NONE)
		table_del(&mobility->waiting, &registration->entry);
	registration->report.stamp = *stamp;
	if (number && number_known(number))
		registration->report.number = *number;
	registration_take_effect(mobility, registration, stamp->now);
	registration_ended(mobility, &registration->entry, TABLE_EXPIRED);
}

void mobility_deny(struct mobility *mobility, mobility_ticket ticket)
{
	struct registration *registration = registration_find(mobility, ticket);

	if (!registration)
		return;
	rate_ctr_inc2(mobility->counters, MOBILITY_CTR_DENIED);
	registration_discard(mobility, registration);
}

void mobility_doubt(struct mobility *mobility, mobility_ticket ticket)
{
	struct registration *registration = registration_find(mobility, ticket);

	if (registration)
		registration->returned = true;
}

/* A node that goes on to speak of the mobile has had its result. Where we did not see that, the events must still keep
 * their order. */
static void registrations_overtaken(struct mobility *mobility, struct record *record, const struct serving_node *node)
{
	struct registration *registration = llist_last_entry(&record->registrations, struct registration, of_mobile);
	LLIST_HEAD(overtaken);

	if (nodes_differ(&registration->report.node, node))
		return;
	llist_splice_init(&record->registrations, &overtaken);
	while ((registration = llist_first_entry_or_null(&overtaken, struct registration, of_mobile))) {
		table_del(&mobility->waiting, &registration->entry);
		registration_overdue(mobility, &registration->entry, TABLE_EXPIRED);
	}
}

void mobility_raise(struct mobility *mobility, enum event_type type, const struct mobility_report *report)
{
	struct record *record = record_up_to_date(mobility, &report->id, report->stamp.now);

	if (record && !llist_empty(&record->registrations)) {
		record_learn(mobility, record, &report->number);
		registrations_overtaken(mobility, record, &report->node);
		record = record_up_to_date(mobility, &report->id,
					   report->stamp.now); /* they may have joined it to another */
	}
	record_raise(mobility, record, type, report);
}

/* The HLR cancels at the old node before it answers the new one, or just after. Addresses decide where they can. */
static bool cancellation_is_move(const struct record *record, const struct mobility_report *report)
{
	const char *to = report->node.address;

	if (!llist_empty(&record->registrations))
		return true;
	if (!record->left)
		return false;
	if (to[0] && strcmp(record->left->names.address, record->node->names.address) != 0) {
		if (!strcmp(to, record->left->names.address))
			return true;
		if (!strcmp(to, record->node->names.address))
			return false;
	}
	return !record->cancelled && report->stamp.now - record->moved < MOVE_WINDOW;
}

void mobility_cancel(struct mobility *mobility, const struct mobility_report *report)
{
	struct record *record = record_up_to_date(mobility, &report->id, report->stamp.now);

	if (record && cancellation_is_move(record, report))
		record->cancelled = true;
	else
		record_raise(mobility, record, EVENT_UNREGNTWK, report);
}

void mobility_tick(struct mobility *mobility, int64_t now)
{
	mobility->now = now;
	bulks_step(mobility);
	table_expire(&mobility->waiting, now);
	table_expire(&mobility->overdue, now);
	table_expire(&mobility->records, now);
	gauge_set(mobility->gauges, 0, mobility->records.count);
}

void mobility_flush(struct mobility *mobility)
{
	bulks_raise(mobility, SIZE_MAX);
	table_expire(&mobility->waiting, INT64_MAX / 2);
	table_expire(&mobility->overdue, INT64_MAX / 2);
}

static int mobility_destroy(struct mobility *mobility)
{
	register_clear(mobility);
	return 0;
}

struct mobility *mobility_alloc(void *ctx, void (*raise)(void *priv, struct event *event), void *priv)
{
	struct mobility *mobility = talloc_zero(ctx, struct mobility);
	const struct table_config waiting = { REGISTRATIONS_LIMIT, MOBILITY_RESULT_WAIT, registration_overdue,
					      mobility };
	const struct table_config overdue = { REGISTRATIONS_LIMIT, LATE_RESULT_WAIT, registration_ended, mobility };

	OSMO_ASSERT(mobility);
	mobility->raise = raise;
	mobility->priv = priv;
	mobility->counters = counters_create(mobility, &counter_group);
	mobility->gauges = gauges_create(mobility, &gauge_group);
	table_init(&mobility->waiting, mobility, &waiting);
	table_init(&mobility->overdue, mobility, &overdue);
	INIT_LLIST_HEAD(&mobility->bulks);
	mobility->bulk_pace = SIZE_MAX;
	register_init(mobility);
	talloc_set_destructor(mobility, mobility_destroy);
	return mobility;
}
