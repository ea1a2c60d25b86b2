/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Operations with their decoded arguments, and their parameters by name, for people and for test vectors. */
#pragma once

#include "mapping/event.h"
#include "tcap/dialogue.h"

struct operation {
	int32_t code; /* ANSI-41: family << 8 | specifier */
	const char *name;
	/* NULL where there is none, or we do not look inside. A type that can take several forms is a CHOICE. */
	asn_TYPE_descriptor_t *argument;
	asn_TYPE_descriptor_t *result;
	bool argument_optional; /* a result always is */
};

struct mapper_component {
	const struct tcap_component *tcap;
	/* The operation that it invokes or answers. NULL if that is unknown to us, or its invoke was not seen. */
	const struct operation *operation;
	asn_TYPE_descriptor_t *type;
	void *value;	   /* of `type`; NULL if there is none, or at a fault */
	const char *fault; /* why the component or its parameter is unreadable; it has been reported */
};

/* Everything here lasts until the call that passed it returns. */
struct mapper_msg {
	const struct tcap_indication *ind;
	enum event_protocol protocol;
	bool context_known; /* false if the dialogue has none, or one that we do not know */
	const struct mapper_component *components;
	size_t n_components;
};

/* Parameters form a tree. In a list, several members may bear one name. */
struct parameter_visitor {
	void (*open)(void *priv, const char *name, bool is_list);
	void (*close)(void *priv);
	/* Numbers as digits, enumerations by name, other octets in hex. `text` is printable ASCII. */
	void (*value)(void *priv, const char *name, const char *text);
	void *priv;
	bool also_raw; /* visits a named value again as its integer, and formatted octets again in hex */
};

const struct operation *operation_by_code(enum event_protocol id, int32_t code);
/* Ignores case, spaces, hyphens and underscores. */
const struct operation *operation_by_name(enum event_protocol id, const char *name);
/* NULL if the protocol has no such error. */
const char *operation_error_name(enum event_protocol id, int32_t code);

/* Fills in the type, value and fault of `component` from its `tcap` and `operation`, in the arena. */
void operation_decode(enum event_protocol id, struct mapper_component *component);

/* Visits the members of a decoded argument or result. One that has none is a single value, named "value". */
void operation_describe(enum event_protocol id, const struct mapper_component *component,
			const struct parameter_visitor *visitor);
