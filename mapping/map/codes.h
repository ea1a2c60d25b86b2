/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The operations, errors and application contexts of TS 29.002 that we act on. */
#pragma once

#include "tcap/message.h"

#define MAP_SSN_HLR 6
#define MAP_SSN_VLR 7
#define MAP_SSN_SCF 147
#define MAP_SSN_SGSN 149

enum map_operation {
	MAP_UPDATE_LOCATION = 2,
	MAP_CANCEL_LOCATION = 3,
	MAP_INSERT_SUBSCRIBER_DATA = 7,
	MAP_DELETE_SUBSCRIBER_DATA = 8,
	MAP_UPDATE_GPRS_LOCATION = 23,
	MAP_RESTORE_DATA = 57,
	MAP_ANY_TIME_SUBSCRIPTION_INTERROGATION = 62,
	MAP_ANY_TIME_MODIFICATION = 65,
	MAP_PURGE_MS = 67,
	MAP_PROVIDE_SUBSCRIBER_INFO = 70,
	MAP_ANY_TIME_INTERROGATION = 71,
	MAP_NOTE_MM_EVENT = 89,
};

enum map_error {
	MAP_UNKNOWN_SUBSCRIBER = 1,
	MAP_ROAMING_NOT_ALLOWED = 8,
	MAP_SYSTEM_FAILURE = 34,
	MAP_ATSI_NOT_ALLOWED = 60,
	MAP_ATM_NOT_ALLOWED = 61,
};

enum map_context {
	MAP_NETWORK_LOC_UP = 1,
	MAP_LOCATION_CANCELLATION = 2,
	MAP_SUBSCRIBER_DATA_MNGT = 16,
	MAP_MS_PURGING = 27,
	MAP_MM_EVENT_REPORTING = 42,
	MAP_ANY_TIME_INFO_HANDLING = 43,
};

/* 0.4.0.0.1.0.context.version */
#define MAP_CONTEXT(context, version) ((struct tcap_oid)TCAP_OID(4, 0, 0, 1, 0, (context), (version)))

/* MM-Code counts LUSV, LUDV, REG, UNREGMS and UNREGNTWK from 0, in the order of enum event_type. */
#define MAP_MM_CODES 5
