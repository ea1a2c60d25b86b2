/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Every event package and every service. */
#include "sip/service.h"
#include "sip/spirits/packages.h"

const struct package *const registered_packages[] = {
	&spirits_indps_package,
	&spirits_user_prof_package,
	NULL,
};

const struct service *const registered_services[] = {
	&spirits_service,
	NULL,
};
