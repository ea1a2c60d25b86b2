/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A line's presence document (RFC 3863), composed of what the network knows and what its owner has published. */
#pragma once

#include "sip/presence/topic.h"

#define NS_PIDF "urn:ietf:params:xml:ns:pidf"
#define NS_DATA_MODEL NS_PIDF ":data-model"
#define NS_RPID NS_PIDF ":rpid"
#define NS_CAPS NS_PIDF ":caps"
#define NS_3GPP_STATUS NS_PIDF ":3gppPresence-status"
#define NS_3GPP_TUPLE NS_PIDF ":3gppPresence-tuple"

/* By MEDIA_PIDF and its kin. */
extern const char *const pidf_media_types[];

xmlDoc *pidf_build(const struct sight *sight);
void pidf_stamp(xmlDoc *doc, uint32_t version, time_t changed);

/* pidf_diff.c: RFC 5262's pidf-diff from one of our documents to another, or its pidf-full if `old` is NULL. */
xmlDoc *pidf_diff(const xmlDoc *old, const xmlDoc *new, uint32_t version);
