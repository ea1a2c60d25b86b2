/* SPDX-License-Identifier: GPL-3.0-or-later */
/* asn1c's SEQUENCE fails at a member that it does not know, or silently drops all that follow it. Most types escape by
 * being read as a SET, but not those whose members are told apart by their order. */
#pragma once

#include <asn_application.h>

/* From now on this SEQUENCE type, where it bears its own tag, decodes as if its unknown members were not there. */
void ordered_type_skip_unknown(asn_TYPE_descriptor_t *type);
