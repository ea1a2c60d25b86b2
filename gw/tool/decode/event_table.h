/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Events as an aligned table. Rows wait in batches, so that each column can be as wide as its contents. */
#pragma once

#include "mapping/event.h"

struct event_table;

/* Free it with talloc. */
struct event_table *event_table_create(void *ctx);
void event_table_add(struct event_table *table, const struct event *event);
/* Prints the rows that wait. The heading comes again if a column had to grow. */
void event_table_flush(struct event_table *table);
