/* SPDX-License-Identifier: GPL-3.0-or-later */
/* How a protocol plays a call: the switch's side, and for written captures the far end's. */
#pragma once

#include "gw/tool/sim/call.h"

struct repertoire {
	event_set first; /* the events that can begin a script */
	event_set later;
};

/* Each may use the arena. */
struct player {
	enum tcap_variant variant;
	struct repertoire (*repertoire)(const struct dialect *dialect);
	/* Reports scene.step. It may change scene.mode, where the protocol has no choice. */
	void (*signal)(struct call *call);
	/* Takes an invoke or a result. */
	void (*receive)(struct call *call, const struct tcap_component *component);
	/* Answers as an SCP or HLR would that wants to hear the whole script. */
	void (*answer)(const struct scene *scene, const struct tcap_indication *ind);

	/* For protocols that carry calls. */
	enum step_mode (*armed)(const struct call *call, const struct step *step);
	/* The caller of a held call hangs up, and no point is armed for that. */
	void (*abandon)(struct call *call);
};

extern const struct player inap_player; /* and CAP */
extern const struct player win_player;
extern const struct player map_scf_player;
extern const struct player map_hlr_player;
