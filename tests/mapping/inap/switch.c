/* SPDX-License-Identifier: GPL-3.0-or-later */
#include "tests/mapping/inap/switch.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <talloc.h>

#include <cmocka.h>
#include <osmocom/core/utils.h>

#include "tcap/capture/writer.h"

#define SWITCH_PC 1
#define SCF_PC 2

#define note(...) snprintf(strchr(bench.happened, 0), sizeof(bench.happened) - strlen(bench.happened), __VA_ARGS__)

struct bench bench;
static struct capture_writer *recording;
static struct asn1_mark arena;

static void note_start(void)
{
	if (bench.happened[0])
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

static void record(struct sccp_unitdata unit)
{
	static time_t second;

	unit.stamp.time.tv_sec = ++second;
	if (recording)
		assert_int_equal(capture_writer_add(recording, &unit), 0);
}

static void on_send(__attribute__((unused)) void *priv, const struct sccp_unitdata *unit)
{
	struct tcap_msg msg;

	record(*unit);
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
	struct mapper_config config;

	mapper_config_init(&config);
	config.role = role;
	bench = (struct bench){ .mapper = mapper_create(NULL, &config, &hooks) };
	arena = asn1_mark();
	return 0;
}

int bench_set_up_monitor(__attribute__((unused)) void **state)
{
	return bench_set_up(ROLE_MONITOR);
}

int bench_set_up_scf(__attribute__((unused)) void **state)
{
	return bench_set_up(ROLE_SCF);
}

int bench_tear_down(__attribute__((unused)) void **state)
{
	asn1_release(arena);
	return talloc_free(bench.mapper);
}

void bench_record(const char *path)
{
	recording = capture_writer_open(NULL, path);
}

int bench_stop_recording(void)
{
	return recording ? capture_writer_close(recording) : 0;
}

void bench_wait(int64_t duration)
{
	mapper_tick(bench.mapper, bench.now += duration);
}

void bench_want(event_set notify, event_set request)
{
	bench.wants = (struct event_wants){ notify, request };
	mapper_wants_changed(bench.mapper, &(struct number){ CALLER });
	mapper_wants_changed(bench.mapper, &(struct number){ CALLED });
	bench_wait(MSEC);
}

void bench_assert_no_state(void)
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
		record(unit);
	mapper_receive(bench.mapper, &unit);
}

void switch_new_call(enum inap_dialect_id dialect)
{
	static uint32_t last_tid;

	bench.dialect = &inap_dialects[dialect];
	bench.context = bench.dialect->context;
	bench.parties = (struct inap_parties){ .calling = { CALLER }, .called = { CALLED } };
	bench.own_tid = (struct tcap_tid){ ++last_tid, 4 };
	bench.scf_tid = (struct tcap_tid){ last_tid, 3 };
	bench.happened[0] = '\0';
}

void switch_send(enum tcap_msg_type type, const struct tcap_component *components, size_t n_components)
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

void switch_invoke(enum tcap_msg_type type, struct inap_invoke invoke)
{
	struct tcap_component component = invoke_component(invoke);

	switch_send(type, &component, 1);
}

struct asn1_bytes from_hex(const char *hex)
{
	uint8_t *data = asn1_new(strlen(hex) + 1);
	int len = osmo_hexparse(hex, data, strlen(hex) + 1);

	assert_true(len >= 0);
	return (struct asn1_bytes){ data, len };
}

void switch_invoke_hex(enum tcap_msg_type type, int32_t operation, const char *argument)
{
	switch_invoke(type, (struct inap_invoke){ operation, from_hex(argument) });
}

void switch_report(enum tcap_msg_type type, struct inap_report report)
{
	struct inap_invoke invoke;

	report.parties = bench.parties;
	assert_true(
		inap_report_encode(&invoke, bench.dialect, &report, type == TCAP_BEGIN || type == TCAP_UNIDIRECTIONAL));
	switch_invoke(type, invoke);
}

void switch_trigger(enum inap_dialect_id dialect, enum event_type event)
{
	switch_new_call(dialect);
	switch_report(TCAP_BEGIN, (struct inap_report){ .event = event });
}

void switch_request(enum event_type event)
{
	switch_report(TCAP_CONTINUE, (struct inap_report){ .event = event });
}

void switch_notify(enum event_type event)
{
	switch_report(TCAP_CONTINUE, (struct inap_report){ .event = event, .notification = true });
}

void scp_invoke(enum tcap_msg_type type, struct inap_invoke invoke)
{
	struct tcap_component component = invoke_component(invoke);
	struct tcap_msg msg = { .type = type, .dtid = bench.own_tid, .components = &component, .n_components = 1 };

	if (type == TCAP_CONTINUE)
		msg.otid = bench.scf_tid;
	deliver(SCF_PC, SWITCH_PC, &msg);
}
