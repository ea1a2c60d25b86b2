/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The triggers that a mobile's profile arms: all that tells a later report's detection point type. */
#include <talloc.h>

#include "mapping/win/internal.h"

#define PROFILE_LIMIT 1000000

struct profile {
	struct table_entry entry;
	mobile_key mobile;
	struct win_arming arming;
};

static uint64_t profile_hash(mobile_key mobile)
{
	return table_hash(&mobile, sizeof(mobile), 0);
}

static struct profile *profile_find(struct win *win, mobile_key mobile)
{
	uint64_t hash = profile_hash(mobile);
	struct profile *profile;

	table_for_each_possible(&win->profiles, profile, entry, hash) {
		if (profile->mobile == mobile)
			return profile;
	}
	return NULL;
}

static void profile_lost(void *priv, struct table_entry *entry, enum table_loss why)
{
	struct win *win = priv;

	if (why == TABLE_FULL)
		rate_ctr_inc2(win->legs->counters, WIN_CTR_PROFILES_FULL);
	talloc_free(container_of(entry, struct profile, entry));
}

void win_profiles_init(struct win *win)
{
	table_init(&win->profiles, win, &(struct table_config){ PROFILE_LIMIT, MOBILITY_LIFETIME, profile_lost, win });
}

void win_profile_set(struct win *win, mobile_key mobile, const struct win_arming *arming)
{
	struct profile *profile = profile_find(win, mobile);

	if (!mobile)
		return;
	if (profile) {
		table_touch(&win->profiles, &profile->entry, mapper_now(win->mapper));
	} else {
		profile = talloc_zero(win, struct profile);
		OSMO_ASSERT(profile);
		profile->mobile = mobile;
		table_add(&win->profiles, &profile->entry, profile_hash(mobile), mapper_now(win->mapper));
	}
	profile->arming = *arming;
}

enum dp_type win_profile_dp_type(struct win *win, mobile_key mobile, enum win_trigger trigger)
{
	const struct profile *profile = profile_find(win, mobile);

	return profile ? profile->arming.dp_type[trigger] : DP_UNKNOWN;
}
