/* SPDX-License-Identifier: GPL-3.0-or-later */
/* One message by itself, from any layer down to a bare argument, put through the same code as a capture. */
#pragma once

#include "gw/tool/inspect/rows.h"
#include "mapping/mapper.h"
#include "tcap/capture/capture.h"

enum layer_kind {
	LAYER_CARRIER, /* SCCP, or something around it */
	LAYER_TCAP,
	LAYER_ARGUMENT,
};

struct layer {
	const char *name;
	enum layer_kind kind;
	union {
		enum capture_layer carrier;
		enum tcap_variant variant;
		enum event_protocol protocol;
	};
};

/* NULL if there is none of that name. */
const struct layer *layer_by_name(const char *name);
/* The layer at which the bytes are a whole message, or NULL. */
const struct layer *layer_guess(struct asn1_bytes bytes);
/* Every name, for messages. Belongs to `ctx`. */
char *layer_names(void *ctx);

struct pasted {
	const struct layer *layer;
	struct asn1_bytes bytes;
	/* For an argument. */
	const struct operation *operation;
	bool is_result;

	const struct mapper_config *mapping;
	const struct capture_config *capture; /* for its variant; may be NULL */
	enum row_detail detail;
};

/* Sets `operation` and `is_result` from "initialDP" or "updateLocation result". False if the layer has no such. */
bool pasted_name_operation(struct pasted *pasted, const char *name);

/* Returns the rows of all that could be read, with their events. `*fault` is NULL, or says under `ctx` what could not.
 */
json_t *pasted_decode(void *ctx, const struct pasted *pasted, const char **fault);
