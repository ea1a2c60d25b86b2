/* SPDX-License-Identifier: GPL-3.0-or-later */
/* This folder's log category. gw/log.c lists them all. */
#pragma once

#include <osmocom/core/logging.h>

enum {
	DSS7 = 0,
};
