/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/log.h"

#include <osmocom/core/utils.h>

#include "mapping/log.h"
#include "sip/log.h"
#include "tcap/log.h"

#define CATEGORY(id, text) [id] = { .name = #id, .description = (text), .enabled = 1, .loglevel = LOGL_NOTICE }

static const struct log_info_cat categories[] = {
	CATEGORY(DSS7, "Captures, links, SCCP and TCAP"),
	CATEGORY(DMAPPING, "Operations, calls and mobiles"),
	CATEGORY(DSIP, "The SIP notifier"),
	CATEGORY(DAUDIT, "Who subscribed to what, and each refusal"),
	CATEGORY(DGW, "The daemon and its store"),
};

const struct log_info gw_log_info = {
	.cat = categories,
	.num_cat = ARRAY_SIZE(categories),
};
