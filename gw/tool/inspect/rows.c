/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/inspect/rows.h"

#include <inttypes.h>
#include <string.h>

#include <osmocom/core/utils.h>

#include "gw/tool/inspect/event_json.h"

#define MAX_DEPTH 64
#define MAX_SEARCHED 64 /* rows; a BulkDeregistration has one for each mobile */

const char *const row_event_keys[] = { "line",	  "calling", "calling_restricted",
				       "called",  "dialled", "cell",
				       "cause",	  "call",    "trigger",
				       "dp_type", NULL };

struct tree {
	json_t *open[MAX_DEPTH];
	size_t depth; /* what lies deeper than MAX_DEPTH joins the deepest group */
};

static json_t *tree_top(const struct tree *tree)
{
	return tree->open[OSMO_MIN(tree->depth, MAX_DEPTH - 1)];
}

/* A name that comes again becomes an array. */
static void tree_add(struct tree *tree, const char *name, json_t *value)
{
	json_t *group = tree_top(tree), *before = json_object_get(group, name);

	if (json_is_array(group))
		json_array_append_new(group, value);
	else if (json_is_array(before))
		json_array_append_new(before, value);
	else
		json_object_set_new(group, name, before ? json_pack("[Oo]", before, value) : value);
}

static void tree_open(void *priv, const char *name, bool is_list)
{
	struct tree *tree = priv;

	if (tree->depth + 1 < MAX_DEPTH) {
		tree->open[tree->depth + 1] = is_list ? json_array() : json_object();
		tree_add(tree, name, tree->open[tree->depth + 1]);
	}
	tree->depth++;
}

static void tree_close(void *priv)
{
	((struct tree *)priv)->depth--;
}

static void tree_value(void *priv, const char *name, const char *text)
{
	tree_add(priv, name, json_string(text));
}

static json_t *parameters_of(enum event_protocol protocol, const struct mapper_component *component, bool also_raw)
{
	struct tree tree = { .open = { json_object() } };

	operation_describe(protocol, component,
			   &(struct parameter_visitor){ tree_open, tree_close, tree_value, &tree, also_raw });
	return tree.open[0];
}

static void set_text(json_t *row, const char *key, const char *text)
{
	if (text && *text)
		json_object_set_new(row, key, json_string(text));
}

static void set_integer(json_t *row, const char *key, json_int_t value)
{
	json_object_set_new(row, key, json_integer(value));
}

static void set_tid(json_t *row, const char *key, struct tcap_tid tid)
{
	if (tid.len)
		json_object_set_new(row, key, json_sprintf("%0*" PRIx32, 2 * tid.len, tid.value));
}

static void set_address(json_t *row, const char *key, const struct sccp_addr *addr, bool has_label, uint32_t label_pc)
{
	json_t *address = json_object();

	set_text(address, "gt", addr->digits);
	if (addr->has_pc || has_label)
		set_integer(address, "pc", addr->has_pc ? addr->pc : label_pc);
	if (addr->has_ssn)
		set_integer(address, "ssn", addr->ssn);
	if (json_object_size(address))
		json_object_set(row, key, address);
	json_decref(address);
}

static json_t *row_at(const struct timespec *time, uint64_t frame, enum event_protocol protocol)
{
	char text[EVENT_TIME_SIZE];
	json_t *row = json_object();

	if (time->tv_sec || time->tv_nsec)
		set_text(row, "time", event_time_format(text, time));
	if (frame)
		set_integer(row, "frame", (json_int_t)frame);
	set_text(row, "protocol", event_protocol_name(protocol));
	return row;
}

static json_t *row_of_envelope(const struct sccp_unitdata *unit, const struct tcap_msg *tcap,
			       enum event_protocol protocol)
{
	json_t *row = row_at(&unit->stamp.time, unit->stamp.frame, protocol);
	char context[TCAP_OID_TEXT_SIZE];

	set_address(row, "from", &unit->calling, unit->has_label, unit->opc);
	set_address(row, "to", &unit->called, unit->has_label, unit->dpc);
	set_text(row, "message", tcap_msg_type_name(tcap));
	set_tid(row, "otid", tcap->otid);
	set_tid(row, "dtid", tcap->dtid);
	if (tcap->dialogue.context.len)
		set_text(row, "context", tcap_oid_format(context, &tcap->dialogue.context));
	if (tcap->dialogue.rejected)
		set_integer(row, "refusal", tcap->dialogue.diagnostic);
	if (tcap->p_abort)
		set_integer(row, "abort_cause", tcap->abort_cause);
	return row;
}

static void set_component(json_t *row, enum event_protocol protocol, const struct mapper_component *component,
			  enum row_detail detail)
{
	const struct tcap_component *tcap = component->tcap;

