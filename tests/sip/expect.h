/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Assertions on what the rig has sent. */
#pragma once

#include <stdio.h>
#include <stdlib.h>

#include "tests/sip/rig.h"
#include "tests/unit.h"

#define RIG_TEST(name) cmocka_unit_test_setup_teardown(name, rig_setup, rig_teardown)

#define assert_contains(text, part)                                             \
	do {                                                                    \
		const char *whole = (text);                                     \
		if (!whole || !strstr(whole, part))                             \
			fail_msg("no \"%s\" in: %s", part, whole ?: "nothing"); \
	} while (0)

#define assert_silence() assert_string_equal(rig_take() ?: "", "")

static inline int rig_setup(void **state)
{
	(void)state;
	rig_init();
	return 0;
}

static inline int rig_teardown(void **state)
{
	(void)state;
	rig_stop();
	return 0;
}

/* The next message, which starts with these words. */
static inline const char *expect(const char *start)
{
	const char *message = rig_take() ?: "nothing";

	if (!osmo_str_startswith(message, start))
		fail_msg("expected %s, but got: %s", start, message);
	return message;
}

/* The next message is a NOTIFY whose Subscription-State starts so. It is not answered. */
static inline const char *expect_notify(const char *state)
{
	const char *notify = expect("NOTIFY");

	if (!osmo_str_startswith(rig_header(notify, "Subscription-State"), state))
		fail_msg("expected %s, but got: %s", state, notify);
	return notify;
}

static inline const char *accept_notify(const char *state)
{
	const char *notify = expect_notify(state);

	rig_answer(notify, 200, NULL, NULL);
	return notify;
}

static inline struct rig_dialog subscribed(unsigned int expires, const char *events)
{
	struct rig_dialog dialog = { 0 };

	rig_subscribe(&dialog, expires, events);
	expect("SIP/2.0 200");
	accept_notify("active");
	text_truncate(&rig.calls, 0);
	return dialog;
}

static inline unsigned long cseq_of(const char *message)
{
	return strtoul(rig_header(message, "CSeq"), NULL, 10);
}

/* The hooks' calls since the last look. */
#define assert_calls(expected)                                          \
	do {                                                            \
		assert_string_equal(text_string(&rig.calls), expected); \
		text_truncate(&rig.calls, 0);                           \
	} while (0)
