/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "gw/tool/inspect/pasted.h"

#include <string.h>

#include <osmocom/core/talloc.h>
#include <osmocom/core/utils.h>

#include "mapping/protocol.h"

#define RESULT_SUFFIX "result"

static const struct layer layers[] = {
	{ "ethernet", LAYER_CARRIER, .carrier = CAPTURE_ETHERNET },
	{ "ip", LAYER_CARRIER, .carrier = CAPTURE_IP },
	{ "sctp", LAYER_CARRIER, .carrier = CAPTURE_SCTP },
	{ "m3ua", LAYER_CARRIER, .carrier = CAPTURE_SIGTRAN },
	{ "m2ua", LAYER_CARRIER, .carrier = CAPTURE_SIGTRAN },
	{ "m2pa", LAYER_CARRIER, .carrier = CAPTURE_SIGTRAN },
	{ "sua", LAYER_CARRIER, .carrier = CAPTURE_SIGTRAN },
	{ "ipa", LAYER_CARRIER, .carrier = CAPTURE_IPA },
	{ "mtp2", LAYER_CARRIER, .carrier = CAPTURE_MTP2 },
	{ "mtp3", LAYER_CARRIER, .carrier = CAPTURE_MTP3 },
	{ "sccp", LAYER_CARRIER, .carrier = CAPTURE_SCCP },
	{ "tcap", LAYER_TCAP, .variant = TCAP_ITU },
	{ "ansi-tcap", LAYER_TCAP, .variant = TCAP_ANSI },
	{ "inap", LAYER_ARGUMENT, .protocol = PROTOCOL_INAP },
	{ "cap", LAYER_ARGUMENT, .protocol = PROTOCOL_CAP },
	{ "win", LAYER_ARGUMENT, .protocol = PROTOCOL_WIN },
	{ "map", LAYER_ARGUMENT, .protocol = PROTOCOL_MAP },
};

struct reading {
	void *ctx;
	const struct pasted *pasted;
	struct mapper *mapper;
	json_t *rows;
	json_t *latest; /* the rows of the last message that the mapper showed */
	const char *fault;
};

const struct layer *layer_by_name(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(layers); i++)
		if (strcasecmp(layers[i].name, name) == 0)
			return &layers[i];
	return NULL;
}

const struct layer *layer_guess(struct asn1_bytes bytes)
{
	struct asn1_mark mark = asn1_mark();
	enum capture_layer carrier;
	struct tcap_msg tcap;
	bool whole_tcap = !tcap_msg_decode(&tcap, bytes);

	asn1_release(mark);
	if (!whole_tcap && capture_guess_layer(bytes.data, bytes.len, &carrier))
		for (size_t i = 0; i < ARRAY_SIZE(layers); i++)
			if (layers[i].kind == LAYER_CARRIER && layers[i].carrier == carrier)
				return &layers[i];
	if (!tcap_msg_plausible(bytes))
		return NULL;
	return layer_by_name(tcap.variant == TCAP_ITU ? "tcap" : "ansi-tcap");
}

char *layer_names(void *ctx)
{
	char *names = talloc_strdup(ctx, layers[0].name);

	for (size_t i = 1; i < ARRAY_SIZE(layers); i++)
		names = talloc_asprintf_append(names, ", %s", layers[i].name);
	return names;
}

bool pasted_name_operation(struct pasted *pasted, const char *name)
{
	int stem_len = (int)(strlen(name) - strlen(RESULT_SUFFIX));
	char stem[80];

	pasted->operation = operation_by_name(pasted->layer->protocol, name);
	pasted->is_result = !pasted->operation && stem_len > 0 && strcasecmp(name + stem_len, RESULT_SUFFIX) == 0;
	if (pasted->is_result) {
		snprintf(stem, sizeof(stem), "%.*s", stem_len, name);
		pasted->operation = operation_by_name(pasted->layer->protocol, stem);
	}
	return pasted->operation != NULL;
}

static void note_fault(struct reading *reading, const char *why)
{
	if (!reading->fault && why)
		reading->fault = talloc_strdup(reading->ctx, why);
}

static void add_rows(struct reading *reading, json_t *rows)
{
	json_t *row;
	size_t i;

	json_array_foreach(rows, i, row) {
		/* They would be made up. */
		json_object_del(row, "time");
		json_object_del(row, "frame");
		note_fault(reading, row_text(row, "fault"));
	}
	json_array_extend(reading->rows, rows);
	json_decref(reading->latest);
	reading->latest = rows;
}

static void on_message(void *priv, const struct mapper_msg *msg)
{
	struct reading *reading = priv;

	add_rows(reading, rows_of_message(msg, reading->pasted->detail));
}

static struct verdict on_event(void *priv, const struct event *event)
{
	rows_add_event(((struct reading *)priv)->latest, event);
	return (struct verdict){ 0 };
}

