/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A mapper in the scf role among a VLR and an HLR, on a fake clock. It answers only what comes on its link. */
#pragma once

#include "mapping/map/build.h"
#include "tests/mapping/rig.h"

static struct network {
	struct mapper *mapper;
	int64_t now;
	bool on_link;
	unsigned int sent_count;
	struct tcap_msg sent;
	struct sccp_unitdata sent_unit;
} net;

static struct verdict on_event(__attribute__((unused)) void *priv, const struct event *event)
{
	assert_int_equal(event->protocol, PROTOCOL_MAP);
	note_event(event);
	return (struct verdict){ 0 };
}

static void on_send(__attribute__((unused)) void *priv, const struct sccp_unitdata *unit)
{
	static uint8_t copy[SCCP_DATA_MAX];
	static struct tcap_component components[4];

	net.sent_count++;
	net.sent_unit = *unit;
	assert_null(tcap_msg_decode(&net.sent, (struct asn1_bytes){ memcpy(copy, unit->data, unit->len), unit->len }));
	assert_in_range(net.sent.n_components, 0, ARRAY_SIZE(components));
	for (size_t i = 0; i < net.sent.n_components; i++)
		components[i] = net.sent.components[i];
	net.sent.components = components;
}

static int network_set_up(__attribute__((unused)) void **state)
{
	const struct mapper_hooks hooks = { .event = on_event, .problem = note_problem, .send = on_send };

	net = (struct network){ .mapper = rig_set_up(ROLE_SCF, &hooks) };
	return 0;
}

/* Each subsystem is a node, whose point code is its number. */
static void deliver(uint8_t from, uint8_t to, const struct tcap_msg *msg)
{
	struct asn1_bytes bytes = tcap_msg_encode(msg);
	const struct sccp_unitdata unit = {
		.stamp = { .now = net.now += MSEC },
		.link = net.on_link ? &net : NULL,
		.has_label = true,
		.opc = from,
		.dpc = to,
		.calling = { .has_ssn = true, .ssn = from },
		.called = { .has_ssn = true, .ssn = to },
		.data = bytes.data,
		.len = bytes.len,
	};

	assert_true(bytes.len);
	rig_receive(&unit);
	mapper_tick(net.mapper, net.now);
}
