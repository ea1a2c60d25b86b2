/* SPDX-License-Identifier: GPL-3.0-or-later */
/* `show subscriptions` and `subscription end`. */
#include <inttypes.h>
#include <stdlib.h>

#include "gw/console/command.h"
#include "sip/notifier.h"

#define SHOW "Show running system information\nSubscriptions, oldest first\n"
#define LINE "Those that watch a line\nIts number\n"
#define USER "Those of a user\nThe user's name\n"
#define PAGE "A later page\nIts number\n"

static void print_subscription(void *priv, const struct subscription_info *info)
{
	const struct console_call *call = priv;

	console_print(call->vty, "%" PRId64 ": %s, %s, user %s, expires in %u s, %zu waiting", info->id, info->package,
		      info->state, info->user, info->expires_in, info->backlog);
	console_print(call->vty, "  watches %s", info->watches);
	console_print(call->vty, "  contact %s, from %s, Call-ID %s", info->contact, info->source, info->call_id);
}

static const char *list(struct console_call *call, const struct number *line, const char *user)
{
	size_t page = console_page(call, line || user ? 1 : 0);
	const struct subscription_query query = { line, user, (page - 1) * CONSOLE_PAGE, CONSOLE_PAGE };

	console_print_total(call, notifier_list(call->gateway->notifier, &query, print_subscription, call), page,
			    "subscription");
	return NULL;
}

static const char *show_all(struct console_call *call)
{
	return list(call, NULL, NULL);
}

static const char *show_by_line(struct console_call *call)
{
	struct number line;
	const char *cause = console_number(call, 1, &line);

	return cause ? cause : list(call, &line, NULL);
}

static const char *show_by_user(struct console_call *call)
{
	return list(call, NULL, call->argv[0]);
}

static const char *end_subscription(struct console_call *call)
{
	char *rest;
	int64_t id = strtoll(call->argv[0], &rest, 10);

	if (*rest || !notifier_end_subscription(call->gateway->notifier, id))
		return "there is no such subscription";
	console_print(call->vty, "Ended subscription %" PRId64, id);
	return NULL;
}

const struct console_command console_subscription_commands[] = {
	{ "show subscriptions", SHOW, show_all, false },
	{ "show subscriptions page <1-1000000>", SHOW PAGE, show_all, false },
	{ "show subscriptions line NUMBER", SHOW LINE, show_by_line, false },
	{ "show subscriptions line NUMBER page <1-1000000>", SHOW LINE PAGE, show_by_line, false },
	{ "show subscriptions user NAME", SHOW USER, show_by_user, false },
	{ "show subscriptions user NAME page <1-1000000>", SHOW USER PAGE, show_by_user, false },
	{ "subscription end ID", "Act on a subscription\nEnd it, and tell its subscriber\nAs shown\n", end_subscription,
	  true },
	{ 0 },
};
