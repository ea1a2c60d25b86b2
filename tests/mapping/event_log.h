/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What happened since a test last looked, as one line of text. */
#pragma once

#include <stdio.h>
#include <string.h>

#include "mapping/event.h"
#include "tests/unit.h"

static char happened[1024];

#define note(...) snprintf(happened + strlen(happened), sizeof(happened) - strlen(happened), __VA_ARGS__)

#define assert_happened(text)                        \
	do {                                         \
		assert_string_equal(happened, text); \
		happened[0] = '\0';                  \
	} while (0)

static inline void note_event(const struct event *event)
{
	assert_string_equal(event->called.text, event->line.text);
	note("%s %s%s%s;", event_name(event->type), event->line.text, event->cell[0] ? " " : "", event->cell);
}
