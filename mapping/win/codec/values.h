/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * What one ANSI-41 argument or result says, as plain data: read from its parameters, or encoded into them. This is
 * all that it takes to play either end, as `spirits sim` does. An MSC reports a trigger with
 *
 *	values.trigger = win_trigger_for(EVENT_TB, CAUSE_BUSY);
 *	operation = win_trigger_operation(values.trigger);
 *	invoke = tcap_invoke(dialogue, WIN_CODE(operation), win_argument_encode(operation, &values));
 *
 * in a Query, or in a Unidirectional if it is armed as a notification or win_operation_layout()->no_result. It reads
 * the result with win_values_decode(), and obeys `action`, `access_denied`, `route` and `arming`. An invoke of
 * WIN_OP_RESET_TIMER in a Conversation means that the SCP needs longer.
 */
#pragma once

#include "mapping/mobility/mobile.h"
#include "mapping/win/codec/operation.h"
#include "mapping/win/codec/trigger.h"

#define WIN_MSCID(market, switch_number) ((uint32_t)(market) << 8 | (switch_number))
/* A BillingID without its segment counter. */
#define WIN_BILLING_ID(mscid, serial) ((uint64_t)(mscid) << 24 | (0xffffff & (serial)))

/* WINOperationsCapability */
#define WIN_CAN_RESET_TIMER 0x01

enum win_action {
	WIN_NO_ACTION = 0,
	WIN_ACTION_CONTINUE = 1,
	WIN_ACTION_DISCONNECT_CALL = 2,
};

/* Zero or empty is absent. Each operation carries only the members that it has parameters for. */
struct win_values {
	struct mobile_id id;
	struct number mdn;
	struct number sender; /* SenderIdentificationNumber */
	uint32_t mscid;
	bool has_area, has_cell;
	uint16_t area, cell;

	uint64_t billing_id;
	uint8_t segment;
	struct number digits; /* as dialled */
	struct number destination;
	struct number redirecting;
	struct number calling;
	bool calling_restricted;
	char calling_name[EVENT_NAME_SIZE]; /* not read if it is restricted */

	enum win_trigger trigger;
	enum dp_type dp_type; /* only read */
	win_trigger_capability can_arm;
	uint8_t can_operate;

	/* Each has the values of its type in asn1/win.asn, such as WinRedirectionReason_busy. */
	uint8_t redirection_reason;
	uint8_t access_denied;
	uint8_t authorization_denied;
	uint8_t deregistration_type;
	uint8_t system_access_type;
	uint8_t failure_type;
	uint8_t release_cause;

	enum win_action action;
	struct number route; /* the first destination in the TerminationList */
	bool has_arming;     /* only read: there is a TriggerAddressList, though it may be empty */
	struct win_arming arming;
	uint32_t scp_pc; /* where `arming` sends its triggers; only encoded */
	uint8_t scp_ssn;
};

/* Each takes a component's parameter set, which may be absent. Returns NULL, or what is wrong with it. */
const char *win_values_decode(struct win_values *values, struct asn1_bytes parameters);
const char *win_values_read(struct win_values *values, const WinGroup_t *set);

/* Into the arena. What the standard demands and the gateway has no use for (an ESN, the time) is made up. */
struct asn1_bytes win_argument_encode(enum win_operation operation, const struct win_values *values);
struct asn1_bytes win_result_encode(enum win_operation operation, const struct win_values *values);

/* The operation in which an MSC reports this trigger to an SCP. */
enum win_operation win_trigger_operation(enum win_trigger trigger);

/* MARKET-SWITCH-AREA-CELL, as far as it is known. */
void win_values_cell(char cell[EVENT_CELL_SIZE], const struct win_values *values);
