/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Every page that the daemon serves. The first row that matches wins. */
#include "gw/http/http.h"
#include "gw/metrics/pages.h"

const struct http_route http_routes[] = {
	{ "GET", "/healthz", health_page },
	{ "GET", "/metrics", metrics_page },

	{ 0 },
};