static void read_tcap(struct reading *reading, const struct sccp_unitdata *carried)
{
	size_t rows_before = json_array_size(reading->rows);
	struct sccp_unitdata unit = *carried;
	struct tcap_msg tcap;
	const char *why = tcap_msg_decode(&tcap, (struct asn1_bytes){ unit.data, unit.len });

	/* The network may cut what it returns. */
	if (why) {
		note_fault(reading, unit.returned ? NULL : why);
		return;
	}
	if (tcap.dialogue.pdu == TCAP_UNREADABLE_DIALOGUE)
		note_fault(reading, "the dialogue portion is unreadable");
	unit.stamp = (struct ss7_stamp){ 0 };
	mapper_receive(reading->mapper, &unit);
	if (json_array_size(reading->rows) == rows_before)
		add_rows(reading, rows_of_tcap(&unit, &tcap, reading->pasted->detail));
}

static void on_unitdata(void *priv, const struct sccp_unitdata *unit)
{
	if (tcap_msg_plausible((struct asn1_bytes){ unit->data, unit->len }))
		read_tcap(priv, unit);
}

static void on_carrier_problem(void *priv, __attribute__((unused)) const struct ss7_stamp *stamp, const char *why)
{
	note_fault(priv, why);
}

static void read_carrier(struct reading *reading)
{
	const struct pasted *pasted = reading->pasted;
	struct capture_config config = { .unitdata = on_unitdata, .problem = on_carrier_problem, .priv = reading };
	struct capture *capture;

	if (pasted->capture) {
		config.force_variant = pasted->capture->force_variant;
		config.variant = pasted->capture->variant;
	}
	capture = capture_alloc(reading->ctx, &config);
	capture_message(capture, pasted->layer->carrier, pasted->bytes.data, pasted->bytes.len);
	talloc_free(capture);
}

/* Bare TCAP has no address. It goes to subsystem 0, which stands for "not known". */
static struct sccp_unitdata unit_around(struct asn1_bytes tcap)
{
	return (struct sccp_unitdata){ .called.has_ssn = true, .data = tcap.data, .len = tcap.len };
}

static void read_bare_tcap(struct reading *reading)
{
	const struct pasted *pasted = reading->pasted;
	struct sccp_unitdata unit = unit_around(pasted->bytes);
	struct tcap_msg tcap;
	json_t *row;
	size_t i;

	if (!tcap_msg_decode(&tcap, pasted->bytes) && tcap.variant != pasted->layer->variant)
		note_fault(reading, tcap.variant == TCAP_ITU ? "it is ITU TCAP, not ANSI" : "it is ANSI TCAP, not ITU");
	read_tcap(reading, &unit);
	json_array_foreach(reading->rows, i, row)
		json_object_del(row, "to");
}

static void read_argument(struct reading *reading)
{
	const struct pasted *pasted = reading->pasted;
	enum event_protocol protocol = pasted->layer->protocol;
	const struct tcap_component tcap = {
		.type = pasted->is_result ? TCAP_RESULT : TCAP_INVOKE,
		.has_id = true,
		.code = TCAP_LOCAL(pasted->operation->code),
		.parameter = pasted->bytes,
	};
	const struct tcap_msg begin = {
		.variant = protocol_get(protocol)->variant,
		.type = TCAP_BEGIN,
		.otid.len = 4,
		.components = &tcap,
		.n_components = 1,
	};
	struct mapper_component component = { .tcap = &tcap, .operation = pasted->operation };
	struct sccp_unitdata unit;

	operation_decode(protocol, &component);
	add_rows(reading, json_pack("[o]", row_of_component(protocol, &component, pasted->detail)));
	json_object_del(json_array_get(reading->rows, 0), "invoke_id");
	if (reading->fault)
		return;
	/* Its events are those that it would give at the start of a dialogue. */
	unit = unit_around(tcap_msg_encode(&begin));
	mapper_receive(reading->mapper, &unit);
}

json_t *pasted_decode(void *ctx, const struct pasted *pasted, const char **fault)
{
	static void (*const readers[])(struct reading *) = {
		[LAYER_CARRIER] = read_carrier,
		[LAYER_TCAP] = read_bare_tcap,
		[LAYER_ARGUMENT] = read_argument,
	};
	struct reading reading = { .ctx = ctx, .pasted = pasted, .rows = json_array() };
	struct mapper_hooks hooks = { .event = on_event, .message = on_message, .priv = &reading };
	struct mapper_config config = *pasted->mapping;
	struct asn1_mark mark = asn1_mark();

	if (pasted->layer->kind == LAYER_ARGUMENT) {
		config.subsystems[0].protocol = pasted->layer->protocol;
		hooks.message = NULL;
	} else if (!pasted->bytes.len) {
		note_fault(&reading, "it is empty");
	}
	reading.mapper = mapper_create(ctx, &config, &hooks);
	readers[pasted->layer->kind](&reading);
	mapper_flush(reading.mapper);
	talloc_free(reading.mapper);
	asn1_release(mark);
	json_decref(reading.latest);
	*fault = reading.fault;
	return reading.rows;
}
