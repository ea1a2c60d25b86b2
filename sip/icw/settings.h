/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the configuration says about call waiting. Plain data; numbers are as written. */
#pragma once

#include "mapping/event.h"
#include "sip/icw/choice.h"
#include "sip/stack/address.h"

#define ICW_DEFAULT_ANSWER_TIMEOUT 20
#define ICW_DEFAULT_CONNECT_DELAY_MS 3000
#define ICW_DEFAULT_VOIP_TIMEOUT (4 * 3600)
#define ICW_DEFAULT_MAX_WAITING 64
#define ICW_DEFAULT_LOG_DAYS 30
#define ICW_DEFAULT_LOG_CALLS 100

/* A port of a media gateway: a call that is routed to `number` comes out as RTP at `rtp`. */
struct media_port {
	struct number number;
	struct sip_address rtp;
};

struct icw_announcement {
	const char *name;
	struct number number;
};

struct icw_pattern {
	struct number number;
	bool is_prefix;
};

/* A static trigger (RFC 3910, 5.4): the event on these lines is put to `uri`, whether or not they are online. */
struct icw_trigger {
	enum event_type event;
	struct icw_pattern lines;
	const char *uri;
	const char *user; /* whose routes, credentials and S/MIME apply; may be NULL */
};

struct icw_settings {
	unsigned int answer_timeout; /* seconds */
	unsigned int connect_delay_ms;
	unsigned int voip_timeout; /* seconds */
	unsigned int max_waiting;  /* on one line */
	unsigned int log_days;
	unsigned int log_calls; /* of one line */
	bool at_attempt;	/* ask at TAA too */
	bool require_priming;
	enum treatment default_treatment;
	struct number voicemail;
	struct number activation_prefix;

	struct icw_announcement *announcements;
	size_t announcement_count;
	struct media_port *ports;
	size_t port_count;
	struct icw_pattern *access_numbers;
	size_t access_number_count;
	struct icw_trigger *triggers;
	size_t trigger_count;
	const char **sdp_only_users; /* "*" is all */
	size_t sdp_only_user_count;
};
