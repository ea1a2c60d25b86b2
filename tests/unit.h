/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What every unit test includes: cmocka, and logging that is ready before main(). */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include <osmocom/core/application.h>
#include <osmocom/core/utils.h>

#include "gw/log.h"

#define TEST(name) static void name(__attribute__((unused)) void **state)

__attribute__((constructor)) static void unit_init_logging(void)
{
	osmo_init_logging2(NULL, &gw_log_info);
}
