/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tcap/counters.h"

#include <talloc.h>

#include <osmocom/core/utils.h>

static int counters_unlist(struct rate_ctr_group *group)
{
	llist_del(&group->list);
	return 0;
}

struct rate_ctr_group *counters_create(void *owner, const struct rate_ctr_group_desc *desc)
{
	struct rate_ctr_group *group;
	unsigned int index = 0;

	while (rate_ctr_get_group_by_name_idx(desc->group_name_prefix, index))
		index++;
	group = rate_ctr_group_alloc(owner, desc, index);
	OSMO_ASSERT(group);
	talloc_set_destructor(group, counters_unlist);
	return group;
}
