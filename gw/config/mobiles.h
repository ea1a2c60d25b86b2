/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The lines about mobiles: `directory`, `max-mobiles` and `hlr`. */
#pragma once

#include "mapping/number.h"

struct config_mobiles {
	const char *directory;
	unsigned int limit;
};

struct config_hlr {
	const char *point_code; /* NULL if there is no HLR */
	const char *global_title;
	const char *scf_address;
	unsigned int subsystem;
	unsigned int timeout_s;
	bool interrogate;
	/* What the texts come to */
	struct number title; /* empty if there is none, or it is each subscriber's number */
	struct number scf;
};

extern const struct config_section config_mobiles_section;
extern const struct config_section config_hlr_section;
