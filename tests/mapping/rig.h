/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What the tests of every protocol set up: a mapper, and with RIG_CAPTURE set a capture in that file, for tshark. */
#pragma once

#include <stdlib.h>
#include <talloc.h>

#include "mapping/mapper.h"
#include "tcap/capture/writer.h"
#include "tests/mapping/event_log.h"

#define NETWORK_TEST(name) cmocka_unit_test_setup_teardown(name, network_set_up, rig_tear_down)

static struct {
	struct mapper *mapper;
	struct asn1_mark arena;
	struct capture_writer *recording;
	struct sccp_unitdata last; /* that the mapper was given */
} rig;

static inline struct mapper *rig_set_up(enum mapper_role role, const struct mapper_hooks *hooks)
{
	struct mapper_config config;

	mapper_config_init(&config);
	config.role = role;
	happened[0] = '\0';
	rig.arena = asn1_mark();
	rig.mapper = mapper_create(NULL, &config, hooks);
	return rig.mapper;
}

static inline int rig_tear_down(__attribute__((unused)) void **state)
{
	asn1_release(rig.arena);
	return talloc_free(rig.mapper);
}

static inline void rig_receive(const struct sccp_unitdata *unit)
{
	rig.last = *unit;
	mapper_receive(rig.mapper, unit);
}

/* The network sends the last message back, without its last `cut` octets. */
static inline void rig_return_last(size_t cut)
{
	struct sccp_unitdata unit = rig.last;

	unit.returned = true;
	unit.called = rig.last.calling;
	unit.calling = rig.last.called;
	unit.dpc = rig.last.opc;
	unit.opc = 99;
	unit.len -= cut;
	mapper_receive(rig.mapper, &unit);
}

/* These two are a group's set-up and tear-down. */
static inline int rig_start_recording(__attribute__((unused)) void **state)
{
	const char *path = getenv("RIG_CAPTURE");

	rig.recording = path ? capture_writer_open(NULL, path) : NULL;
	return path && !rig.recording;
}

static inline int rig_stop_recording(__attribute__((unused)) void **state)
{
	return rig.recording ? capture_writer_close(rig.recording) : 0;
}

/* A second apart, so that messages which are alike are not taken for copies. */
static inline void rig_record(const struct sccp_unitdata *unit)
{
	static time_t second;
	struct sccp_unitdata stamped = *unit;

	stamped.stamp.time.tv_sec = ++second;
	if (rig.recording)
		assert_int_equal(capture_writer_add(rig.recording, &stamped), 0);
}

static inline void note_problem(__attribute__((unused)) void *priv,
				__attribute__((unused)) const struct ss7_stamp *stamp, const char *why)
{
	note("%s;", why);
}

static inline struct asn1_bytes from_hex(const char *hex)
{
	uint8_t *data = asn1_new(strlen(hex) + 1);
	int len = osmo_hexparse(hex, data, strlen(hex) + 1);

	assert_true(len >= 0);
	return (struct asn1_bytes){ data, len };
}
