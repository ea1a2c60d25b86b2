/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Every section of the `spirits` block, in the order in which they are checked and written. */
#include "gw/config/section.h"
#include "gw/store/part.h"

/* clang-format off */
const struct config_section *const config_sections[] = {
	&config_sources_section,
	&config_role_section,
	&config_subsystem_section,
	&config_numbering_section,
	&config_store_section,
	&config_mobiles_section,
	&config_hlr_section,
	&config_sip_listen_section,
	&config_sip_section,
	&config_security_section,
	&config_http_section,
	&config_icw_section,
	&config_icw_lists_section,
	&config_scp_link_section,
	&config_presence_section,
	&config_users_section,
	NULL,
};
/* clang-format on */
