/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/counters.h"

#include <talloc.h>

#include <osmocom/core/utils.h>

static int counters_unlist(struct rate_ctr_group *group)
{
	llist_del(&group->list);
	return 0;
}

struct rate_ctr_group *counters_create_at(void *owner, const struct rate_ctr_group_desc *desc, unsigned int index)
{
	struct rate_ctr_group *group = rate_ctr_group_alloc(owner, desc, index);

	OSMO_ASSERT(group);
	talloc_set_destructor(group, counters_unlist);
	return group;
}

struct rate_ctr_group *counters_create(void *owner, const struct rate_ctr_group_desc *desc)
{
	unsigned int index = 0;

	while (rate_ctr_get_group_by_name_idx(desc->group_name_prefix, index))
		index++;
	return counters_create_at(owner, desc, index);
}

static int gauges_unlist(struct osmo_stat_item_group *group)
{
	llist_del(&group->list);
	return 0;
}

struct osmo_stat_item_group *gauges_create(void *owner, const struct osmo_stat_item_group_desc *desc)
{
	struct osmo_stat_item_group *group;
	unsigned int index = 0;

	while (osmo_stat_item_get_group_by_name_idx(desc->group_name_prefix, index))
		index++;
	group = osmo_stat_item_group_alloc(owner, desc, index);
	OSMO_ASSERT(group);
	talloc_set_destructor(group, gauges_unlist);
	return group;
}
