/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A switch and a listener around a mapper, on a fake clock. Whatever the mapper does is noted as text, such as
 * "TAA 2025550143; continue: arm TA/2:N, go;", where "go" is the Continue operation. */
#pragma once

#include "mapping/inap/instruction.h"
#include "tests/mapping/rig.h"

#define SWITCH_PC 1
#define SCF_PC 2
#define CALLER "3035550133"
#define CALLED "2025550143"
#define E(name) EVENT_BIT(EVENT_##name)

static struct bench {
	struct mapper *mapper;
	int64_t now;

	/* The listener. */
	struct event_wants wants;
	bool fires_once;
	struct verdict verdict; /* for the events in wants.request */
	struct event event;	/* the latest */
	uint64_t hold;		/* the latest that was held */
	unsigned int call_ends;

	/* The switch's one call. */
	const struct inap_dialect *dialect;
	struct tcap_oid context;
	struct inap_parties parties;
	struct tcap_tid own_tid;
	struct tcap_tid scf_tid;
	int16_t last_id;
	struct tcap_component received[8]; /* the SCF's latest message, without parameters */
	bool malformed;			   /* what the switch sends from here on is not meant to decode */
} bench;

static void note_start(void)
{
	if (happened[0])
		note(" ");
}

static struct verdict on_event(__attribute__((unused)) void *priv, const struct event *event)
{
	bool requested = event->hold && event_in(event->type, bench.wants.request);

	note_start();
	note("%s %s;", event_name(event->type), event->line.text);
	bench.event = *event;
	if (requested)
		bench.hold = event->hold;
	if (bench.fires_once && event_in(event->type, bench.wants.notify | bench.wants.request))
		bench.wants = (struct event_wants){ 0 };
	return requested ? bench.verdict : (struct verdict){ 0 };
}

static void on_call_end(__attribute__((unused)) void *priv, __attribute__((unused)) const struct call_end *end)
{
	bench.call_ends++;
}

static void on_problem(__attribute__((unused)) void *priv, __attribute__((unused)) const struct ss7_stamp *stamp,
		       __attribute__((unused)) const char *why)
{
	note_start();
	note("skipped;");
}

static void on_wants(__attribute__((unused)) void *priv, __attribute__((unused)) const struct number *line,
		     struct event_wants *wants)
{
	*wants = bench.wants;
}

static void on_hold_lost(__attribute__((unused)) void *priv, uint64_t hold)
{
	assert_int_equal(hold, bench.hold);
	note_start();
	note("hold lost;");
}

static void note_arms(const struct inap_instruction *instruction)
{
	note("arm");
	for (const struct inap_arm *arm = instruction->arms; arm < instruction->arms + instruction->n_arms; arm++) {
		note(" %s/%u:%c%s", event_name(arm->event), arm->leg, "-NR"[arm->mode],
		     arm -> automatic_rearm ? "*" : "");
		if (arm->timer)
			note("(%u)", arm->timer);
	}
}

static void note_invoke(const struct tcap_component *invoke)
{
	struct inap_instruction instruction;
	const struct disposition *disposition = &instruction.disposition;

	assert_null(
		inap_instruction_decode(&instruction, (struct inap_invoke){ invoke->code.value, invoke->parameter }));
	assert_int_not_equal(instruction.type, INAP_OTHER_OPERATION);
	if (instruction.type == INAP_ARM)
		note_arms(&instruction);
	else if (instruction.type == INAP_RESET_TIMER)
		note("reset %u", instruction.seconds);
	else if (instruction.type == INAP_ACTIVITY_TEST)
		note("test");
	else if (disposition->action == DISPOSITION_RELEASE)
		note("release %u", disposition->cause);
	else if (disposition->action == DISPOSITION_ROUTE)
		note("connect %s", disposition->number.text);
	else
		note("go");
}

static void on_send(__attribute__((unused)) void *priv, const struct sccp_unitdata *unit)
{
	struct tcap_msg msg;

	rig_record(unit);
	assert_null(tcap_msg_decode(&msg, (struct asn1_bytes){ unit->data, unit->len }));
	assert_in_range(msg.n_components, 0, ARRAY_SIZE(bench.received));
	if (msg.type == TCAP_CONTINUE)
		bench.scf_tid = msg.otid;
	note_start();
	note("%s%s", tcap_msg_type_name(&msg), msg.dialogue.rejected ? " context" : "");
	for (size_t i = 0; i < msg.n_components; i++) {
		const struct tcap_component *component = &msg.components[i];

		bench.received[i] = *component;
		bench.received[i].parameter = (struct asn1_bytes){ 0 };
		note(i ? ", " : ": ");
		if (component->type == TCAP_INVOKE)
			note_invoke(component);
		else if (component->type == TCAP_REJECT)
			note("reject %03x", component->problem);
		else
			note("%s", component->type == TCAP_RESULT ? "result" : "error");
	}
	note(";");
}

static int bench_set_up(enum mapper_role role)
{
	const struct mapper_hooks hooks = {
		.event = on_event,
		.call_end = on_call_end,
		.problem = on_problem,
		.wants = on_wants,
		.send = on_send,
		.hold_lost = on_hold_lost,
	};

	bench = (struct bench){ .mapper = rig_set_up(role, &hooks) };
	return 0;
}

