/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A line's calls as the dialogs of RFC 4235. Every document has full state. */
#pragma once

#include "sip/presence/topic.h"

#define NS_DIALOG_INFO "urn:ietf:params:xml:ns:dialog-info"

extern const char *const dialog_info_media_types[];

xmlDoc *dialog_info_build(const struct sight *sight);
void dialog_info_stamp(xmlDoc *doc, uint32_t version, time_t changed);
void dialog_info_complete(xmlDoc *doc, const xmlDoc *last);