	set_text(row, "component", tcap_component_type_name(tcap->type));
	if (tcap->has_id)
		set_integer(row, "invoke_id", tcap->id);
	if (tcap->has_linked_id)
		set_integer(row, "linked_id", tcap->linked_id);
	if (component->operation)
		set_text(row, "operation", component->operation->name);
	if (tcap->code.form != TCAP_CODE_NONE)
		set_integer(row, tcap->type == TCAP_ERROR ? "error_code" : "opcode", tcap->code.value);
	if (tcap->type == TCAP_ERROR && tcap->code.form == TCAP_CODE_LOCAL)
		set_text(row, "error", operation_error_name(protocol, tcap->code.value));
	if (tcap->type == TCAP_REJECT)
		json_object_set_new(row, "problem", json_sprintf("%d/%d", tcap->problem >> 8, tcap->problem & 0xff));
	set_text(row, "fault", component->fault);
	if (detail != ROW_BRIEF)
		json_object_set_new(row, "parameters", parameters_of(protocol, component, detail == ROW_RAW_TOO));
}

json_t *row_of_component(enum event_protocol protocol, const struct mapper_component *component, enum row_detail detail)
{
	json_t *row = row_at(&(struct timespec){ 0 }, 0, protocol);

	set_component(row, protocol, component, detail);
	return row;
}

json_t *rows_of_message(const struct mapper_msg *msg, enum row_detail detail)
{
	json_t *envelope = row_of_envelope(msg->ind->unit, msg->ind->msg, msg->protocol);
	json_t *rows = json_array();

	for (size_t i = 0; i < OSMO_MAX(msg->n_components, 1); i++) {
		json_t *row = json_copy(envelope);

		if (msg->n_components)
			set_component(row, msg->protocol, &msg->components[i], detail);
		json_array_append_new(rows, row);
	}
	json_decref(envelope);
	return rows;
}

json_t *rows_of_tcap(const struct sccp_unitdata *unit, const struct tcap_msg *tcap, enum row_detail detail)
{
	struct mapper_component *components = asn1_new(tcap->n_components * sizeof(*components));
	const struct mapper_msg msg = {
		.ind = &(struct tcap_indication){ .unit = unit, .msg = tcap },
		.components = components,
		.n_components = tcap->n_components,
	};

	for (size_t i = 0; i < tcap->n_components; i++)
		components[i] =
			(struct mapper_component){ .tcap = &tcap->components[i], .fault = tcap->components[i].fault };
	return rows_of_message(&msg, detail);
}

json_t *row_of_event(const struct event *event)
{
	char text[EVENT_JSON_SIZE];

	return json_loadb(text, event_json(text, event), 0, NULL);
}

static json_t *row_that_raised(json_t *rows, const struct event *event)
{
	json_t *best = json_array_get(rows, 0);

	for (size_t i = 0; event->operation && i < OSMO_MIN(json_array_size(rows), MAX_SEARCHED); i++) {
		json_t *row = json_array_get(rows, i);

		if (strcmp(row_text(row, "operation") ?: "", event->operation) != 0)
			continue;
		best = row;
		if (!row_text(row, "event"))
			break;
	}
	return best;
}

void rows_add_event(json_t *rows, const struct event *event)
{
	json_t *row = row_that_raised(rows, event), *members = row_of_event(event);

	if (row_text(row, "event")) {
		row = json_copy(row);
		json_array_append_new(rows, row);
		for (const char *const *key = row_event_keys; *key; key++)
			json_object_del(row, *key);
		json_object_del(row, "event");
	}
	json_object_update_missing(row, members);
	json_decref(members);
}

const char *row_text(const json_t *row, const char *key)
{
	return json_string_value(json_object_get(row, key));
}

const char *row_title(char *buf, size_t size, const json_t *row)
{
	const char *component = row_text(row, "component"), *operation = row_text(row, "operation");
	const json_t *opcode = json_object_get(row, "opcode"), *error = json_object_get(row, "error_code");
	struct osmo_strbuf title = { .buf = buf, .len = size };

	buf[0] = '\0';
	if (operation)
		OSMO_STRBUF_PRINTF(title, "%s", operation);
	else if (opcode)
		OSMO_STRBUF_PRINTF(title, "operation %lld", json_integer_value(opcode));
	if (component && strcmp(component, "invoke") != 0)
		OSMO_STRBUF_PRINTF(title, "%s%s", buf[0] ? " " : "", component);
	if (row_text(row, "error") || row_text(row, "problem"))
		OSMO_STRBUF_PRINTF(title, " %s", row_text(row, "error") ?: row_text(row, "problem"));
	else if (error)
		OSMO_STRBUF_PRINTF(title, " %lld", json_integer_value(error));
	return buf;
}
