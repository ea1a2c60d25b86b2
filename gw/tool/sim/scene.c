/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/sim/scene.h"

#include <ctype.h>
#include <string.h>

#include "gw/tool/sim/sim.h"

#define FORWARDED_TO "4155550177"

struct parties scene_parties(const struct scene *scene)
{
	const struct step *first = scene->plot->script.steps;
	struct parties parties = { scene->config->other, scene->line, .withheld = first->flags & STEP_WITHHELD };

	if (first->flags & STEP_FORWARDED) {
		parties.called = (struct number){ FORWARDED_TO };
		parties.redirecting = scene->line;
	} else if (event_in(first->event, EVENTS_ORIGINATING)) {
		parties.calling = scene->line;
		parties.called = scene->config->other;
	}
	return parties;
}

bool scene_is_first_step(const struct scene *scene)
{
	return scene->step == scene->plot->script.steps;
}

event_set scene_later_events(const struct scene *scene)
{
	const struct script *script = &scene->plot->script;
	event_set events = 0;

	for (size_t i = 1; i < script->count; i++)
		events |= EVENT_BIT(script->steps[i].event);
	return events;
}

const char *scene_mobile_id(char id[SCENE_ID_SIZE], const struct scene *scene, const char *prefix)
{
	char *first = stpcpy(id, prefix), *digit = stpcpy(first, "0000000000");

	for (size_t i = strlen(scene->line.text); i-- && digit > first;)
		if (isdigit((unsigned char)scene->line.text[i]))
			*--digit = scene->line.text[i];
	return id;
}
