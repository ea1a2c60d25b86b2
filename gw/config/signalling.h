/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The lines that say where signalling comes from and how to read it: `source`, `role`, `subsystem` and `numbering`. */
#pragma once

#include "mapping/event.h"

#define SUBSYSTEM_COUNT 256

enum source_kind {
	SOURCE_CAPTURE,
	SOURCE_SIGTRAN,
	SOURCE_INTERFACE,
	SOURCE_KIND_END,
};

struct config_source {
	enum source_kind kind;
	const char *name;   /* a capture's path or "-", a cs7 instance's number, or an interface */
	const char *filter; /* of an interface; may be NULL */
	unsigned int line;
};

struct config_subsystem {
	enum event_protocol protocol; /* PROTOCOL_NONE keeps the default */
	enum event_type initial_dp;   /* for an InitialDP that names no event; EVENT_NONE keeps the default */
};

struct config_signalling {
	struct config_source *sources;
	size_t source_count;
	bool scf;
	unsigned int no_answer_s;
	unsigned int activity_test_s;
	struct config_subsystem subsystems[SUBSYSTEM_COUNT];
	/* As written; NULL where there is no line. */
	const char *country_code;
	const char *national_prefix;
	const char *international_prefix;
	struct numbering numbering; /* what they come to, for every section checked after this one */
};

const char *source_kind_name(enum source_kind kind);
bool config_has_link(const struct config_signalling *signalling);

extern const struct config_section config_sources_section;
extern const struct config_section config_role_section;
extern const struct config_section config_subsystem_section;
extern const struct config_section config_numbering_section;
