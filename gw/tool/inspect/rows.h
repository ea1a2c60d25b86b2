/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A TCAP message as JSON objects, one row for each component. Every view of operations is drawn from these. */
#pragma once

#include <jansson.h>

#include "mapping/operation.h"

enum row_detail {
	ROW_BRIEF,
	ROW_PARAMETERS,
	ROW_RAW_TOO, /* parameter_visitor.also_raw */
};

/* Each returns a new array. A message without components has one row, for its envelope. */
json_t *rows_of_message(const struct mapper_msg *msg, enum row_detail detail);
/* Of a message whose protocol is not known. */
json_t *rows_of_tcap(const struct sccp_unitdata *unit, const struct tcap_msg *tcap, enum row_detail detail);

/* A new row for a component that has no message around it. */
json_t *row_of_component(enum event_protocol protocol, const struct mapper_component *component,
			 enum row_detail detail);

/* A new row for an event that no message raised: its time ran out. */
json_t *row_of_event(const struct event *event);
/* Adds the event's members to the row that raised it, or to a copy if that row has raised one already. */
void rows_add_event(json_t *rows, const struct event *event);

/* The members that come with "event"; NULL closes the list. */
extern const char *const row_event_keys[];

/* A member that is a string, or NULL. */
const char *row_text(const json_t *row, const char *key);
/* What the component is, as "initialDP" or "updateLocation result". Empty if the row has none. Returns `buf`. */
const char *row_title(char *buf, size_t size, const json_t *row);
