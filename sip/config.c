/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/config.h"

const struct sip_config sip_config_defaults = {
	.t1_ms = SIP_DEFAULT_T1_MS,
	.min_expires = SIP_DEFAULT_MIN_EXPIRES,
	.max_expires = SIP_DEFAULT_MAX_EXPIRES,
	.disposition_timeout_ms = SIP_DEFAULT_DISPOSITION_TIMEOUT_MS,
	.location_interval = SIP_DEFAULT_LOCATION_INTERVAL,
	.max_message_size = SIP_DEFAULT_MESSAGE_SIZE,
	.max_connections = SIP_DEFAULT_CONNECTIONS,
	.max_events = SIP_DEFAULT_EVENTS,
	.max_user_subscriptions = SIP_DEFAULT_USER_SUBSCRIPTIONS,
	.max_subscriptions = SIP_DEFAULT_SUBSCRIPTIONS,
	.max_backlog = SIP_DEFAULT_BACKLOG,
};
