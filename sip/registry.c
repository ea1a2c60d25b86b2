/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Every event package and every service. */
#include "sip/icw/icw.h"
#include "sip/presence/presence.h"
#include "sip/service.h"
#include "sip/spirits/packages.h"

/* clang-format off */
const struct package *const registered_packages[] = {
	&spirits_indps_package,
	&spirits_user_prof_package,
	&presence_list_package,
	&presence_package,
	&presence_winfo_package,
	&dialog_list_package,
	&dialog_package,
	&dialog_winfo_package,
	NULL,
};

const struct service *const registered_services[] = {
	&spirits_service,
	&presence_service,
	&icw_service,
	NULL,
};
/* clang-format on */
