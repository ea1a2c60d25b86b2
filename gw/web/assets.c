/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The page's files, which are built into the program. */
#include <string.h>

#include <osmocom/core/utils.h>

#include "gw/web/exchange.h"

static const unsigned char index_html[] = {
#include "gw/web/page/index.html.inc"
};

static const unsigned char app_css[] = {
#include "gw/web/page/app.css.inc"
};

static const unsigned char app_js[] = {
#include "gw/web/page/app.js.inc"
};

static const unsigned char icon_svg[] = {
#include "gw/web/page/icon.svg.inc"
};

static const struct {
	const char *path;
	const char *type;
	const unsigned char *data;
	size_t len;
} assets[] = {
	{ "/", "text/html; charset=utf-8", index_html, sizeof(index_html) },
	{ "/page/app.css", "text/css; charset=utf-8", app_css, sizeof(app_css) },
	{ "/page/app.js", "text/javascript; charset=utf-8", app_js, sizeof(app_js) },
	{ "/page/icon.svg", "image/svg+xml", icon_svg, sizeof(icon_svg) },
};

void web_asset(struct http_request *request)
{
	if (!web_begin(request))
		return;
	for (size_t i = 0; i < ARRAY_SIZE(assets); i++) {
		if (strcmp(request->path, assets[i].path) == 0) {
			http_reply(request, 200, assets[i].type, assets[i].data, assets[i].len);
			return;
		}
	}
	web_refuse(request, 404, "there is no such page");
}
