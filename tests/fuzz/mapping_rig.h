/* SPDX-License-Identifier: GPL-3.0-or-later */
/*
 * What the targets for both roles of the mapping do. An input is a run of records, each of four octets and a TCAP
 * message: how it travels (enum way), how the SIP side behaves (enum mood), and its length, high octet first.
 */
#pragma once

#include <ctype.h>
#include <string.h>
#include <talloc.h>

#include "mapping/mapper.h"
#include "mapping/operation.h"
#include "tcap/sccp/address.h"
#include "tests/fuzz/fuzz.h"

#define RECORD_HEAD 4

enum way {
	WAY_SUBSYSTEM = 0x07,
	WAY_BACK = 0x08,
	WAY_OVERHEARD = 0x10,
	WAY_DELAY = 0xe0,
};

enum mood {
	MOOD_ACTION = 0x03,
	MOOD_NOTIFY = 0x04,
	MOOD_REQUEST = 0x08,
	MOOD_HOLD = 0x10,
	MOOD_DISPOSE = 0x20,
	MOOD_CHANGE = 0x40,
	MOOD_RETURNED = 0x80,
};

struct rig {
	struct mapper *mapper;
	int64_t now;
	uint8_t mood;
	uint64_t hold;
	int depth;
};

static void assert_printable(const char *text)
{
	for (; *text; text++)
		OSMO_ASSERT(isascii(*text) && isprint((unsigned char)*text));
}

static void assert_number(const struct number *number)
{
	const char *digits = number->text + (number->text[0] == '+');

	OSMO_ASSERT(strlen(digits) <= NUMBER_MAX_DIGITS && strspn(digits, "0123456789*#ABCDEF") == strlen(digits));
}

static struct disposition rig_disposition(const struct rig *rig)
{
	return (struct disposition){ .action = (rig->mood & MOOD_ACTION) % 3, .number = { "+12025550177" } };
}

static struct verdict on_event(void *priv, const struct event *event)
{
	struct rig *rig = priv;

	OSMO_ASSERT(event_in(event->type, EVENTS_CALL | EVENTS_MOBILITY) && event->protocol &&
		    number_known(&event->line));
	assert_number(&event->line);
	assert_number(&event->calling);
	assert_number(&event->called);
	assert_number(&event->dialled);
	assert_printable(event->cell);
	assert_printable(event->calling_name);
	rig->hold = event->hold ?: rig->hold;
	return (struct verdict){ rig->mood & MOOD_HOLD ? 20000 : 0, rig_disposition(rig) };
}

static void on_open(void *priv, const char *name, __attribute__((unused)) bool is_list)
{
	assert_printable(name);
	((struct rig *)priv)->depth++;
}

static void on_close(void *priv)
{
	struct rig *rig = priv;

	OSMO_ASSERT(rig->depth > 0);
	rig->depth--;
}

static void on_value(__attribute__((unused)) void *priv, const char *name, const char *text)
{
	assert_printable(name);
	assert_printable(text);
}

static void on_message(void *priv, const struct mapper_msg *msg)
{
	const struct parameter_visitor visitor = { on_open, on_close, on_value, priv, false };

	for (size_t i = 0; i < msg->n_components; i++)
		operation_describe(msg->protocol, &msg->components[i], &visitor);
	OSMO_ASSERT(((struct rig *)priv)->depth == 0);
}

static void on_problem(__attribute__((unused)) void *priv, __attribute__((unused)) const struct ss7_stamp *stamp,
		       const char *why)
{
	assert_printable(why);
}

static void on_wants(void *priv, __attribute__((unused)) const struct number *line, struct event_wants *wants)
{
	const struct rig *rig = priv;

	wants->notify = rig->mood & MOOD_NOTIFY ? EVENTS_CALL : 0;
	wants->request = rig->mood & MOOD_REQUEST ? disposition_holdable_events() : 0;
}

/* Whatever came in, what we send is sound. */
static void on_send(void *priv, const struct sccp_unitdata *unit)
{
	const struct rig *rig = priv;
	struct tcap_msg msg;

	OSMO_ASSERT(mapper_get_config(rig->mapper)->role == ROLE_SCF && unit->link);
	OSMO_ASSERT(!tcap_msg_decode(&msg, (struct asn1_bytes){ unit->data, unit->len }));
	for (size_t i = 0; i < msg.n_components; i++)
		OSMO_ASSERT(msg.components[i].type != TCAP_UNREADABLE);
}

static void rig_deliver(struct rig *rig, uint8_t way, const uint8_t *data, size_t len)
{
	static const uint8_t subsystems[] = { 241, 146, 147, 14, 6, 7, 8, 200 };
	static const int64_t delays[] = { 0, MSEC, SECOND, 3 * SECOND, 11 * SECOND, 6 * MINUTE, 2 * HOUR, 25 * HOUR };
	uint32_t from = way & WAY_BACK ? 2 : 1, to = 3 - from;
	/* A buffer of the exact size, so that ASan sees a read past its end. */
	uint8_t *exact = memcpy(malloc(len ?: 1), data, len);
	const struct sccp_unitdata unit = {
		.stamp.now = rig->now += delays[way >> __builtin_ctz(WAY_DELAY)],
		.link = way & WAY_OVERHEARD ? NULL : rig,
		.has_label = true,
		.opc = from,
		.dpc = to,
		.returned = rig->mood & MOOD_RETURNED,
		.called = sccp_addr_ssn(to, subsystems[way & WAY_SUBSYSTEM]),
		.calling = sccp_addr_ssn(from, subsystems[way & WAY_SUBSYSTEM]),
		.data = exact,
		.len = len,
	};

	mapper_receive(rig->mapper, &unit);
	free(exact);
}

static void rig_follow_up(struct rig *rig)
{
	const struct disposition disposition = rig_disposition(rig);

	if (rig->mood & MOOD_DISPOSE)
		mapper_dispose(rig->mapper, rig->hold, &disposition);
	if (rig->mood & MOOD_CHANGE)
		mapper_wants_changed(rig->mapper, NULL);
	mapper_tick(rig->mapper, rig->now);
}

static int fuzz_mapping(enum mapper_role role, const uint8_t *data, size_t size)
{
	struct rig rig = { .now = SECOND };
	const struct mapper_hooks hooks = {
		.event = on_event,
		.message = on_message,
		.problem = on_problem,
		.wants = on_wants,
		.send = on_send,
		.priv = &rig,
	};
	struct mapper_config config;

	mapper_config_init(&config);
	config.role = role;
	rig.mapper = mapper_create(NULL, &config, &hooks);
	tcap_stack_set_next_tid(mapper_tcap(rig.mapper), 1);
	while (size >= RECORD_HEAD) {
		size_t len = OSMO_MIN((size_t)(data[2] << 8 | data[3]) % SCCP_DATA_MAX, size - RECORD_HEAD);

		rig.mood = data[1];
		rig_deliver(&rig, data[0], data + RECORD_HEAD, len);
		rig_follow_up(&rig);
		data += RECORD_HEAD + len;
		size -= RECORD_HEAD + len;
	}
	mapper_flush(rig.mapper);
	mapper_shutdown(rig.mapper);
	OSMO_ASSERT(mapper_held_calls(rig.mapper) == 0);
	talloc_free(rig.mapper);
	return 0;
}
