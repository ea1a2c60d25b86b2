/* SPDX-License-Identifier: GPL-3.0-or-later */
/* An HLR that keeps each subscriber's M-CSI, and lets the gateway ask for it and switch it. */
#pragma once

#include "gw/tool/sim/sim.h"

struct number_pattern {
	struct number number;
	bool is_prefix; /* an empty one covers every number; an empty number covers none */
};

struct hlr_config {
	struct number_pattern unknown; /* the subscribers that it refuses */
	struct number_pattern active;  /* those whose M-CSI is on at the start */
};

/* A child of the sim. Where that has plots, a number plays one whenever its M-CSI is switched on. */
struct hlr *hlr_create(struct sim *sim, const struct hlr_config *config);
void hlr_receive(struct hlr *hlr, const struct tcap_indication *ind);
