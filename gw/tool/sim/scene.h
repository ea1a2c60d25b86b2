/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What a call is about at one moment. Plain data: the far end of a written capture gets a copy. */
#pragma once

#include "gw/tool/sim/script/plot.h"

#define SCENE_ID_SIZE 16

enum step_mode {
	STEP_SILENT, /* the point is not armed */
	STEP_NOTIFICATION,
	STEP_REQUEST,
};

struct scene {
	const struct sim_config *config;
	const struct plot *plot;
	uint64_t serial; /* from 1 */
	uint32_t id;	 /* differs from run to run */
	struct number line;
	const struct step *step;
	enum step_mode mode;
	unsigned int node; /* of the two MSCs or VLRs, the one that serves the mobile */
	unsigned int area;
};

struct parties {
	struct number calling;
	struct number called;
	struct number redirecting;
	bool withheld;
};

struct parties scene_parties(const struct scene *scene);
bool scene_is_first_step(const struct scene *scene);
/* The events of the script after its first. */
event_set scene_later_events(const struct scene *scene);
/* The mobile's MIN, or with a prefix its IMSI: the last ten digits of the line. Returns `id`. */
const char *scene_mobile_id(char id[SCENE_ID_SIZE], const struct scene *scene, const char *prefix);
