/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The notifier's settings: plain data that can be copied. */
#pragma once

#include <stddef.h>

#include "mapping/number.h"
#include "sip/stack/address.h"

#define SIP_MAX_LISTENERS 16

#define SIP_DEFAULT_T1_MS 500
#define SIP_DEFAULT_MIN_EXPIRES 2
#define SIP_DEFAULT_MAX_EXPIRES 86400
#define SIP_DEFAULT_DISPOSITION_TIMEOUT_MS 2000
#define SIP_DEFAULT_LOCATION_INTERVAL 15
#define SIP_DEFAULT_MESSAGE_SIZE 65535
#define SIP_DEFAULT_CONNECTIONS 10000
#define SIP_DEFAULT_EVENTS 1000
#define SIP_DEFAULT_USER_SUBSCRIPTIONS 2000000
#define SIP_DEFAULT_SUBSCRIPTIONS 4000000
#define SIP_DEFAULT_BACKLOG 50000

struct sip_listen {
	enum sip_transport transport;
	struct sip_address address;
	/* What Via and Contact say instead of the address and port. Empty and 0 for the listener's own. */
	char advertised_host[SIP_HOST_SIZE];
	uint16_t advertised_port;
};

struct sip_config {
	/* These two need a restart. */
	struct sip_listen listen[SIP_MAX_LISTENERS];
	size_t listen_count;
	char resolv_conf[SIP_HOST_SIZE]; /* empty for the system's */

	char outbound_proxy[SIP_HOST_SIZE]; /* a SIP URI, or empty */
	unsigned int t1_ms;		    /* RFC 3261's T1; a transaction times out after 64 of them */
	bool accept_with_202;		    /* for a pending subscription */
	unsigned int min_expires;	    /* seconds */
	unsigned int max_expires;
	unsigned int disposition_timeout_ms;
	unsigned int location_interval; /* RFC 3910's Tn, in seconds */

	unsigned int max_message_size;
	unsigned int max_connections;
	unsigned int max_events; /* in one SUBSCRIBE */
	unsigned int max_user_subscriptions;
	unsigned int max_subscriptions;
	unsigned int max_backlog; /* events that wait for one subscriber */
};

extern const struct sip_config sip_config_defaults;
