/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "sip/config.h"

const struct sip_config sip_config_defaults = {
	.t1_ms = 500,
	.min_expires = 1,
	.max_expires = 86400,
	.disposition_timeout_ms = 2000,
	.location_interval = 15,
	.max_message_size = 65535,
	.max_connections = 10000,
	.max_events = 1000,
	.max_user_subscriptions = 1000000,
	.max_subscriptions = 2000000,
	.max_backlog = 50000,
};
