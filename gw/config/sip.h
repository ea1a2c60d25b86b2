/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The `sip` lines, apart from those about security. */
#pragma once

#include "sip/config.h"

/* The check copies these into struct sip_config. */
struct config_sip_written {
	const char *outbound_proxy;
	const char *resolv_conf;
};

extern const struct config_section config_sip_listen_section;
extern const struct config_section config_sip_section;
