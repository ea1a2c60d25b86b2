/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The two event packages of RFC 3910, and the service that holds their counters and their share of memory. */
#pragma once

#include "sip/subscription/package.h"

extern const struct package spirits_indps_package;
extern const struct package spirits_user_prof_package;
extern const struct service spirits_service;
