/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A mapper between an MSC and an SCP or HLR, on a fake clock. All that it does is noted as one line of text. */
#pragma once

#include <inttypes.h>

#include "mapping/win/codec/values.h"
#include "tcap/sccp/address.h"
#include "tests/mapping/rig.h"

#define MSC_PC 0x010203
#define SCP_PC 0x040506
#define MSC_SSN 8
#define SCP_SSN 14
#define INVOKE_ID 7
#define MSC WIN_MSCID(12, 2)
#define LINE "2025550143"
#define CALLER "3035550100"
#define MOBILE "2020000143"

#define NUMBER(digits) ((struct number){ digits })
#define BYTES(text) ((struct asn1_bytes){ (const uint8_t *)(text), sizeof(text) - 1 })

static struct network {
	struct mapper *mapper;
	int64_t now;
	bool on_link; /* or overheard */
	enum {
		MALFORMED = 1,
		TOO_MANY
	} uncaptured; /* why the traffic stays out of the capture */
	bool note_ends;
	uint32_t msc_pc;
	struct tcap_tid tid;	 /* of the MSC's last query */
	struct tcap_tid scp_tid; /* of the last conversation */
	struct event event;	 /* the last */
	struct event_wants wants;
	struct verdict verdict; /* at the events in wants.request */
	struct win_values result;
} net;

static struct verdict on_event(__attribute__((unused)) void *priv, const struct event *event)
{
	assert_int_equal(event->protocol, PROTOCOL_WIN);
	net.event = *event;
	if (event->call)
		note("%s %s #%" PRIu64 "%s%s;", event_name(event->type), event->line.text, event->call,
		     event->cause ? " " : "", event->cause ? event_cause_name(event->cause) : "");
	else
		note_event(event);
	return event_in(event->type, net.wants.request) ? net.verdict : (struct verdict){ 0 };
}

static void on_call_end(__attribute__((unused)) void *priv, const struct call_end *end)
{
	if (net.note_ends)
		note("end %s #%" PRIu64 ";", end->line.text, end->call);
}

static void on_wants(__attribute__((unused)) void *priv, const struct number *line, struct event_wants *wants)
{
	if (strcmp(line->text, LINE) == 0)
		*wants = net.wants;
}

static void on_hold_lost(__attribute__((unused)) void *priv, __attribute__((unused)) uint64_t hold)
{
	note("lost;");
}

static void note_result(const struct tcap_component *result)
{
	const struct win_values *values = &net.result;

	assert_null(win_values_decode(&net.result, result->parameter));
	assert_int_equal(result->id, INVOKE_ID);
	note(" result");
	if (values->action)
		note(" %s", values->action == WIN_ACTION_CONTINUE ? "continue" : "disconnect");
	if (values->access_denied)
		note(" denied=%u", values->access_denied);
	if (number_known(&values->route))
		note(" route=%s", values->route.text);
	for (size_t i = 0; i < WIN_TRIGGER_END; i++) {
		if (values->arming.dp_type[i])
			note(" %s=%s", win_trigger_name(i), dp_type_name(values->arming.dp_type[i]));
	}
}

static void on_send(__attribute__((unused)) void *priv, const struct sccp_unitdata *unit)
{
	struct tcap_msg msg;

	assert_null(tcap_msg_decode(&msg, (struct asn1_bytes){ unit->data, unit->len }));
	/* tshark cannot read a result without its invoke. */
	if (!net.uncaptured ||
	    (net.uncaptured == MALFORMED && !(msg.n_components && msg.components->type == TCAP_RESULT)))
		rig_record(unit);
	assert_int_equal(unit->dpc, MSC_PC);
	if (msg.otid.len)
		net.scp_tid = msg.otid;
	note("%s", tcap_msg_type_name(&msg));
	for (const struct tcap_component *sent = msg.components; sent < msg.components + msg.n_components; sent++) {
		if (sent->type == TCAP_RESULT)
			note_result(sent);
		else if (sent->type == TCAP_INVOKE)
			note(" %s", operation_by_code(PROTOCOL_WIN, sent->code.value)->name);
		else if (sent->type == TCAP_ERROR)
			note(" %s", operation_error_name(PROTOCOL_WIN, sent->code.value));
		else
			note(" reject %x", sent->problem);
	}
	note(";");
}

