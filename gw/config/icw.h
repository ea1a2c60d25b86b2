/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `icw` and `scp-link` lines. */
#pragma once

#include "sip/icw/settings.h"

struct config_scp_link {
	struct sip_address listen; /* its port is 0 where there is no link */
	unsigned int server_id;
	struct sip_address *peers; /* a port of 0 is any */
	size_t peer_count;
};

struct config;

bool config_trigger_names(const struct config *config, const char *user);

extern const struct config_section config_icw_section;
extern const struct config_section config_icw_lists_section;
extern const struct config_section config_scp_link_section;
