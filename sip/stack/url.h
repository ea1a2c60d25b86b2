/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What sofia's URIs lack: checking, comparing as RFC 3261 does, and a safe way to a parameter. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include <sofia-sip/url.h>

#include "mapping/number.h"

/* Whether it is a sip: or sips: URI that we could send to. */
bool url_is_reachable(const url_t *url);
/* The line that a sip:, sips:, pres: or tel: URI names, as written. False if its user part is no number. */
bool line_from_url(struct number *line, const url_t *url);