static inline int bench_set_up_monitor(__attribute__((unused)) void **state)
{
	return bench_set_up(ROLE_MONITOR);
}

static inline int bench_set_up_scf(__attribute__((unused)) void **state)
{
	return bench_set_up(ROLE_SCF);
}

static inline void bench_wait(int64_t duration)
{
	mapper_tick(bench.mapper, bench.now += duration);
}

static inline void bench_want(event_set notify, event_set request)
{
	bench.wants = (struct event_wants){ notify, request };
	mapper_wants_changed(bench.mapper, &(struct number){ CALLER });
	mapper_wants_changed(bench.mapper, &(struct number){ CALLED });
	bench_wait(MSEC);
}

static inline void bench_assert_no_state(void)
{
	bench_wait(MSEC);
	assert_int_equal(tcap_stack_count(mapper_tcap(bench.mapper)), 0);
	assert_int_equal(mapper_held_calls(bench.mapper), 0);
}

static void deliver(uint32_t from, uint32_t to, const struct tcap_msg *msg)
{
	struct asn1_bytes bytes = tcap_msg_encode(msg);
	const struct sccp_addr addr = { .has_ssn = true, .ssn = bench.dialect->protocol == PROTOCOL_CAP ? 146 : 241 };
	const struct sccp_unitdata unit = {
		.stamp.now = bench.now += MSEC,
		.link = &bench,
		.has_label = true,
		.opc = from,
		.dpc = to,
		.calling = addr,
		.called = addr,
		.data = bytes.data,
		.len = bytes.len,
	};

	assert_true(bytes.len);
	if (!bench.malformed)
		rig_record(&unit);
	rig_receive(&unit);
}

/* From CALLER to CALLED. Forgets what happened before. */
static inline void switch_new_call(enum inap_dialect_id dialect)
{
	static uint32_t last_tid;

	bench.dialect = &inap_dialects[dialect];
	bench.context = bench.dialect->context;
	bench.parties = (struct inap_parties){ .calling = { CALLER }, .called = { CALLED } };
	bench.own_tid = (struct tcap_tid){ ++last_tid, 4 };
	bench.scf_tid = (struct tcap_tid){ last_tid, 3 };
	happened[0] = '\0';
}

static inline void switch_send(enum tcap_msg_type type, const struct tcap_component *components, size_t n_components)
{
	struct tcap_msg msg = { .type = type, .components = components, .n_components = n_components };

	if (type == TCAP_BEGIN || type == TCAP_CONTINUE)
		msg.otid = bench.own_tid;
	if (type != TCAP_BEGIN && type != TCAP_UNIDIRECTIONAL)
		msg.dtid = bench.scf_tid;
	else if (bench.context.len)
		msg.dialogue = (struct tcap_dialogue_portion){ TCAP_AARQ, .context = bench.context };
	deliver(SWITCH_PC, SCF_PC, &msg);
}

static struct tcap_component invoke_component(struct inap_invoke invoke)
{
	bench.last_id = bench.last_id % 100 + 1;
	return (struct tcap_component){
		.has_id = true, .id = bench.last_id, .code = TCAP_LOCAL(invoke.operation), .parameter = invoke.argument
	};
}

static inline void switch_invoke(enum tcap_msg_type type, struct inap_invoke invoke)
{
	struct tcap_component component = invoke_component(invoke);

	switch_send(type, &component, 1);
}

static inline void switch_invoke_hex(enum tcap_msg_type type, int32_t operation, const char *argument)
{
	switch_invoke(type, (struct inap_invoke){ operation, from_hex(argument) });
}

/* The call's parties are filled in. */
static inline void switch_report(enum tcap_msg_type type, struct inap_report report)
{
	struct inap_invoke invoke;

	report.parties = bench.parties;
	assert_true(
		inap_report_encode(&invoke, bench.dialect, &report, type == TCAP_BEGIN || type == TCAP_UNIDIRECTIONAL));
	switch_invoke(type, invoke);
}

static inline void switch_trigger(enum inap_dialect_id dialect, enum event_type event)
{
	switch_new_call(dialect);
	switch_report(TCAP_BEGIN, (struct inap_report){ .event = event });
}

static inline void switch_request(enum event_type event)
{
	switch_report(TCAP_CONTINUE, (struct inap_report){ .event = event });
}

static inline void switch_notify(enum event_type event)
{
	switch_report(TCAP_CONTINUE, (struct inap_report){ .event = event, .notification = true });
}

/* What another SCF says, where we only monitor. */
static inline void scp_invoke(enum tcap_msg_type type, struct inap_invoke invoke)
{
	struct tcap_component component = invoke_component(invoke);
	struct tcap_msg msg = { .type = type, .dtid = bench.own_tid, .components = &component, .n_components = 1 };

	if (type == TCAP_CONTINUE)
		msg.otid = bench.scf_tid;
	deliver(SCF_PC, SWITCH_PC, &msg);
}
