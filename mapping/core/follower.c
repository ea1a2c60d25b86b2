/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The calls on which points can be armed, by line, so that a new subscription reaches a call in progress. */

#include "mapping/core/core.h"

/* Re-arming every call at once would hold up new ones. */
#define REARMS_PER_TICK 1000

void followers_init(struct mapper *mapper)
{
	/* Only an index: the table of dialogues bounds it. */
	table_init(&mapper->followers.by_line, mapper, &(struct table_config){ .limit = SIZE_MAX });
	INIT_LLIST_HEAD(&mapper->followers.stale);
}

struct event_wants mapper_wants(struct mapper *mapper, const struct number *line)
{
	struct event_wants wants = { 0 };

	if (mapper->config.role == ROLE_SCF && !mapper->shutting_down && mapper->hooks.wants && number_known(line))
		mapper->hooks.wants(mapper->hooks.priv, line, &wants);
	return wants;
}

static void follower_freshen(struct follower *follower)
{
	if (follower->is_stale)
		llist_del(&follower->stale);
	follower->is_stale = false;
}

static void follower_outdate(struct followers *followers, struct follower *follower)
{
	if (!follower->is_stale)
		llist_add_tail(&follower->stale, &followers->stale);
	follower->is_stale = true;
}

void mapper_unfollow(struct mapper *mapper, struct follower *follower)
{
	table_del(&mapper->followers.by_line, &follower->entry);
	follower_freshen(follower);
}

void mapper_follow(struct mapper *mapper, struct follower *follower, const struct number *line)
{
	table_del(&mapper->followers.by_line, &follower->entry);
	table_add(&mapper->followers.by_line, &follower->entry, mapper_line_hash(mapper, line, 0), mapper->now);
}

void mapper_wants_changed(struct mapper *mapper, const struct number *line)
{
	struct followers *followers = &mapper->followers;
	struct follower *follower;
	uint64_t hash;

	if (!followers->by_line.count)
		return;
	if (!line) {
		followers->all_stale = true;
		return;
	}
	/* The hash stands for the line: a collision costs only a needless look at a call. */
	hash = mapper_line_hash(mapper, line, 0);
	table_for_each_possible(&followers->by_line, follower, entry, hash)
		if (follower->entry.hash == hash)
			follower_outdate(followers, follower);
}

void followers_rearm(struct mapper *mapper)
{
	struct followers *followers = &mapper->followers;
	struct follower *follower;

	if (followers->all_stale && llist_empty(&followers->stale)) {
		followers->all_stale = false;
		table_for_each(&followers->by_line, follower, entry)
			follower_outdate(followers, follower);
	}
	for (int left = REARMS_PER_TICK; left && !llist_empty(&followers->stale); left--) {
		follower = llist_first_entry(&followers->stale, struct follower, stale);
		follower_freshen(follower);
		follower->rearm(follower);
	}
}
