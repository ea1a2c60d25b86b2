/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the protocols tell the mapper's user: events, ends of calls, and problems. */
#include <stdio.h>

#include "mapping/core/core.h"

void mapper_report(struct mapper *mapper, const struct ss7_stamp *stamp, const char *operation, const char *why)
{
	char text[256];

	if (!mapper->hooks.problem)
		return;
	snprintf(text, sizeof(text), "%s%s%s", operation ? operation : "", operation ? ": " : "", why);
	mapper->hooks.problem(mapper->hooks.priv, stamp, text);
}

void mapper_problem(struct mapper *mapper, const struct mapper_msg *msg, const char *operation, const char *why)
{
	mapper_count(mapper, MAPPER_CTR_UNDECODABLE);
	mapper_report(mapper, &msg->ind->unit->stamp, operation, why);
}

void mapper_orphan(struct mapper *mapper, const struct mapper_msg *msg, const char *operation)
{
	mapper_count(mapper, MAPPER_CTR_ORPHAN);
	mapper_report(mapper, &msg->ind->unit->stamp, operation, "its dialogue was never seen, so its line is unknown");
}

uint64_t mapper_new_call(struct mapper *mapper)
{
	return mapper->next_call++;
}

struct verdict mapper_emit(struct mapper *mapper, const struct event *event)
{
	mapper_count(mapper, MAPPER_CTR_EVENTS);
	return mapper->hooks.event(mapper->hooks.priv, event);
}

bool mapper_prepare(struct mapper *mapper, const struct mapper_msg *msg, struct event *event)
{
	const struct ss7_stamp *stamp = &msg->ind->unit->stamp;

	event->protocol = msg->protocol;
	event->time = stamp->time;
	event->frame = stamp->frame;
	event->hold = 0;
	if (msg->ind->repeat || event->type == EVENT_NONE)
		return false;
	if (number_known(&event->line))
		return true;
	mapper_count(mapper, MAPPER_CTR_NO_LINE);
	mapper_report(mapper, stamp, event->operation, "the network gave no number for the event's line");
	return false;
}

void mapper_notify(struct mapper *mapper, const struct mapper_msg *msg, struct event *event)
{
	if (mapper_prepare(mapper, msg, event))
		mapper_emit(mapper, event);
}

void mapper_end_call(struct mapper *mapper, uint64_t call, const struct number *line)
{
	if (mapper->hooks.call_end && number_known(line))
		mapper->hooks.call_end(mapper->hooks.priv, &(struct call_end){ call, *line });
}
