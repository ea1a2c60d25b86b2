/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Rows (inspect/rows.h) on standard output. */
#pragma once

#include "gw/tool/inspect/rows.h"

#define NODE_NAME_SIZE 64

/* The envelope, unless it is the same as in `previous`, which may be NULL; then the operation with its parameters. */
void print_operation(json_t *row, json_t *previous);

void print_json(const json_t *row);

/* The rows of one story, as a sequence diagram. */
void print_ladder(json_t *rows);

/* A row's "from" or "to". Returns `buf`. */
const char *print_node_name(char buf[NODE_NAME_SIZE], const json_t *address);
