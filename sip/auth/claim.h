/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a request says about itself, as far as authentication must read it. */
#pragma once

#include "sip/auth/auth.h"

/* Whether a digest's `uri` names what the request asks for. */
bool claim_uri_matches(const struct auth_request *request, const char *uri, const char *realm);

/* Whether the sender's stack is one that gives up on a 401 as soon as one of its challenges is not MD5. */
bool claim_only_md5(const sip_t *sip);

/* The first user whom P-Asserted-Identity names. Whether the peer is trusted is for the caller to judge. */
const struct user *claim_asserted_user(const struct auth_request *request, const struct auth_settings *settings);
/* The first user whom the connection's verified certificate names. */
const struct user *claim_certified_user(const struct auth_request *request, const struct auth_settings *settings);
