/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What sofia's URIs lack: checking, comparing as RFC 3261 does, and a safe way to a parameter. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include <sofia-sip/url.h>

#include "mapping/number.h"

/* Whether it can stand between angle brackets. Sofia's parser checks nothing before a URI's first escape. */
bool url_fits_brackets(const url_t *url);
/* Whether it is a sip: or sips: URI that we could send to, and write in a request line. */
bool url_is_reachable(const url_t *url);
/* RFC 3261, 19.1.4, without regard to their headers parts. */
bool url_equal(const url_t *a, const url_t *b);
/* Copies a parameter's value out of `params`, which may be NULL. False if it is absent or does not fit.
 * Sofia's url_param() reads past the end where the last parameter's name only starts with `name`. */
bool url_param_copy(char *buf, size_t size, const char *params, const char *name);
/* The line that a sip:, sips:, pres: or tel: URI names, as written. False if its user part is no number. */
bool line_from_url(struct number *line, const url_t *url);
