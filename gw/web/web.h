/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The call-waiting page, and the requests that it makes (docs/call-waiting.md). */
#pragma once

#include "gw/http/http.h"

extern const struct gateway_part web_part;

void web_asset(struct http_request *request);
void web_login(struct http_request *request);
void web_logout(struct http_request *request);
void web_account(struct http_request *request);
void web_events(struct http_request *request);
void web_decide(struct http_request *request);
void web_settings(struct http_request *request);
void web_clear_log(struct http_request *request);
