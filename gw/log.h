/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Logging for the programs and the tests. */
#pragma once

#include <osmocom/core/logging.h>

enum {
	DGW = 4,
};

extern const struct log_info gw_log_info;
