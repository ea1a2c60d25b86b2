/* SPDX-License-Identifier: GPL-3.0-or-later */
/* An event as one JSON object. Written by hand: through a JSON library it would take longer than the decoding. */
#pragma once

#include "mapping/event.h"

#define EVENT_JSON_SIZE 2560

/* Returns the length. The text has no newline and no closing NUL, which both fit after it. */
size_t event_json(char buf[EVENT_JSON_SIZE], const struct event *event);
