/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Invokes that wait for their results. */
#include <talloc.h>

#include "mapping/win/internal.h"

/* A result may leave its id out: it then answers the last invoke. */
static struct win_query *query_find(struct win_query *query, enum tcap_side from, const struct tcap_component *answer)
{
	while (query && (query->from != from || (answer->has_id && query->invoke_id != answer->id)))
		query = query->next;
	return query;
}

/* The oldest of a full list, taken out of it. One on which a call is held stays. */
static struct win_query *query_recycle(struct win_query **link)
{
	struct win_query **oldest = NULL;
	struct win_query *query;
	size_t count = 0;

	for (; *link; link = &(*link)->next, count++) {
		if (!(*link)->request)
			oldest = link;
	}
	if (count < TCAP_INVOKES_KEPT || !oldest)
		return NULL;
	query = *oldest;
	*oldest = query->next;
	return query;
}

struct win_query *win_query_note(const struct win_component *invoke)
{
	struct tcap_dialogue *dialogue = invoke->msg->ind->dialogue;
	struct win_query *list = dialogue->user;
	struct win_query *query = query_recycle(&list);

	if (!query)
		query = talloc(dialogue, struct win_query);
	OSMO_ASSERT(query);
	*query = (struct win_query){
		.next = list,
		.operation = invoke->operation,
		.invoke_id = invoke->tcap->id,
		.from = invoke->msg->ind->from,
		.id = invoke->values.id,
	};
	dialogue->user = query;
	return query;
}

struct win_query *win_query_find(const struct win_component *answer)
{
	const struct tcap_indication *ind = answer->msg->ind;
	struct win_query *query = query_find(ind->dialogue->user, tcap_other_side(ind->from), answer->tcap);

	return query && query->operation == answer->operation ? query : NULL;
}
