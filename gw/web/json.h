/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Call waiting's values as the page reads and writes them. The keys are released. */
#pragma once

#include <jansson.h>

#include "sip/auth/user.h"
#include "sip/icw/icw.h"

#define PAGE_LINES_MOST 16

/* The user's lines, and what can be chosen. */
json_t *json_of_account(const struct user *user, const struct icw_settings *settings);
/* All that the page shows of a line. `written` is how the page named it. */
json_t *json_of_line(struct icw *icw, const struct number *line, const char *written);

/* Who is choosing, and for which line. */
struct chooser {
	const struct icw_settings *settings;
	const struct user *user;
	struct number line;
};

/* Each returns NULL, or why it cannot be read or is not allowed. The rules belong to `ctx`. */
const char *json_to_choice(struct choice *choice, const json_t *object, const struct chooser *chooser);
const char *json_to_preferences(void *ctx, struct icw_preferences *preferences, const json_t *object,
				const struct chooser *chooser);

/* A member that is a string, or NULL. */
static inline const char *json_text(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key));
}
