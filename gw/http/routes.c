/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Every page that the daemon serves. The first row that matches wins. */
#include "gw/http/http.h"
#include "gw/metrics/pages.h"
#include "gw/web/web.h"

const struct http_route http_routes[] = {
	{ "GET", "/healthz", health_page },
	{ "GET", "/metrics", metrics_page },

	{ "GET", "/", web_asset },
	{ "GET", "/page/*", web_asset },
	{ "POST", "/api/login", web_login },
	{ "POST", "/api/logout", web_logout },
	{ "GET", "/api/account", web_account },
	{ "GET", "/api/events", web_events },
	{ "POST", "/api/decide", web_decide },
	{ "POST", "/api/settings", web_settings },
	{ "POST", "/api/clear-log", web_clear_log },

	{ 0 },
};
