/* SPDX-License-Identifier: GPL-3.0-or-later */
/* ANSI-41's operations and errors: their codes and names, and the parameters that each operation carries. */
#pragma once

#include "mapping/operation.h"
#include "mapping/win/codec/parameter.h"

#define WIN_FAMILY 9
/* The TCAP private operation code. */
#define WIN_CODE(operation) (WIN_FAMILY << 8 | (operation))

/* The specifiers that the code names. operation.c has them all. */
enum win_operation {
	WIN_NO_OPERATION = 0,
	WIN_OP_QUALIFICATION_REQUEST = 6,
	WIN_OP_QUALIFICATION_DIRECTIVE = 7,
	WIN_OP_REGISTRATION_NOTIFICATION = 13,
	WIN_OP_REGISTRATION_CANCELLATION = 14,
	WIN_OP_LOCATION_REQUEST = 15,
	WIN_OP_ROUTING_REQUEST = 16,
	WIN_OP_MS_INACTIVE = 22,
	WIN_OP_TRANSFER_TO_NUMBER_REQUEST = 23,
	WIN_OP_REDIRECTION_REQUEST = 24,
	WIN_OP_BULK_DEREGISTRATION = 34,
	WIN_OP_ORIGINATION_REQUEST = 47,
	WIN_OP_SERVICE_REQUEST = 63,
	WIN_OP_ANALYZED_INFORMATION = 64,
	WIN_OP_CONNECTION_FAILURE_REPORT = 65,
	WIN_OP_CONNECT_RESOURCE = 66,
	WIN_OP_DISCONNECT_RESOURCE = 67,
	WIN_OP_FACILITY_SELECTED_AND_AVAILABLE = 68,
	WIN_OP_MODIFY = 70,
	WIN_OP_RESET_TIMER = 71,
	WIN_OP_SEARCH = 72,
	WIN_OP_T_BUSY = 75,
	WIN_OP_T_NO_ANSWER = 76,
	WIN_OP_BULK_DISCONNECTION = 80,
	WIN_OP_CALL_CONTROL_DIRECTIVE = 81,
	WIN_OP_O_ANSWER = 82,
	WIN_OP_O_DISCONNECT = 83,
	WIN_OP_CALL_RECOVERY_REPORT = 84,
	WIN_OP_T_ANSWER = 85,
	WIN_OP_T_DISCONNECT = 86,
	WIN_OP_UNRELIABLE_CALL_DATA = 87,
	WIN_OP_O_CALLED_PARTY_BUSY = 88,
	WIN_OP_O_NO_ANSWER = 89,
	WIN_OP_QUALIFICATION_REQUEST_2 = 112,
	WIN_OPERATION_END,
};

enum win_error {
	WIN_ERROR_OPERATION_NOT_SUPPORTED = 134,
};

/* Each list ends with WIN_P(NOTHING), and may be NULL. A MIN in one stands for "MIN or IMSI". */
struct win_layout {
	const WinParameter_PR *essential; /* the mandatory parameters without which an argument means nothing */
	const WinParameter_PR *others;	  /* the rest of what we put in an argument */
	const WinParameter_PR *result;	  /* what we put in a result */
	bool no_result;			  /* it is never answered */
};

extern const struct operation win_operations[106];
extern const struct value_string win_error_names[];

/* `operation` is one of win_operations[], or NULL. */
static inline enum win_operation win_operation_of(const struct operation *operation)
{
	return operation ? operation->code & 0xff : WIN_NO_OPERATION;
}

const struct win_layout *win_operation_layout(enum win_operation operation);
/* Returns NULL, or which essential parameter is missing. */
const char *win_argument_check(enum win_operation operation, const WinGroup_t *argument);
