/* SPDX-License-Identifier: GPL-3.0-or-later */
/* This folder's log categories. gw/log.c lists them all. */
#pragma once

#include <osmocom/core/logging.h>

enum {
	DSIP = 2,
	DAUDIT = 3,
};