static int network_set_up(__attribute__((unused)) void **state)
{
	const struct mapper_hooks hooks = {
		.event = on_event,
		.call_end = on_call_end,
		.problem = note_problem,
		.wants = on_wants,
		.send = on_send,
		.hold_lost = on_hold_lost,
	};

	net = (struct network){ .mapper = rig_set_up(ROLE_SCF, &hooks), .msc_pc = MSC_PC, .tid = net.tid };
	return 0;
}

static inline void pass(int64_t time)
{
	mapper_tick(net.mapper, net.now += time);
}

static inline void deliver(bool from_msc, struct tcap_msg msg)
{
	const struct sccp_addr msc = sccp_addr_ssn(net.msc_pc, MSC_SSN), scp = sccp_addr_ssn(SCP_PC, SCP_SSN);
	struct sccp_unitdata unit = {
		.stamp = { .now = net.now += MSEC },
		.variant = SS7_ANSI,
		.link = net.on_link ? &net : NULL,
		.has_label = true,
		.opc = from_msc ? msc.pc : scp.pc,
		.dpc = from_msc ? scp.pc : msc.pc,
		.calling = from_msc ? msc : scp,
		.called = from_msc ? scp : msc,
	};
	struct asn1_bytes bytes;

	msg.variant = TCAP_ANSI;
	bytes = tcap_msg_encode(&msg);
	assert_true(bytes.len);
	unit.data = bytes.data;
	unit.len = bytes.len;
	if (!net.uncaptured)
		rig_record(&unit);
	rig_receive(&unit);
	pass(0);
}

static inline struct tcap_component invoke_of(int specifier, struct asn1_bytes argument)
{
	return (struct tcap_component){ .type = TCAP_INVOKE,
					.has_id = true,
					.id = INVOKE_ID,
					.code = TCAP_LOCAL(WIN_CODE(specifier)),
					.parameter = argument };
}

static inline struct tcap_msg query_of(const struct tcap_component *components, size_t count)
{
	net.tid = (struct tcap_tid){ net.tid.value + 1, 4 };
	return (struct tcap_msg){
		.type = TCAP_BEGIN, .otid = net.tid, .components = components, .n_components = count
	};
}

static inline void msc_queries_raw(int specifier, struct asn1_bytes argument)
{
	struct tcap_component invoke = invoke_of(specifier, argument);

	deliver(true, query_of(&invoke, 1));
}

static inline void msc_queries(enum win_operation operation, const struct win_values *values)
{
	msc_queries_raw(operation, win_argument_encode(operation, values));
}

static inline void msc_notifies(enum win_operation operation, const struct win_values *values)
{
	struct tcap_component invoke = invoke_of(operation, win_argument_encode(operation, values));

	deliver(true, (struct tcap_msg){ .type = TCAP_UNIDIRECTIONAL, .components = &invoke, .n_components = 1 });
}

/* In the operation and package that are usual for the trigger. */
static inline void msc_reports(enum win_trigger trigger, const struct win_values *call)
{
	enum win_operation operation = win_trigger_operation(trigger);
	struct win_values values = *call;

	values.trigger = trigger;
	if (win_operation_layout(operation)->no_result)
		msc_notifies(operation, &values);
	else
		msc_queries(operation, &values);
}

/* The SCP or HLR answers the last query. */
static inline void peer_responds(struct tcap_component answer)
{
	answer.has_id = true;
	answer.id = INVOKE_ID;
	deliver(false,
		(struct tcap_msg){ .type = TCAP_END, .dtid = net.tid, .components = &answer, .n_components = 1 });
}

static inline void peer_answers(enum win_operation operation, const struct win_values *values)
{
	peer_responds(
		(struct tcap_component){ .type = TCAP_RESULT, .parameter = win_result_encode(operation, values) });
}

static inline void hlr_queries(enum win_operation operation, const struct win_values *values)
{
	struct tcap_component invoke = invoke_of(operation, win_argument_encode(operation, values));

	deliver(false, query_of(&invoke, 1));
}

/* A call of LINE's, in either direction, on a switch that can do everything. */
static inline struct win_values call_of(unsigned int serial)
{
	return (struct win_values){ .id.min = MOBILE,
				    .mdn = { LINE },
				    .mscid = MSC,
				    .billing_id = WIN_BILLING_ID(MSC, serial),
				    .digits = { LINE },
				    .can_arm = WIN_CAN_ARM_ALL,
				    .can_operate = WIN_CAN_RESET_TIMER };
}
