/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What monitoring asks for. */
#pragma once

#include "gw/http/http.h"

/* 200, or 503 with a line for each fault. */
void health_page(struct http_request *request);

/* Prometheus's text format. */
void metrics_page(struct http_request *request);
