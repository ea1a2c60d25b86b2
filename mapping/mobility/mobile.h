/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What is known of one mobile, whichever protocol said it. Plain data; an empty string is "not known". */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "mapping/event.h"

#define MOBILE_ID_SIZE 16     /* an IMSI has up to 15 digits, a MIN 10 */
#define MOBILE_NUMBER_SIZE 24 /* a longer directory number is reported, but not remembered */
#define MOBILE_NODE_SIZE 40

/* Either or both, in decimal or hexadecimal digits. Giving both records that they name one mobile. */
struct mobile_id {
	char min[MOBILE_ID_SIZE];
	char imsi[MOBILE_ID_SIZE];
};

/* The MSC or VLR that serves a mobile. Each field is any text that is the same every time for the same node. */
struct serving_node {
	char name[MOBILE_NODE_SIZE];	/* MSCID or VLR number: a change of it is a move */
	char sender[MOBILE_NODE_SIZE];	/* SenderIdentificationNumber: how a BulkDeregistration names the node */
	char address[MOBILE_NODE_SIZE]; /* where it sends from: see mobility_address() */
};

/* The store keeps these values: add at the end. */
enum mobile_state {
	MOBILE_UNKNOWN, /* only its number is known */
	MOBILE_ATTACHED,
	MOBILE_DETACHED,
};

struct mobile {
	struct mobile_id id;
	struct number number;
	bool listed; /* the number comes from the directory file, not from traffic */
	enum mobile_state state;
	struct serving_node node;
	char cell[EVENT_CELL_SIZE];
	int64_t since; /* UTC seconds of the last mobility event, or 0 */
};

/* A MIN or an IMSI in one word: a nibble for which of the two, then one for each digit. Never 0 for a valid one. */
typedef uint64_t mobile_key;

/* By the MIN if there is one, else by the IMSI. */
mobile_key mobile_id_key(const struct mobile_id *id);
mobile_key mobile_imsi_key(const struct mobile_id *id);
/* Fills the one field of `id` that `key` stands for. */
void mobile_id_add_key(struct mobile_id *id, mobile_key key);

const char *mobile_state_name(enum mobile_state state);
